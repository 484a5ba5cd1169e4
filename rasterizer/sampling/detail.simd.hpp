// The level of detail: Vulkan, "Scale Factor Operation, LOD Operation and Image Level(s)
// Selection".
#pragma once

#include "common/arithmetic.hpp"
#include "rasterizer/sampling/filtering.simd.hpp"
#include "rasterizer/simd/rows.simd.hpp"

SCORIA_TIER_BEGIN

// Coarse derivatives give a whole quad one level, and so one window.
SCORIA_INLINE F32 derivative_x(F32 v) {
  return shuffle_quads<1, 1, 1, 1>(v) - shuffle_quads<0, 0, 0, 0>(v);
}
SCORIA_INLINE F32 derivative_y(F32 v) {
  return shuffle_quads<2, 2, 2, 2>(v) - shuffle_quads<0, 0, 0, 0>(v);
}

// Fine ones are those of each row and each column of the quad, as a shader's dFdx and dFdy.
SCORIA_INLINE F32 fine_derivative_x(F32 v) {
  return shuffle_quads<1, 1, 3, 3>(v) - shuffle_quads<0, 0, 2, 2>(v);
}
SCORIA_INLINE F32 fine_derivative_y(F32 v) {
  return shuffle_quads<2, 3, 2, 3>(v) - shuffle_quads<0, 1, 0, 1>(v);
}

// Half the base-2 logarithm, within 0.0006, and exact at powers of two. A float's bits are nearly
// its logarithm; a cubic in the mantissa adds the rest.
SCORIA_INLINE F32 lod_of_squared_scale(F32 squared) {
  const I32 bits = squared.as<int32_t>();
  const F32 t = ((bits & 0x7fffff) | 0x3f800000).as<float>() - 1.0F;
  return mul_add(to_float(bits - 0x3f800000), 0x1p-24F,
                 t * polynomial(t, 0.078125F, -0.28955078125F, 0.21142578125F));
}

// The squared lengths, in texels, of a pixel's steps along x and along y.
struct SquaredSteps {
  F32 x;
  F32 y;
};

// The lanes of a quad work out the two side by side.
SCORIA_INLINE SquaredSteps planar_steps(F32 u, F32 v, const Surface& base) {
  const auto steps = [](F32 coordinate, uint32_t size) {
    return (shuffle_quads<1, 2, 1, 2>(coordinate) - shuffle_quads<0, 0, 0, 0>(coordinate)) *
           static_cast<float>(static_cast<int32_t>(size));
  };
  const F32 du = steps(u, base.width);
  const F32 dv = steps(v, base.height);
  const F32 squared = mul_add(dv, dv, du * du);
  return {shuffle_quads<0, 0, 0, 0>(squared), shuffle_quads<1, 1, 1, 1>(squared)};
}

SCORIA_INLINE F32 add_bias(F32 lod, const Sampler& sampler, const TexelRequest& request,
                           uint32_t operands) {
  if ((operands & texel_operand::kBias) == 0) return lod + sampler.lod_bias;
  return lod + clamp(F32(request.lod) + sampler.lod_bias, -kMaxLodBias, kMaxLodBias);
}

SCORIA_INLINE F32 clamp_lod(F32 lod, const Sampler& sampler, const TexelRequest& request,
                            uint32_t operands) {
  if ((operands & texel_operand::kMinLod) != 0) lod = max(F32(request.min_lod), lod);
  return clamp(lod, sampler.min_lod, sampler.max_lod);
}

SCORIA_INLINE bool has_mipmaps(const Texture& texture, const Sampler& sampler) {
  return texture.level_count > 1 && sampler.max_lod > 0;
}

struct MipLevels {
  I32 first;
  F32 next_weight;
};

SCORIA_INLINE MipLevels choose_levels(F32 lod, const Texture& texture, const Sampler& sampler) {
  const F32 level =
      clamp(lod, 0.0F, static_cast<float>(static_cast<int32_t>(texture.level_count) - 1));
  if (sampler.mipmap_mode == VK_SAMPLER_MIPMAP_MODE_NEAREST) {
    return {truncate_to_int(ceil(level - 0.5F)), 0.0F};
  }
  const I32 fixed = round_to_int(level * static_cast<float>(kSubtexels));
  return {fixed >> kSubtexelBits, to_float(fixed & (kSubtexels - 1)) * (1.0F / kSubtexels)};
}

// A quad has one implicit level of detail, so a vector has room for those of four requests. Lane r
// of each quad is request r's.
SCORIA_INLINE SquaredSteps implicit_steps(const TexelRequest* requests, uint32_t which,
                                          const Surface& base) {
  F32 steps[2][2];  // Of u and v, along x and y.
  SCORIA_UNROLL for (uint32_t axis = 0; axis < 2; ++axis) {
    U32 lanes[4];
    SCORIA_UNROLL for (uint32_t r = 0; r < 4; ++r) {
      lanes[r] =
          U32(requests[(which >> r & 1) != 0 ? r : std::countr_zero(which)].coordinate[axis]);
    }
    transpose_quads(lanes);
    const auto size =
        static_cast<float>(static_cast<int32_t>(axis == 0 ? base.width : base.height));
    SCORIA_UNROLL for (uint32_t along = 0; along < 2; ++along) {
      steps[axis][along] = (lanes[along + 1].as<float>() - lanes[0].as<float>()) * size;
    }
  }
  const auto squared = [&](uint32_t along) {
    return mul_add(steps[1][along], steps[1][along], steps[0][along] * steps[0][along]);
  };
  return {squared(0), squared(1)};
}

SCORIA_INLINE F32 implicit_lods(const TexelRequest* requests, uint32_t which, const Surface& base) {
  const SquaredSteps steps = implicit_steps(requests, which, base);
  return lod_of_squared_scale(max(steps.x, steps.y));
}

// Bit r is set if lane r of any quad is.
SCORIA_INLINE uint32_t in_any_quad(Mask mask) {
  const LaneMask bits = to_bits(mask);
  return (bits | bits >> 4 | bits >> 8 | bits >> 12) & 0xf;
}

// Whether `value` gives the same in every lane of every request.
template <class Value>
SCORIA_INLINE bool is_same_in_all(TexelRequest* requests, uint32_t which, Value value) {
  const int32_t first = value(requests[std::countr_zero(which)]).first();
  I32 differences = 0;
  for (const TexelRequest& request : Requests(requests, which)) {
    differences = differences | (value(request) ^ first);
  }
  return !any(differences != 0);
}

SCORIA_INLINE MipLevels levels_for(F32 lod, const Texture& texture, const Sampler& sampler,
                                   const TexelRequest& request, uint32_t operands) {
  lod = clamp_lod(add_bias(lod, sampler, request, operands), sampler, request, operands);
  return choose_levels(lod, texture, sampler);
}

// The levels of one call, for a 2D texture without anisotropy or given gradients.
class CallLevels {
 public:
  SCORIA_INLINE CallLevels(const Texture& texture, const Sampler& sampler, TexelRequest* requests,
                           uint32_t which, uint32_t operands) {
    using namespace texel_operand;
    if (!has_mipmaps(texture, sampler)) return;
    const uint32_t first = std::countr_zero(which);
    if ((operands & (kLod | kMinLod)) == kLod &&
        is_same_in_all(requests, which, [](const TexelRequest& each) { return I32(each.lod); })) {
      const MipLevels mip =
          levels_for(requests[first].lod.f[0], texture, sampler, requests[first], operands);
      shared = mip.first.first();
      if (mip.next_weight.first() == 0) return;
      blended = which;
      for_each_bit(which, [&](uint32_t i) { each[i].next_weight = mip.next_weight; });
      return;
    }
    if ((operands & (kLod | kBias | kMinLod)) != 0) {
      find_one_by_one(texture, sampler, requests, which, operands);
    } else {
      find_in_fours(texture, sampler, requests, which);
    }
    shared = each[first].first.first();
    is_shared = is_same_in_all(requests, which, [&](const TexelRequest& request) {
      return each[&request - requests].first;
    });
  }

  SCORIA_INLINE I32 first_of(size_t request) const {
    return is_shared ? static_cast<int32_t>(shared) : each[request].first;
  }

  bool is_shared = true;  // All lanes have `shared` as their first level.
  uint32_t shared = 0;
  uint32_t blended = 0;         // The requests that need the next level too.
  MipLevels each[kMaxBatches];  // Only what the members above leave open is written.

 private:
  SCORIA_INLINE void find_one_by_one(const Texture& texture, const Sampler& sampler,
                                     TexelRequest* requests, uint32_t which, uint32_t operands) {
    for (const TexelRequest& request : Requests(requests, which)) {
      const auto i = &request - requests;
      const bool is_given = (operands & texel_operand::kLod) != 0;
      const F32 lod = is_given ? F32(request.lod) : implicit_lods(&request, 1, texture.levels[0]);
      each[i] = levels_for(lod, texture, sampler, request, operands);
      blended |= uint32_t{(to_bits(each[i].next_weight > 0.0F) & request.mask) != 0} << i;
    }
  }

  SCORIA_INLINE void find_in_fours(const Texture& texture, const Sampler& sampler,
                                   const TexelRequest* requests, uint32_t which) {
    for (uint32_t first = 0; first < kMaxBatches; first += 4) {
      const uint32_t four = which >> first & 0xf;
      if (four == 0) continue;
      const F32 lods = implicit_lods(requests + first, four, texture.levels[0]);
      const MipLevels all = levels_for(lods, texture, sampler, *requests, 0);
      const Columns levels = spread_quads(all.first.as<float>());
      const Columns weights = spread_quads(all.next_weight);
      SCORIA_UNROLL for (uint32_t r = 0; r < 4; ++r)
          each[first + r] = {levels[r].as<int32_t>(), weights[r]};
      blended |= (in_any_quad(all.next_weight > 0.0F) & four) << first;
    }
  }
};

SCORIA_INLINE Levels next_levels(I32 levels, const Texture& texture) {
  return Levels::of(min(levels + 1, static_cast<int32_t>(texture.level_count - 1)));
}

SCORIA_TIER_END
