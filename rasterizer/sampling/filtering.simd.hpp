// The steps that all filters share, and the filters that one file of this folder gives to another.
#pragma once

#include <iterator>

#include "common/assert.hpp"
#include "rasterizer/sampling/addressing.simd.hpp"
#include "rasterizer/sampling/lookup.hpp"

SCORIA_TIER_BEGIN

// A range over the requests that a TexelRoutine is given.
class Requests {
 public:
  SCORIA_INLINE Requests(TexelRequest* all, uint32_t which) : all_(all), left_(which) {
    SCORIA_ASSERT(which >> kMaxBatches == 0);
  }

  SCORIA_INLINE Requests begin() const { return *this; }
  SCORIA_INLINE static std::default_sentinel_t end() { return {}; }
  SCORIA_INLINE bool operator!=(std::default_sentinel_t) const { return left_ != 0; }
  SCORIA_INLINE void operator++() { left_ &= left_ - 1; }
  SCORIA_INLINE TexelRequest& operator*() const {
    TexelRequest& request = all_[std::countr_zero(left_)];
    SCORIA_ASSERT(request.mask <= kAllLanes);
    return request;
  }

 private:
  TexelRequest* all_;
  uint32_t left_;
};

// The TexelRoutine that calls kServe(texture, sampler, request, operands) for each request.
template <auto kServe>
void one_by_one(const Texture* texture, const Sampler* sampler, TexelRequest* requests,
                uint32_t which, uint32_t operands) {
  for (TexelRequest& request : Requests(requests, which))
    kServe(texture, sampler, &request, operands);
}

inline constexpr int32_t kSubtexels = 1 << kSubtexelBits;

// A filter between two texels with all weight on the first reads the first twice, and takes half
// of each. The other's infinity or NaN then cannot leak in, nor count in a minimum or maximum.
inline constexpr int32_t kRepeatedTexelWeight = kSubtexels / 2;

SCORIA_INLINE I32 nearest_layer(F32 coordinate, uint32_t count) {
  const auto last = static_cast<float>(static_cast<int32_t>(count) - 1);
  return round_to_int(clamp(coordinate, 0.0F, last));
}

SCORIA_INLINE LaneMask lanes_if_linear(VkFilter filter) {
  return filter == VK_FILTER_LINEAR ? kAllLanes : 0;
}

SCORIA_INLINE F32 weighted_sum(F32 first, F32 second, F32 second_weight) {
  return mul_add(first, 1.0F - second_weight, second * second_weight);
}

SCORIA_INLINE F32 reduce(VkSamplerReductionMode mode, F32 first, F32 second, F32 second_weight) {
  if (mode == VK_SAMPLER_REDUCTION_MODE_MIN) return min(first, second);
  if (mode == VK_SAMPLER_REDUCTION_MODE_MAX) return max(first, second);
  return weighted_sum(first, second, second_weight);
}

SCORIA_INLINE F32 clamp_reference(const FormatInfo& info, F32 reference) {
  return info.numeric == Numeric::kUnorm ? clamp(reference, 0.0F, 1.0F) : reference;
}

// Each becomes one where the comparison passes, else zero.
template <uint32_t kCount>
SCORIA_INLINE void compare_depths(VkCompareOp op, F32 reference, F32* depths) {
  const auto each = [&](auto passes) {
    SCORIA_UNROLL for (uint32_t i = 0; i < kCount; ++i) {
      depths[i] = select(passes(depths[i]), F32(1.0F), 0.0F);
    }
  };
  switch (op) {
    case VK_COMPARE_OP_LESS: return each([&](F32 depth) { return reference < depth; });
    case VK_COMPARE_OP_EQUAL: return each([&](F32 depth) { return reference == depth; });
    case VK_COMPARE_OP_LESS_OR_EQUAL: return each([&](F32 depth) { return reference <= depth; });
    case VK_COMPARE_OP_GREATER: return each([&](F32 depth) { return reference > depth; });
    case VK_COMPARE_OP_NOT_EQUAL: return each([&](F32 depth) { return reference != depth; });
    case VK_COMPARE_OP_GREATER_OR_EQUAL: return each([&](F32 depth) { return reference >= depth; });
    default: return each([&](F32) { return to_mask(op == VK_COMPARE_OP_ALWAYS ? kAllLanes : 0); });
  }
}

// Unchanged unless the instruction has a reference.
SCORIA_INLINE F32 compared(const Lookup& lookup, F32 depth) {
  if ((lookup.operands & texel_operand::kReference) == 0) return depth;
  const F32 reference(lookup.request.reference);
  compare_depths<1>(lookup.sampler.compare_op,
                    clamp_reference(*lookup.texture.prepared.decoded, reference), &depth);
  return depth;
}

SCORIA_INLINE void apply_swizzle(const PreparedTexture& prepared, Register rgba[4]) {
  if (!prepared.swizzled) return;
  const F32 sources[6] = {F32(rgba[0]), F32(rgba[1]), F32(rgba[2]),
                          F32(rgba[3]), 0.0F,         one_of(*prepared.stored)};
  for (uint32_t c = 0; c < 4; ++c) sources[prepared.sources[c]].store(rgba[c]);
}

// The border as a texel of the texture's format would read.
Color border_color(const Lookup& lookup);

// Filters one plane, for every format and sampler.
LaneMask find_absent_in_plane(const Lookup& lookup, const Site& site, bool for_gather);
void filter_any_plane(const Lookup& lookup, const Site& site, Register rgba[4]);

// Gives one channel of the four texels that a linear filter would read, in OpImageGather's order.
void gather_plane(const Lookup& lookup, const Site& site, uint32_t channel, Register texels[4]);

FootprintFilter find_footprint_filter(const FormatInfo& decoded);

SCORIA_TIER_END
