// What a container allows: CPUs, memory, and executable pages.
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sched.h>
#include <sys/mman.h>
#include <sys/mount.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>

#include "tests/api/support/api.hpp"
#include "tests/support/emulation.hpp"

namespace {

constexpr const char* kShader = R"(
  layout(binding = 0) buffer B { uint count; uint step; };
  void main() { for (uint i = 0; i < step; ++i) atomicAdd(count, 1); })";

void keep_every_thread_busy(Device& device) {
  const Buffer buffer = device.buffer(std::vector<uint32_t>{0, 2});
  device.dispatch({kShader, {storage_buffer(buffer)}}, 4096);
  CHECK(buffer.read<uint32_t>()[0] == 8192);
}

struct ThreadStatus {
  std::string name;
  std::string state;
  uint64_t switches = 0;
  bool operator==(const ThreadStatus&) const = default;
};

std::vector<ThreadStatus> driver_threads() {
  std::vector<ThreadStatus> threads;
  for (const auto& task : std::filesystem::directory_iterator("/proc/self/task")) {
    ThreadStatus thread;
    std::ifstream status(task.path() / "status");
    for (std::string word; status >> word;) {
      if (word == "Name:") status >> thread.name;
      if (word == "State:") status >> thread.state;
      if (uint64_t count = 0; word.ends_with("ctxt_switches:") && status >> count) {
        thread.switches += count;
      }
    }
    if (thread.name.starts_with("scoria-")) threads.push_back(thread);
  }
  return threads;
}

auto count_threads(const std::string& name) {
  return std::ranges::count(driver_threads(), name, &ThreadStatus::name);
}

// The queue's own thread and the workers.
int threads_that_work() {
  while (!driver_threads().empty()) usleep(1000);  // A joined thread stays listed for a moment.
  const ScopedVariable unset("SCORIA_THREADS", "");
  TestDevice device({.validate = false});
  keep_every_thread_busy(device);
  return static_cast<int>(1 + count_threads("scoria-worker"));
}

VkDeviceSize heap_bytes(Device& device) {
  VkPhysicalDeviceMemoryProperties memory;
  vkGetPhysicalDeviceMemoryProperties(device.physical_device(), &memory);
  return memory.memoryHeaps[0].size;
}

cpu_set_t affinity() {
  cpu_set_t cpus;
  REQUIRE(sched_getaffinity(0, sizeof cpus, &cpus) == 0);
  return cpus;
}

void write_text(const std::filesystem::path& path, const std::string& text) {
  std::filesystem::create_directories(path.parent_path());
  std::ofstream(path) << text;
}

// Gives this process mounts of its own, in which the cgroups are plain files that a test writes.
bool replace_cgroups() {
  const std::string user = "0 " + std::to_string(geteuid()) + " 1";
  const std::string group = "0 " + std::to_string(getegid()) + " 1";
  if (unshare(CLONE_NEWNS) != 0) {
    if (unshare(CLONE_NEWUSER | CLONE_NEWNS) != 0) return false;
    write_text("/proc/self/setgroups", "deny");
    write_text("/proc/self/uid_map", user);
    write_text("/proc/self/gid_map", group);
  }
  if (mount(nullptr, "/", nullptr, MS_REC | MS_PRIVATE, nullptr) != 0 ||
      mount("tmpfs", "/sys/fs/cgroup", "tmpfs", 0, nullptr) != 0) {
    return false;
  }
  write_text("/sys/fs/cgroup/membership", "");
  return mount("/sys/fs/cgroup/membership", "/proc/self/cgroup", nullptr, MS_BIND, nullptr) == 0;
}

// As systemd's MemoryDenyWriteExecute does.
void deny_executable_memory() {
  sock_filter rules[] = {BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(seccomp_data, nr)),
                         BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_mprotect, 0, 3),
                         BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(seccomp_data, args[2])),
                         BPF_JUMP(BPF_JMP | BPF_JSET | BPF_K, PROT_EXEC, 0, 1),
                         BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | EPERM),
                         BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW)};
  const sock_fprog filter = {static_cast<uint16_t>(std::size(rules)), rules};
  REQUIRE(prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0);
  REQUIRE(prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter) == 0);
}

// If the child skips, so does the test that ran it.
void check_child_passes(const std::string& name, std::vector<std::string> variables) {
  variables.emplace_back("TEST_SKIP_LOG");
  const ProcessResult child = run_test_in_child(name, variables);
  INFO(child.out << child.err);
  CHECK(child.status == 0);
  if (const size_t at = child.out.find("skipped: "); at != std::string::npos) {
    const std::string line = child.out.substr(at, child.out.find('\n', at) - at);
    skip(line.substr(line.rfind(": ") + 2));
  }
}

}  // namespace

TEST_CASE("child in cgroups", "[.]") {
  if (!replace_cgroups()) return skip("this process may not have a mount namespace");
  const cpu_set_t cpus = affinity();
  if (CPU_COUNT(&cpus) == 1) skip("with one CPU, no quota changes the number of threads");
  const bool unified = std::getenv("TEST_CGROUP_V2") != nullptr;
  const std::filesystem::path root = "/sys/fs/cgroup";
  write_text(root / "membership", unified ? "0::/ci/job\n" : "4:memory:/ci\n3:cpu,cpuacct:/ci\n");
  const auto threads_with_quota = [&](const std::string& quota_us) {
    if (unified) {
      write_text(root / "ci/job/cpu.max", "max 100000\n");
      write_text(root / "ci/cpu.max", quota_us + " 100000\n");
    } else {
      write_text(root / "cpu,cpuacct/ci/cpu.cfs_quota_us", quota_us + "\n");
      write_text(root / "cpu,cpuacct/ci/cpu.cfs_period_us", "100000\n");
    }
    return threads_that_work();
  };
  CHECK(threads_with_quota(unified ? "max" : "-1") == CPU_COUNT(&cpus));
  CHECK(threads_with_quota("150000") == std::min(CPU_COUNT(&cpus), 2));
  CHECK(threads_with_quota("100000") == 1);
  CHECK(threads_with_quota("10000") == 1);

  constexpr VkDeviceSize kLimitBytes = 512 << 20;
  write_text(root / (unified ? "ci/job/memory.max" : "memory/ci/memory.limit_in_bytes"),
             std::to_string(kLimitBytes) + "\n");
  TestDevice device({.validate = false});
  CHECK(heap_bytes(device) == kLimitBytes);
  const auto allocate = [&](VkDeviceSize bytes) {
    const VkMemoryAllocateInfo info = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, nullptr, bytes};
    VkDeviceMemory memory = VK_NULL_HANDLE;
    const VkResult result = vkAllocateMemory(device, &info, nullptr, &memory);
    device.own(memory, vkFreeMemory);
    return result;
  };
  CHECK(allocate(300 << 20) == VK_SUCCESS);
  CHECK(allocate(300 << 20) == VK_ERROR_OUT_OF_DEVICE_MEMORY);

  const std::string tighter = std::to_string(kLimitBytes / 2) + "\n";
  if (unified) {
    write_text(root / "ci/memory.high", tighter);
  } else {
    write_text(root / "memory/ci/memory.stat", "rss 0\nhierarchical_memory_limit " + tighter);
  }
  TestDevice later({.validate = false});
  CHECK(heap_bytes(later) == kLimitBytes / 2);
}

TEST_CASE("the threads and the heap follow the limits of cgroups") {
  check_child_passes("child in cgroups", {GENERATE("TEST_CGROUP_V2=1", "TEST_CGROUP_V2")});
}

TEST_CASE("the threads follow the affinity mask") {
  const cpu_set_t all = affinity();
  const int unpinned = threads_that_work();
  CHECK(unpinned <= CPU_COUNT(&all));
  if (unpinned == 1) return skip("this process has only one CPU");
  cpu_set_t one = {};
  CPU_SET(sched_getcpu(), &one);
  REQUIRE(sched_setaffinity(0, sizeof one, &one) == 0);
  CHECK(threads_that_work() == 1);
  REQUIRE(sched_setaffinity(0, sizeof all, &all) == 0);
}

TEST_CASE("idle threads sleep, and a watchdog exists only with a timeout") {
  const bool timed = GENERATE(false, true);
  while (!driver_threads().empty()) usleep(1000);
  const ScopedVariable threads("SCORIA_THREADS", "4");
  const ScopedVariable timeout("SCORIA_TIMEOUT", timed ? "1000" : "");
  TestDevice device({.validate = false});
  CHECK(driver_threads().empty());
  keep_every_thread_busy(device);
  CHECK(count_threads("scoria-worker") == 3);
  CHECK(count_threads("scoria-queue") == 1);
  CHECK(count_threads("scoria-watchdog") == (timed ? 1 : 0));

  // A thread that spins is never asleep, and one that polls keeps switching.
  bool is_quiet = false;
  for (int attempt = 0; attempt < 100 && !is_quiet; ++attempt) {
    const std::vector<ThreadStatus> before = driver_threads();
    usleep(200'000);
    is_quiet = before == driver_threads() &&
               std::ranges::count(before, "S", &ThreadStatus::state) == std::ssize(before);
  }
  CHECK(is_quiet);
}

TEST_CASE("child without executable memory", "[.]") {
  if (std::getenv("TEST_WARM_CACHE") != nullptr) {
    TestDevice earlier({.validate = false});
    keep_every_thread_busy(earlier);
  }
  deny_executable_memory();
  TestDevice device({.validate = false});
  CHECK_THROWS_AS(keep_every_thread_busy(device), VulkanError);
  const std::vector<std::string> messages = device.take_messages();
  REQUIRE(messages.size() == 1);
  CHECK(messages[0].starts_with("this process may not make memory executable"));
}

TEST_CASE("where executable memory is denied, the message says so") {
  if (kEmulated) return skip("qemu-user has no seccomp filters");
  const TemporaryFolder cache;
  check_child_passes(
      "child without executable memory",
      {"SCORIA_CACHE=" + cache.path(), GENERATE("TEST_WARM_CACHE", "TEST_WARM_CACHE=1")});
}
