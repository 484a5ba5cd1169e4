// The level of detail: Vulkan, "Scale Factor Operation, LOD Operation and Image Level(s)
// Selection".
#pragma once

#include "common/arithmetic.hpp"
#include "rasterizer/sampling/filtering.simd.hpp"
#include "rasterizer/simd/rows.simd.hpp"

SCORIA_TIER_BEGIN

// Coarse derivatives give a whole quad one level.
SCORIA_INLINE F32 derivative_x(F32 v) {
  return shuffle_quads<1, 1, 1, 1>(v) - shuffle_quads<0, 0, 0, 0>(v);
}
SCORIA_INLINE F32 derivative_y(F32 v) {
  return shuffle_quads<2, 2, 2, 2>(v) - shuffle_quads<0, 0, 0, 0>(v);
}

// Fine ones are those of each row and each column of the quad, as a shader's dFdx and dFdy.
SCORIA_INLINE F32 fine_derivative(F32 v, uint32_t along) {
  return along == 0 ? shuffle_quads<1, 1, 3, 3>(v) - shuffle_quads<0, 0, 2, 2>(v)
                    : shuffle_quads<2, 3, 2, 3>(v) - shuffle_quads<0, 1, 0, 1>(v);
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
struct QuadSteps {
  SCORIA_INLINE QuadSteps(const TexelRequest* requests, uint32_t which) {
    SCORIA_UNROLL for (uint32_t axis = 0; axis < 2; ++axis) {
      U32 lanes[4];
      SCORIA_UNROLL for (uint32_t r = 0; r < 4; ++r) {
        lanes[r] =
            U32(requests[(which >> r & 1) != 0 ? r : std::countr_zero(which)].coordinate[axis]);
      }
      transpose_quads(lanes);
      SCORIA_UNROLL for (uint32_t along = 0; along < 2; ++along) {
        steps[along][axis] = lanes[along + 1].as<float>() - lanes[0].as<float>();
      }
    }
  }

  SCORIA_INLINE SquaredSteps squared(const Surface& base) const {
    const auto length = [&](uint32_t along) {
      const F32 du = steps[along][0] * static_cast<float>(static_cast<int32_t>(base.width));
      const F32 dv = steps[along][1] * static_cast<float>(static_cast<int32_t>(base.height));
      return mul_add(dv, dv, du * du);
    };
    return {length(0), length(1)};
  }

  F32 steps[2][2];  // Along x and y, of u and v.
};

// Calls visit(first, four) for each four requests, where `four` has a bit for each that is wanted.
template <class Visit>
SCORIA_INLINE void for_each_four(uint32_t which, Visit visit) {
  for (uint32_t first = 0; which != 0; first += 4, which >>= 4) {
    if ((which & 0xf) != 0) visit(first, which & 0xf);
  }
}

// Gives request r its lane of each quad.
template <class Destination>
SCORIA_INLINE void deal_quads(F32 values, Destination destination) {
  const Columns own = spread_quads(values);
  SCORIA_UNROLL for (uint32_t r = 0; r < 4; ++r) own[r].store(destination(r));
}

// Bit r is set if lane r of any quad is.
SCORIA_INLINE uint32_t in_any_quad(Mask mask) {
  const LaneMask bits = to_bits(mask);
  return (bits | bits >> 4 | bits >> 8 | bits >> 12) & 0xf;
}

// Whether value(i) is the same in every lane, for every request i.
template <class Value>
SCORIA_INLINE bool is_same_in_all(uint32_t which, Value value) {
  const int32_t first = value(std::countr_zero(which)).first();
  I32 differences = 0;
  for_each_bit(which, [&](uint32_t i) { differences = differences | (value(i) ^ first); });
  return !any(differences != 0);
}

SCORIA_INLINE MipLevels levels_for(F32 lod, const Texture& texture, const Sampler& sampler,
                                   const TexelRequest& request, uint32_t operands) {
  lod = clamp_lod(add_bias(lod, sampler, request, operands), sampler, request, operands);
  return choose_levels(lod, texture, sampler);
}

// The levels of one call. Until one of its methods is called, every lane has the first alone.
class CallLevels {
 public:
  SCORIA_INLINE CallLevels(const Texture& texture, const Sampler& sampler,
                           const TexelRequest* requests, uint32_t which, uint32_t operands)
      : texture_(texture),
        sampler_(sampler),
        requests_(requests),
        which_(which),
        operands_(operands) {}

  // For a 2D texture without anisotropy or given gradients.
  SCORIA_INLINE void find() {
    if (!has_mipmaps(texture_, sampler_)) return;
    if ((operands_ & texel_operand::kLod) != 0) return find_given();
    find_in_fours([&](uint32_t first, uint32_t four) {
      const SquaredSteps steps = QuadSteps(requests_ + first, four).squared(texture_.levels[0]);
      return lod_of_squared_scale(max(steps.x, steps.y));
    });
  }

  SCORIA_INLINE void find_given() {
    if (!has_shared_operands()) return find_each([&](uint32_t i) { return F32(requests_[i].lod); });
    const TexelRequest& first = requests_[std::countr_zero(which_)];
    const MipLevels mip = levels_for(first.lod.f[0], texture_, sampler_, first, operands_);
    shared = mip.first.first();
    if (mip.next_weight.first() == 0) return;
    blended = which_;
    for_each_bit(which_, [&](uint32_t i) { mip.next_weight.store(each[i].next_weight); });
  }

  // lods_of(first, four) gives those of four requests, laid out as in QuadSteps.
  template <class Lods>
  SCORIA_INLINE void find_in_fours(Lods lods_of) {
    const bool is_alike = has_shared_operands();
    I32 least = static_cast<int32_t>(kMaxMipLevels);
    I32 most = 0;
    for_each_four(which_, [&](uint32_t first, uint32_t four) {
      const F32 lods = lods_of(first, four);
      const auto weight_of = [&](uint32_t r) -> Register& { return each[first + r].next_weight; };
      if (!is_alike) return deal_quads(lods, weight_of);
      const MipLevels all =
          levels_for(lods, texture_, sampler_, requests_[std::countr_zero(which_)], operands_);
      deal_quads(all.first.as<float>(),
                 [&](uint32_t r) -> Register& { return each[first + r].first; });
      deal_quads(all.next_weight, weight_of);
      blended |= (in_any_quad(all.next_weight > 0.0F) & four) << first;
      least = min(least, all.first);
      most = max(most, all.first);
    });
    if (!is_alike) return find_each([&](uint32_t i) { return F32(each[i].next_weight); });
    shared = least.first();
    is_shared = !any((least != least.first()) | (most != least));
  }

  template <class Lod>
  SCORIA_INLINE void find_each(Lod lod_of) {
    I32 within_quads = 0;
    for_each_bit(which_, [&](uint32_t i) {
      const MipLevels mip = levels_for(lod_of(i), texture_, sampler_, requests_[i], operands_);
      mip.first.store(each[i].first);
      mip.next_weight.store(each[i].next_weight);
      within_quads = within_quads | (mip.first ^ shuffle_quads<0, 0, 0, 0>(mip.first));
      blended |= uint32_t{(to_bits(mip.next_weight > 0.0F) & requests_[i].mask) != 0} << i;
    });
    is_same_in_quads = !any(within_quads != 0);
    shared = each[std::countr_zero(which_)].first.u[0];
    is_shared =
        is_same_in_quads && is_same_in_all(which_, [&](uint32_t i) { return I32(each[i].first); });
  }

  SCORIA_INLINE I32 first_of(size_t request) const {
    return is_shared ? static_cast<int32_t>(shared) : I32(each[request].first);
  }

  bool is_shared = true;  // All lanes have `shared` as their first level.
  bool is_same_in_quads = true;
  uint32_t shared = 0;
  uint32_t blended = 0;  // The requests that need the next level too.
  struct {
    Register first;
    Register next_weight;
  } each[kMaxBatches];  // Only what the members above leave open is written.

 private:
  // Whether any request's bias or level can stand for all.
  SCORIA_INLINE bool has_shared_operands() const {
    using namespace texel_operand;
    return (operands_ & kMinLod) == 0 &&
           ((operands_ & (kLod | kBias)) == 0 ||
            is_same_in_all(which_, [&](uint32_t i) { return I32(requests_[i].lod); }));
  }

  const Texture& texture_;
  const Sampler& sampler_;
  const TexelRequest* const requests_;
  const uint32_t which_;
  const uint32_t operands_;
};

SCORIA_INLINE Levels next_levels(I32 levels, const Texture& texture) {
  return Levels::of(min(levels + 1, static_cast<int32_t>(texture.level_count - 1)));
}

SCORIA_TIER_END
