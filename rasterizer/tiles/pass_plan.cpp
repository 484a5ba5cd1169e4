#include "rasterizer/tiles/pass_plan.hpp"

#include <bit>
#include <cstring>

namespace scoria::raster {

ClearPattern make_clear_pattern(const Codec& codec, const VkClearColorValue& value) {
  Register rgba[4];
  for (uint32_t c = 0; c < 4; ++c) std::ranges::fill(rgba[c].u, value.uint32[c]);
  if (codec.info->aspects == VK_IMAGE_ASPECT_STENCIL_BIT) {
    std::ranges::fill(rgba[0].u, value.uint32[0] & 0xff);
  }
  ClearPattern texels[kLanes];
  codec.store(*codec.info, reinterpret_cast<std::byte*>(texels), rgba, kAllLanes);
  return texels[0];
}

void PassPlan::assign(const Pass& pass, Tier tier) {
  area = Box::of(pass.area);
  view_mask = pass.view_mask;
  layers = view_mask != 0 ? static_cast<uint32_t>(std::bit_width(view_mask)) : pass.layers;
  target_mask = 0;
  most_samples = kMaxSamples;
  unrestricted_depth =
      pass.unrestricted_depth &&
      (pass.depth.surface.data == nullptr || pass.depth.surface.format == VK_FORMAT_D32_SFLOAT);
  for (uint32_t i = 0; i < kTargetCount; ++i) {
    const Attachment& attachment = i < kDepthTarget    ? pass.colors[i]
                                   : i == kDepthTarget ? pass.depth
                                                       : pass.stencil;
    const Surface& surface = attachment.surface;
    if (surface.data == nullptr) continue;
    target_mask |= 1U << i;
    area = area & Box::of({{}, {surface.width, surface.height}});
    Target& target = targets[i];
    static_cast<Attachment&>(target) = attachment;
    target.era = target.cleared_tiles != nullptr ? target.cleared_tiles->era() : 0;
    target.codec = target.resolve_codec = find_codec(surface.format, tier);
    if (target.resolves_encoded)
      target.resolve_codec = find_codec(without_srgb(surface.format), tier);
    if (surface.samples > 1) most_samples = std::min<uint32_t>(most_samples, surface.samples);
    if (target.resolve.data == nullptr) target.resolve_mode = VK_RESOLVE_MODE_NONE;
    if (target.load == VK_ATTACHMENT_LOAD_OP_CLEAR) {
      target.clear_pattern = make_clear_pattern(target.codec, attachment.clear);
    }
  }
}

}  // namespace scoria::raster
