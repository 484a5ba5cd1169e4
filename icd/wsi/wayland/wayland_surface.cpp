// Wayland surfaces.
#include <mutex>

#include "icd/generated/entry_points.hpp"
#include "icd/instance.hpp"
#include "icd/wsi/surface.hpp"
#include "icd/wsi/wayland/shm_global.hpp"
#include "icd/wsi/wayland/wayland_canvas.hpp"

namespace scoria::icd {
namespace {

// Leaves `shm` ready for use, or says why not.
bool find_shm(Instance& instance, wl_display* display, std::optional<ShmGlobal>& shm) {
  if (!shm && wayland().is_usable()) shm.emplace(display);
  if (shm && shm->find()) return true;
  instance.report(VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT,
                  shm ? "the Wayland compositor does not answer, or has no wl_shm"
                      : "a Wayland surface needs libwayland-client.so.0, which is not installed");
  return false;
}

class WaylandSurface : public NativeWindow {
 public:
  WaylandSurface(Instance& instance, const VkWaylandSurfaceCreateInfoKHR& info)
      : instance_(instance), display_(info.display), surface_(info.surface) {}

  bool is_presentable() override {
    const std::lock_guard lock(mutex_);
    return find_shm(instance_, display_, shm_);
  }

  std::vector<VkFormat> formats() override { return shm().formats(); }

  VkCompositeAlphaFlagsKHR alpha_modes() override {
    return VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR | VK_COMPOSITE_ALPHA_PRE_MULTIPLIED_BIT_KHR;
  }

  std::unique_ptr<Canvas> make_canvas(const CanvasInfo& info) override {
    // The compositor would end the whole connection over a format that it lacks.
    const std::optional<uint32_t> code = shm().code_of(info.picture.format, info.opaque);
    if (!code) throw Error{VK_ERROR_INITIALIZATION_FAILED};
    return std::make_unique<WaylandCanvas>(WaylandTarget{display_, surface_, shm().proxy(), *code},
                                           info);
  }

 private:
  // Once it is found, it no longer changes.
  const ShmGlobal& shm() {
    if (!is_presentable()) throw Error{VK_ERROR_SURFACE_LOST_KHR};
    return *shm_;
  }

  Instance& instance_;
  wl_display* display_;
  wl_surface* surface_;
  std::mutex mutex_;
  std::optional<ShmGlobal> shm_;
};

}  // namespace

VkResult api::CreateWaylandSurfaceKHR(VkInstance instance,
                                      const VkWaylandSurfaceCreateInfoKHR* info,
                                      const VkAllocationCallbacks* callbacks,
                                      VkSurfaceKHR* surface) {
  return create_surface(instance, callbacks,
                        std::make_unique<WaylandSurface>(*Instance::from(instance), *info),
                        surface);
}

VkBool32 api::GetPhysicalDeviceWaylandPresentationSupportKHR(VkPhysicalDevice physical, uint32_t,
                                                             wl_display* display) {
  std::optional<ShmGlobal> shm;
  return find_shm(PhysicalDevice::from(physical)->instance, display, shm);
}

}  // namespace scoria::icd
