// XCB and Xlib surfaces.
#include "icd/generated/entry_points.hpp"
#include "icd/instance.hpp"
#include "icd/wsi/surface.hpp"
#include "icd/wsi/x11/x_canvas.hpp"
#include "icd/wsi/x11/xcb_library.hpp"

namespace scoria::icd {
namespace {

class XSurface : public NativeWindow {
 public:
  explicit XSurface(XWindow window) : window_(window) {}

  bool is_presentable() override { return window_.visual().has_value(); }
  std::optional<VkExtent2D> extent() override { return window_.extent(); }

  // Many programs know only the first two, so those are converted for any screen.
  std::vector<VkFormat> formats() override {
    std::vector formats = {VK_FORMAT_B8G8R8A8_SRGB, VK_FORMAT_B8G8R8A8_UNORM};
    const std::optional<XVisual> visual = window_.visual();
    if (visual && visual->format != formats.back()) formats.push_back(visual->format);
    return formats;
  }

  VkCompositeAlphaFlagsKHR alpha_modes() override {
    const std::optional<XVisual> visual = window_.visual();
    const bool has_alpha = visual && visual->alpha_bits != 0;
    return VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR | VK_COMPOSITE_ALPHA_INHERIT_BIT_KHR |
           (has_alpha ? VK_COMPOSITE_ALPHA_PRE_MULTIPLIED_BIT_KHR : 0);
  }

  std::unique_ptr<Canvas> make_canvas(const CanvasInfo& info) override {
    const std::optional<XVisual> visual = window_.visual();
    if (!visual) throw Error{VK_ERROR_INITIALIZATION_FAILED};
    return std::make_unique<XCanvas>(window_, *visual, info);
  }

 private:
  XWindow window_;
};

}  // namespace

VkResult api::CreateXcbSurfaceKHR(VkInstance instance, const VkXcbSurfaceCreateInfoKHR* info,
                                  const VkAllocationCallbacks* callbacks, VkSurfaceKHR* surface) {
  const XWindow window = {info->connection, info->window};
  return create_surface(instance, callbacks, std::make_unique<XSurface>(window), surface);
}

VkResult api::CreateXlibSurfaceKHR(VkInstance instance, const VkXlibSurfaceCreateInfoKHR* info,
                                   const VkAllocationCallbacks* callbacks, VkSurfaceKHR* surface) {
  const XWindow window = {connection_of(info->dpy), static_cast<xcb_window_t>(info->window)};
  if (window.connection == nullptr) {
    Instance::from(instance)->report(
        VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
        "an Xlib surface needs libX11-xcb.so.1, which is not installed");
  }
  return create_surface(instance, callbacks, std::make_unique<XSurface>(window), surface);
}

VkBool32 api::GetPhysicalDeviceXcbPresentationSupportKHR(VkPhysicalDevice, uint32_t,
                                                         xcb_connection_t* connection,
                                                         xcb_visualid_t visual) {
  return find_visual(connection, visual).has_value();
}

VkBool32 api::GetPhysicalDeviceXlibPresentationSupportKHR(VkPhysicalDevice, uint32_t,
                                                          Display* display, VisualID visual) {
  return find_visual(connection_of(display), static_cast<xcb_visualid_t>(visual)).has_value();
}

}  // namespace scoria::icd
