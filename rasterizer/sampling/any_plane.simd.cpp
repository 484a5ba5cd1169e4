// The general filter, driven by the format table: borders, cube seams, reductions and gathers.
#include "common/arithmetic.hpp"
#include "rasterizer/sampling/cube.simd.hpp"
#include "rasterizer/sampling/footprint.simd.hpp"
#include "rasterizer/sampling/residency.hpp"
#include "rasterizer/sampling/wrapping.simd.hpp"

SCORIA_TIER_BEGIN

void settle_lanes(const Lookup& lookup, const Site& site, Footprint& footprint) {
  Lookup narrowed = lookup;
  narrowed.active = footprint.settled_lanes;
  filter_any_plane(narrowed, site, footprint.settled);
}

Color border_color(const Lookup& lookup) {
  const FormatInfo& info = *lookup.texture.prepared.named;
  Color color;
  for (uint32_t c = 0; c < 4; ++c) {
    const int size = info.channels[c].size_bits;
    const U32 bits = lookup.sampler.border_color.uint32[c];
    const F32 value = bits.as<float>();
    if (size == 0) {
      color[c] = c == 3 ? one_of(info) : F32(0.0F);
    } else if (info.numeric == Numeric::kUnorm || info.numeric == Numeric::kSrgb) {
      color[c] = clamp(value, 0.0F, 1.0F);
    } else if (info.numeric == Numeric::kSnorm) {
      color[c] = clamp(value, -1.0F, 1.0F);
    } else if (info.numeric == Numeric::kUfloat) {
      color[c] = max(value, 0.0F);
    } else if (info.numeric == Numeric::kUint && size < 32) {
      color[c] = min(bits, (1U << size) - 1).as<float>();
    } else if (info.numeric == Numeric::kSint && size < 32) {
      const int32_t limit = 1 << (size - 1);
      color[c] = clamp(bits.as<int32_t>(), -limit, limit - 1).as<float>();
    } else {
      color[c] = value;
    }
  }
  return color;
}

namespace {

// The up to four texels around a place, numbered x + 2y, after border replacement and comparison.
class Neighbours {
 public:
  Neighbours(const Lookup& lookup, const Site& site, bool for_gather)
      : lookup_(lookup), site_(site), plane_(find_plane(lookup.texture, site.levels, site.layer)) {
    size_[0] = to_float(plane_.width());
    size_[1] = to_float(plane_.height());
    const Mask linear = to_mask(lookup.linear);
    for (uint32_t axis = 0; axis < 2; ++axis) {
      const F32 coordinate = near_zero(lookup.address_modes[axis], site.coordinate[axis]);
      Span& span = spans_[axis];
      span = find_span(lookup.sampler.unnormalized ? coordinate : coordinate * size_[axis], linear);
      if (for_gather) span.texel[1] = span.texel[0] + 1.0F;
      const bool has_axis = axis == 0 || (lookup.texture.type != VK_IMAGE_VIEW_TYPE_1D &&
                                          lookup.texture.type != VK_IMAGE_VIEW_TYPE_1D_ARRAY);
      for (F32& texel : span.texel) {
        if (has_axis && (lookup.operands & texel_operand::kOffset) != 0) {
          texel += to_float(I32(lookup.request.offset[axis]));
        }
        if (is_seamless()) texel = select(linear, texel, clamp(texel, 0.0F, size_[axis] - 1.0F));
      }
    }
  }

  F32 weight(uint32_t axis) const { return spans_[axis].second_weight; }

  Mask wholly_in_border() const {
    LaneMask lanes = 0;
    for (uint32_t axis = 0; axis < 2; ++axis) {
      if (lookup_.address_modes[axis] != VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER) continue;
      lanes |= to_bits((spans_[axis].texel[1] < 0.0F) | (spans_[axis].texel[0] >= size_[axis]));
    }
    return to_mask(lanes);
  }

  // Of the lanes that read a texel, those for which it has no memory.
  LaneMask find_absent(uint32_t index, LaneMask lanes) const {
    const Texel texel = locate(index);
    const SpilledLanes levels(site_.levels.each);
    const SpilledLanes layers(texel.layer);
    const SpilledLanes x(texel.x);
    const SpilledLanes y(texel.y);
    LaneMask absent = 0;
    for_each_bit(lanes & ~texel.border, [&](uint32_t i) {
      absent |= LaneMask{!is_resident(lookup_.texture, levels.lanes.u[i], x.lanes.u[i],
                                      y.lanes.u[i], layers.lanes.u[i])}
                << i;
    });
    return absent;
  }

  // Gives the lanes where the texel would lie beyond a corner of a cube's face.
  [[gnu::noinline]] LaneMask read(uint32_t index, Color& color) const {
    const Texel texel = locate(index);
    const LaneMask border = texel.border;
    const FormatInfo& info = *lookup_.texture.prepared.decoded;
    Words words;
    read_texels(lookup_.texture, texel.plane, texel.x, texel.y, lookup_.active & ~border, words);
    decode_any_texels(info, words, color);
    if (border != 0) {
      const Color outside = border_color(lookup_);
      for (uint32_t c = 0; c < 4; ++c) color[c] = select(to_mask(border), outside[c], color[c]);
    }
    color[0] = compared(lookup_, color[0]);
    return texel.corners;
  }

  // Most gathers need no wrapping, and all want only one channel. Returns false for the others.
  bool read_channel_inside(uint32_t channel, F32 values[4]) const {
    const Texture& texture = lookup_.texture;
    LaneMask inside = kAllLanes;
    I32 texels[2][2];
    SCORIA_UNROLL for (uint32_t axis = 0; axis < 2; ++axis) {
      const Span& span = spans_[axis];
      inside &= to_bits((span.texel[0] >= 0.0F) & (span.texel[1] < size_[axis]));
      SCORIA_UNROLL for (uint32_t i = 0; i < 2; ++i) {
        texels[axis][i] = wrap(VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE, span.texel[i], size_[axis]);
      }
    }
    if (texture.prepared.order == TexelOrder::kOther || (lookup_.active & ~inside) != 0)
      return false;

    const FormatInfo& info = *texture.prepared.stored;
    const auto corner = [&](uint32_t i) {
      return (texels[0][i] | texels[1][i] << 16).as<uint32_t>();
    };
    Register offsets[4];
    scatter_corners(texture, plane_, {corner(0), corner(1)}, offsets);
    for (uint32_t t = 0; t < 4; ++t) {
      const Words words = gather_texels(info.block_bytes, texture.levels[0].data, I32(offsets[t]));
      values[t] = compared(lookup_, decode_channel<kAnyFormat>(info, channel, words));
    }
    return true;
  }

  void read_all(Color texels[4]) const {
    LaneMask corners[4];
    for (uint32_t i = 0; i < 4; ++i) corners[i] = read(i, texels[i]);
    // Only three faces meet at a corner, so their average stands for the fourth texel. Where that
    // makes no sense, the texel of the lane's own face stays.
    if (lookup_.texture.prepared.stored->is_integer() ||
        lookup_.sampler.reduction != VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE) {
      return;
    }
    for (uint32_t i = 0; i < 4; ++i) {
      if (corners[i] == 0) continue;
      for (uint32_t c = 0; c < 4; ++c) {
        // Quarters are exact, and their sum cannot overflow.
        const auto quarter = [&](uint32_t other) { return texels[i ^ other][c] * 0.25F; };
        const F32 average = (quarter(1) + quarter(2) + quarter(3)) / 0.75F;
        texels[i][c] = select(to_mask(corners[i]), average, texels[i][c]);
      }
    }
  }

 private:
  struct Texel {
    Plane plane;
    I32 layer;
    I32 x;
    I32 y;
    LaneMask corners;
    LaneMask border;
  };

  SCORIA_INLINE Texel locate(uint32_t index) const {
    F32 x = spans_[0].texel[index & 1];
    F32 y = spans_[1].texel[index >> 1];
    const Mask beyond_x = is_outside(x, size_[0]);
    const Mask beyond_y = is_outside(y, size_[1]);
    const VkSamplerAddressMode* modes = lookup_.address_modes;
    Texel texel = {plane_, site_.layer, 0, 0, 0, 0};
    if (is_seamless() && any(beyond_x | beyond_y)) {
      texel.corners = to_bits(beyond_x & beyond_y);
      texel.layer = cross_edge(beyond_x ^ beyond_y, size_[0], site_.layer, x, y);
      texel.plane = find_plane(lookup_.texture, site_.levels, texel.layer);
    }
    if (modes[0] == VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER) texel.border |= to_bits(beyond_x);
    if (modes[1] == VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER) texel.border |= to_bits(beyond_y);
    texel.x = wrap(modes[0], x, size_[0]);
    texel.y = wrap(modes[1], y, size_[1]);
    return texel;
  }

  bool is_seamless() const { return lookup_.address_modes[0] == kAddressNextFace; }

  const Lookup& lookup_;
  const Site& site_;
  Plane plane_;
  F32 size_[2];
  Span spans_[2];
};

}  // namespace

void filter_any_plane(const Lookup& lookup, const Site& site, Register rgba[4]) {
  const Neighbours neighbours(lookup, site, false);
  const Mask blends = to_mask(lookup.linear) & ~neighbours.wholly_in_border();
  Color texels[4];
  if ((to_bits(blends) & lookup.active) == 0) {
    neighbours.read(0, texels[0]);
    return texels[0].store(rgba);
  }
  neighbours.read_all(texels);
  const VkSamplerReductionMode mode = lookup.sampler.reduction;
  for (uint32_t c = 0; c < 4; ++c) {
    const F32 top = reduce(mode, texels[0][c], texels[1][c], neighbours.weight(0));
    const F32 bottom = reduce(mode, texels[2][c], texels[3][c], neighbours.weight(0));
    select(blends, reduce(mode, top, bottom, neighbours.weight(1)), texels[0][c]).store(rgba[c]);
  }
}

// A texel that has no weight is not needed.
LaneMask find_absent_in_plane(const Lookup& lookup, const Site& site, bool for_gather) {
  const Neighbours neighbours(lookup, site, for_gather);
  const auto reaching = [&](uint32_t axis) {
    return for_gather ? kAllLanes : lookup.linear & to_bits(neighbours.weight(axis) > 0.0F);
  };
  const LaneMask needing[] = {kAllLanes, reaching(0), reaching(1), reaching(0) & reaching(1)};
  LaneMask absent = 0;
  for (uint32_t i = 0; i < 4; ++i) {
    if (const LaneMask lanes = lookup.active & needing[i] & ~absent)
      absent |= neighbours.find_absent(i, lanes);
  }
  return absent;
}

void gather_plane(const Lookup& lookup, const Site& site, uint32_t channel, Register texels[4]) {
  const Neighbours neighbours(lookup, site, true);
  F32 values[4];
  if (!neighbours.read_channel_inside(channel, values)) {
    Color colors[4];
    neighbours.read_all(colors);
    for (uint32_t t = 0; t < 4; ++t) values[t] = colors[t][channel];
  }
  constexpr uint32_t kOrder[4] = {2, 3, 1, 0};
  for (uint32_t i = 0; i < 4; ++i) values[kOrder[i]].store(texels[i]);
}

SCORIA_TIER_END
