// X servers that are not quite on the client's machine.
#include <poll.h>
#include <sched.h>
#include <sys/resource.h>
#include <sys/shm.h>
#include <sys/socket.h>
#include <sys/un.h>

#include <thread>

#include "tests/presentation/x_server.hpp"

namespace {

constexpr int kNoNamespaces = 3;

// Passes bytes both ways, as ssh does, and so drops any descriptor that comes with them.
void relay_bytes(int one, int other) {
  pollfd ends[] = {{one, POLLIN}, {other, POLLIN}};
  for (char bytes[4096]; poll(ends, 2, -1) > 0;) {
    const int from = ends[0].revents != 0 ? 0 : 1;
    const ssize_t count = read(ends[from].fd, bytes, sizeof bytes);
    if (count <= 0 || send(ends[1 - from].fd, bytes, count, MSG_NOSIGNAL) != count) break;
  }
  close(one);
  close(other);
}

int open_socket(const XServer& server) {
  sockaddr_un address = {AF_UNIX};
  ("/tmp/.X11-unix/X" + server.name.substr(1)).copy(address.sun_path, sizeof address.sun_path - 1);
  const int end = socket(AF_UNIX, SOCK_STREAM, 0);
  REQUIRE(connect(end, reinterpret_cast<sockaddr*>(&address), sizeof address) == 0);
  return end;
}

void check_shows_red(xcb_connection_t* connection) {
  const xcb_window_t window = make_window(connection);
  Presenter presenter(VK_KHR_XCB_SURFACE_EXTENSION_NAME);
  open_xcb(presenter, connection, window);
  CHECK(presenter.present({{1, 0, 0, 1}}) == VK_SUCCESS);
  CHECK(pixel_at(connection, window, 8, 8) == 0xff0000);
}

}  // namespace

TEST_CASE("a client in another IPC namespace shows its own pixels, through shared memory") {
  const ProcessResult child = run_test_in_child("child that leaves its server's IPC namespace");
  if (child.status == kNoNamespaces) return skip("this user cannot make IPC namespaces");
  INFO(child.out << child.err);
  CHECK(child.status == 0);
}

TEST_CASE("child that leaves its server's IPC namespace", "[.]") {
  if (unshare(CLONE_NEWIPC) != 0 && unshare(CLONE_NEWUSER | CLONE_NEWIPC) != 0) {
    _exit(kNoNamespaces);
  }
  // A namespace numbers its segments from zero, so these have the IDs that the client's would.
  constexpr size_t kBytes = 1 << 16;
  for (int i = 0; i < 4; ++i) {
    std::memset(shmat(shmget(IPC_PRIVATE, kBytes, IPC_CREAT | 0666), nullptr, 0), 0x55, kBytes);
  }
  const XServer server;
  REQUIRE(unshare(CLONE_NEWIPC) == 0);

  XClient client(server);
  client.presenter.make_swapchain({kWidth, kHeight});
  CHECK(client.presenter.present({{1, 0, 0, 1}}) == VK_SUCCESS);
  CHECK(client.pixel(8, 8) == 0xff0000);
  CHECK(server.maps_our_memory());
}

TEST_CASE("frames get through a proxy that drops descriptors") {
  const XServer server;
  int ends[2];
  REQUIRE(socketpair(AF_UNIX, SOCK_STREAM, 0, ends) == 0);
  const std::jthread proxy(relay_bytes, ends[0], open_socket(server));
  const Connection connection(xcb_connect_to_fd(ends[1], nullptr), xcb_disconnect);
  check_shows_red(connection.get());
}

TEST_CASE("frames are shown under a limit on file sizes that leaves no shared memory") {
  const ProcessResult child = run_test_in_child("child that may write only small files");
  INFO(child.out << child.err);
  CHECK(child.status == 0);
}

TEST_CASE("child that may write only small files", "[.]") {
  const XServer server;
  const Connection connection = connect(server);
  const rlimit small = {4096, 4096};
  REQUIRE(setrlimit(RLIMIT_FSIZE, &small) == 0);
  check_shows_red(connection.get());
}
