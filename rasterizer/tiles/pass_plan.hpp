// A pass as the tiles see it: one list of targets, whatever their aspect.
#pragma once

#include <array>
#include <cstdint>

#include "common/arithmetic.hpp"
#include "rasterizer/geometry/setup/primitive.hpp"
#include "rasterizer/renderer.hpp"
#include "rasterizer/texels/codec.hpp"
#include "rasterizer/tiles/output/cleared_tiles.hpp"

namespace scoria::raster {

inline constexpr uint32_t kDepthTarget = kMaxColorAttachments;
inline constexpr uint32_t kStencilTarget = kDepthTarget + 1;
inline constexpr uint32_t kTargetCount = kStencilTarget + 1;

ClearPattern make_clear_pattern(const Codec& codec, const VkClearColorValue& value);

struct Target : Attachment {
  Codec codec;
  Codec resolve_codec;
  ClearPattern clear_pattern;
  uint64_t era = 0;  // Of cleared_tiles, or zero without them.
};

struct PassPlan {
  Box area;
  uint32_t layers = 0;     // With multiview, up to the last view.
  uint32_t view_mask = 0;  // Zero without multiview.
  uint32_t target_mask = 0;
  uint32_t most_samples = kMaxSamples;  // That every target has room for.
  bool unrestricted_depth = false;
  std::array<Target, kTargetCount> targets;

  void assign(const Pass& pass, Tier tier);

  bool has_target(uint32_t target) const { return (target_mask >> target & 1) != 0; }
  bool has_layer(uint32_t layer) const { return view_mask == 0 || (view_mask >> layer & 1) != 0; }
};

}  // namespace scoria::raster
