// A surface that shows nothing. SCORIA_FRAMES can still save its frames.
#include "icd/generated/entry_points.hpp"
#include "icd/wsi/surface.hpp"

namespace scoria::icd {
namespace {

class HeadlessCanvas : public Canvas {
 public:
  std::byte* memory(uint32_t) const override { return nullptr; }

  VkResult reclaim(std::span<const uint32_t> candidates, const Deadline&,
                   uint32_t& index) override {
    index = candidates.front();
    return VK_SUCCESS;
  }
};

class HeadlessWindow : public NativeWindow {
 public:
  bool is_presentable() override { return true; }
  VkImageTiling tiling() override { return VK_IMAGE_TILING_OPTIMAL; }

  std::vector<VkFormat> formats() override {
    return {VK_FORMAT_B8G8R8A8_SRGB, VK_FORMAT_B8G8R8A8_UNORM, VK_FORMAT_R8G8B8A8_SRGB,
            VK_FORMAT_R8G8B8A8_UNORM};
  }

  VkCompositeAlphaFlagsKHR alpha_modes() override {
    return VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR | VK_COMPOSITE_ALPHA_INHERIT_BIT_KHR;
  }

  std::unique_ptr<Canvas> make_canvas(const CanvasInfo&) override {
    return std::make_unique<HeadlessCanvas>();
  }
};

}  // namespace

VkResult api::CreateHeadlessSurfaceEXT(VkInstance instance, const VkHeadlessSurfaceCreateInfoEXT*,
                                       const VkAllocationCallbacks* callbacks,
                                       VkSurfaceKHR* surface) {
  return create_surface(instance, callbacks, std::make_unique<HeadlessWindow>(), surface);
}

}  // namespace scoria::icd
