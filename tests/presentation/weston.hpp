// A headless Weston, and a client with a window that fills its screen.
#pragma once

#include <wayland-client.h>

#include <filesystem>
#include <fstream>
#include <string_view>
#include <thread>

#include "tests/presentation/png.hpp"
#include "tests/presentation/server_process.hpp"
#include "xdg-shell-client.h"

inline constexpr VkExtent2D kScreen = {70, 48};

class Weston {
 public:
  // Only in its debug mode may any client take a screenshot.
  Weston() {
    std::ofstream(folder_ / "weston.ini")
        << "[shell]\npanel-position=none\nstartup-animation=none\nbackground-color=0xff404040\n"
           "[input-method]\npath=\n";
    process.start({"env", "XDG_RUNTIME_DIR=" + folder_.path(), "weston", "--debug",
                   "--config=" + folder_ / "weston.ini", "--backend=headless-backend.so",
                   "--use-pixman", "--socket=socket", "--log=" + folder_ / "log",
                   "--width=" + std::to_string(kScreen.width),
                   "--height=" + std::to_string(kScreen.height)});
  }

  wl_display* connect() const {
    for (int attempt = 0; attempt < 3000; ++attempt) {
      if (wl_display* display = wl_display_connect((folder_ / "socket").c_str())) return display;
      std::this_thread::sleep_for(std::chrono::milliseconds(10));
    }
    throw std::runtime_error("Weston did not start");
  }

  std::vector<Rgba8> screenshot() const {
    const TemporaryFolder pictures;
    const ProcessResult result =
        run_process({"env", "--chdir=" + pictures.path(), "weston-screenshooter"},
                    {"WAYLAND_DISPLAY=" + folder_ / "socket", "XDG_RUNTIME_DIR=" + folder_.path(),
                     "XDG_PICTURES_DIR=" + pictures.path()});
    INFO(result.err);
    REQUIRE(result.status == 0);
    // The screen's unused byte reaches the file as an alpha, by which the colors were divided.
    std::vector<Rgba8> pixels =
        read_png(std::filesystem::directory_iterator(pictures.path())->path());
    for (Rgba8& pixel : pixels) {
      for (uint8_t* color : {&pixel.r, &pixel.g, &pixel.b}) *color = (*color * pixel.a + 127) / 255;
      pixel.a = 255;
    }
    return pixels;
  }

 private:
  TemporaryFolder folder_;

 public:
  ServerProcess process;
};

class WaylandClient {
 public:
  explicit WaylandClient(const Weston& weston) : display(weston.connect()) {
    static constexpr wl_registry_listener kGlobals = {add_global,
                                                      [](void*, wl_registry*, uint32_t) {}};
    wl_registry_add_listener(own(wl_display_get_registry(display)), &kGlobals, this);
    REQUIRE(wl_display_roundtrip(display) >= 0);

    static constexpr xdg_surface_listener kConfigure = {
        [](void* self, xdg_surface* role, uint32_t serial) {
          xdg_surface_ack_configure(role, serial);
          static_cast<WaylandClient*>(self)->is_configured_ = true;
        }};
    window = make_surface();
    xdg_surface* role = own(xdg_wm_base_get_xdg_surface(shell_, window));
    xdg_surface_add_listener(role, &kConfigure, this);
    xdg_toplevel_set_fullscreen(own(xdg_surface_get_toplevel(role)), nullptr);
    wl_surface_commit(window);
    while (!is_configured_) REQUIRE(wl_display_dispatch(display) >= 0);
  }

  ~WaylandClient() {
    for (wl_proxy* proxy : proxies_) wl_proxy_destroy(proxy);
    wl_display_disconnect(display);
  }

  // It has no role, so it is never drawn.
  wl_surface* make_surface() { return own(wl_compositor_create_surface(compositor_)); }

  // What it commits takes effect with the window's next commit.
  wl_surface* make_subsurface() {
    wl_surface* child = make_surface();
    own(wl_subcompositor_get_subsurface(subcompositor_, child, window));
    return child;
  }

  wl_display* const display;
  wl_surface* window = nullptr;

 private:
  template <class T>
  T* own(T* proxy) {
    proxies_.push_back(reinterpret_cast<wl_proxy*>(proxy));
    return proxy;
  }

  static void add_global(void* data, wl_registry* registry, uint32_t name, const char* interface,
                         uint32_t) {
    auto& self = *static_cast<WaylandClient*>(data);
    const auto bind = [&]<class T>(T*& global, const wl_interface& wanted) {
      if (std::string_view(interface) != wanted.name) return;
      global = self.own(static_cast<T*>(wl_registry_bind(registry, name, &wanted, 1)));
    };
    bind(self.compositor_, wl_compositor_interface);
    bind(self.subcompositor_, wl_subcompositor_interface);
    bind(self.shell_, xdg_wm_base_interface);
  }

  std::vector<wl_proxy*> proxies_;
  wl_compositor* compositor_ = nullptr;
  wl_subcompositor* subcompositor_ = nullptr;
  xdg_wm_base* shell_ = nullptr;
  bool is_configured_ = false;
};
