// The fast PlaneFilters: nearest and bilinear, in fixed point, specialised by format.
#include "rasterizer/sampling/filtering.simd.hpp"
#include "rasterizer/sampling/window.simd.hpp"

SCORIA_TIER_BEGIN
namespace {

// The coordinate in subtexels from the centre of the first texel, within one texel of the plane.
// Adds the lanes that need a border or another face to `beyond`.
SCORIA_INLINE U32 to_subtexels(const Lookup& lookup, uint32_t axis, I32 texels, LaneMask& beyond) {
  constexpr float kSteps = kSubtexels;
  const VkSamplerAddressMode mode = lookup.address_modes[axis];
  const F32 size = to_float(texels << kSubtexelBits);
  F32 u(lookup.coordinates[axis]);
  if ((lookup.operands & texel_operand::kOffset) != 0) {
    u += to_float(I32(lookup.request.offset[axis]) << kSubtexelBits) / size;
  }
  const bool repeats = mode == VK_SAMPLER_ADDRESS_MODE_REPEAT;
  if (repeats) {
    u -= floor(u);
  } else if (mode == VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT) {
    u = abs(mul_add(round_even(u * 0.5F), -2.0F, u));
  } else if (mode == VK_SAMPLER_ADDRESS_MODE_MIRROR_CLAMP_TO_EDGE) {
    u = abs(u);
  }

  const F32 scale = lookup.sampler.unnormalized ? kSteps : size;
  F32 position = mul_add(u, scale, -kSteps / 2);
  const F32 last = size - kSteps;
  if (lookup.linear != kAllLanes) {
    const F32 nearest = floor(u * scale * (1 / kSteps)) * kSteps;
    position = select(to_mask(lookup.linear), position, repeats ? min(last, nearest) : nearest);
  }
  if (!repeats) {
    const F32 clamped = clamp(position, 0.0F, last);
    if (mode == VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER || mode == kAddressNextFace) {
      beyond |= to_bits(clamped != position);
    }
    position = clamped;
  }
  return round_to_int(position).as<uint32_t>();
}

// Only repeating leaves texels at -1 and at the size. A NaN became zero, in the bits that count.
SCORIA_INLINE Corners find_corners(U32 x, U32 y, U32 extent) {
  constexpr uint32_t kUp = kSubtexels - 1;
  const U32 first = blend_halves(x >> kSubtexelBits, y << (16 - kSubtexelBits));
  const U32 second = blend_halves((x + kUp) >> kSubtexelBits, (y + kUp) << (16 - kSubtexelBits));
  return {min_halves(first, extent - 0x00010001),
          min_halves(second, subtract_halves(second, extent))};
}

SCORIA_INLINE I32 x_of(U32 corner) { return (corner & 0xffff).as<int32_t>(); }
SCORIA_INLINE I32 y_of(U32 corner) { return (corner >> 16).as<int32_t>(); }

// For any layout and size of texel.
[[gnu::noinline]] void read_any_corners(const Lookup& lookup, const Plane& plane,
                                        const Corners& corners, Words texels[4]) {
  const U32 both[2] = {corners.first, corners.second};
  for (uint32_t t = 0; t < 4; ++t) {
    read_texels(lookup.texture, plane, x_of(both[t & 1]), y_of(both[t >> 1]), lookup.active,
                texels[t]);
  }
}

template <uint32_t kBytes>
[[gnu::noinline]] void gather_corners(const std::byte* base, const Plane& plane,
                                      const Corners& corners, Words texels[4]) {
  const I32 columns[2] = {column_offset(true, kBytes, x_of(corners.first)) + plane.offset,
                          column_offset(true, kBytes, x_of(corners.second)) + plane.offset};
  const I32 rows[2] = {row_offset(true, kBytes, y_of(corners.first), plane.row_pitch),
                       row_offset(true, kBytes, y_of(corners.second), plane.row_pitch)};
  SCORIA_UNROLL for (uint32_t t = 0; t < 4; ++t) {
    gather_words<word_count(kBytes)>(base, columns[t & 1] + rows[t >> 1], texels[t].word);
  }
}

SCORIA_INLINE bool is_in_cells(const Texture& texture) {
  return texture.levels[0].tiled && texture.prepared.stored == texture.prepared.decoded;
}

// kBytes is zero for a size without code of its own.
template <uint32_t kBytes>
SCORIA_INLINE void read_corners(const Lookup& lookup, const Plane& plane, Corners corners,
                                Words texels[4]) {
  if constexpr (kBytes == 0) {
    read_any_corners(lookup, plane, corners, texels);
  } else {
    const std::byte* base = lookup.texture.levels[0].data;
    const bool in_cells = is_in_cells(lookup.texture);
    if (in_cells && read_through_windows<kBytes>(base, plane, corners, lookup.active, texels))
      return;
    // Copies go to the calls, so that on the path above the originals can stay in registers.
    Words gathered[4];
    if (in_cells) {
      gather_corners<kBytes>(base, Plane(plane), Corners(corners), gathered);
    } else {
      read_any_corners(lookup, Plane(plane), Corners(corners), gathered);
    }
    SCORIA_UNROLL for (uint32_t t = 0; t < 4; ++t) {
      SCORIA_UNROLL for (uint32_t k = 0; k < word_count(kBytes); ++k) {
        texels[t].word[k] = gathered[t].word[k];
      }
    }
  }
}

template <uint32_t kBytes>
SCORIA_INLINE Words read_nearest(const Lookup& lookup, const Plane& plane, U32 corner) {
  if (kBytes != 0 && is_in_cells(lookup.texture)) {
    return read_elements(kBytes, lookup.texture.levels[0].data,
                         element_offset(true, kBytes, plane, x_of(corner), y_of(corner)));
  }
  Words texels;
  read_texels(lookup.texture, Plane(plane), x_of(corner), y_of(corner), lookup.active, texels);
  return texels;
}

constexpr bool is_unorm8(const FormatInfo& info) {
  return info.numeric == Numeric::kUnorm && info.channels[0].size_bits == 8;
}

// Filters bytes exactly, with two rounds of integer dot products. `weights` are in the halves.
SCORIA_INLINE Color filter_unorm8(uint32_t channels, const Words texels[4], U32 weights) {
  // 255w + 256 has the bytes 256 - w and w. A block needs its four lanes' pairs twice over.
  alignas(16) static constexpr BytePattern kLowHalvesTwice = {0, 1, 4, 5, 8, 9, 12, 13,
                                                              0, 1, 4, 5, 8, 9, 12, 13};
  const U32 across =
      shuffle_bytes(multiply_halves(weights, 255U) + 256U, repeat_bytes(kLowHalvesTwice));
  const U32 down = blend_halves(256U - (weights >> 16), weights);

  // The dot product of bytes wants one side signed, so 128 comes off here and goes back at the end.
  U32 planar[4];
  SCORIA_UNROLL for (uint32_t t = 0; t < 4; ++t) {
    planar[t] = transpose_bytes(texels[t].word[0] ^ 0x80808080);
  }
  const U32 top_rg = dot_bytes(across, interleave_low_bytes(planar[0], planar[1]));
  const U32 top_ba = dot_bytes(across, interleave_high_bytes(planar[0], planar[1]));
  const U32 bottom_rg = dot_bytes(across, interleave_low_bytes(planar[2], planar[3]));
  const U32 bottom_ba = dot_bytes(across, interleave_high_bytes(planar[2], planar[3]));
  const U32 columns[4] = {
      interleave_low_halves(top_rg, bottom_rg), interleave_high_halves(top_rg, bottom_rg),
      interleave_low_halves(top_ba, bottom_ba), interleave_high_halves(top_ba, bottom_ba)};

  constexpr float kStep = 1 / 255.0F;
  Color color = {{0.0F, 0.0F, 0.0F, 1.0F}};
  SCORIA_UNROLL for (uint32_t c = 0; c < 4; ++c) {
    if (c >= channels) continue;
    const F32 sum = to_float(dot_halves(columns[c], down).as<int32_t>());
    color[c] = kTier == Tier::kBaseline ? (sum + 0x1p23F) * (kStep / 0x1p16F)
                                        : mul_add(sum, kStep / 0x1p16F, 128 * kStep);
  }
  return color;
}

template <VkFormat Format>
SCORIA_INLINE Color to_color(const Lookup& lookup, const Words& texels) {
  const FormatInfo& info = constant_or<Format>(*lookup.texture.prepared.decoded);
  Color color = decode_as<Format>(info, texels);
  const bool may_be_depth = info.channels[1].size_bits == 0 && info.channels[0].size_bits > 8;
  if (may_be_depth && (lookup.operands & texel_operand::kReference) != 0) {
    color[0] = compare_depth(lookup.sampler.compare_op, depth_reference(lookup, info), color[0]);
  }
  return color;
}

template <VkFormat Format>
SCORIA_INLINE Color filter_floats(const Lookup& lookup, const Words texels[4], U32 weights) {
  const F32 across = to_float(x_of(weights)) * (1.0F / kSubtexels);
  const F32 down = to_float(y_of(weights)) * (1.0F / kSubtexels);
  Color colors[4];
  SCORIA_UNROLL for (uint32_t t = 0; t < 4; ++t) colors[t] = to_color<Format>(lookup, texels[t]);
  Color color = colors[0];
  SCORIA_UNROLL for (uint32_t c = 0; c < 4; ++c) {
    if (Format != kAnyFormat && kFormat<Format>.channels[c].size_bits == 0) continue;
    color[c] = weighted_sum(weighted_sum(colors[0][c], colors[1][c], across),
                            weighted_sum(colors[2][c], colors[3][c], across), down);
  }
  return color;
}

// Has the general filter do again the lanes that touch a border or a seam.
[[gnu::noinline]] void refilter(const Lookup& lookup, LaneMask lanes, Register rgba[4]) {
  Lookup narrowed = lookup;
  narrowed.active = lanes;
  Register general[4];
  filter_any_plane(narrowed, general);
  for (uint32_t c = 0; c < 4; ++c) {
    select(to_mask(lanes), F32(general[c]), F32(rgba[c])).store(rgba[c]);
  }
}

template <VkFormat Format, uint32_t kBytes = kFormat<Format>.block_bytes>
void filter_plane(const Lookup& lookup, Register rgba[4]) {
  const Plane plane = find_plane(lookup.texture, lookup.level, lookup.layer);
  LaneMask beyond = 0;
  const U32 x = to_subtexels(lookup, 0, plane.width(), beyond);
  const U32 y = to_subtexels(lookup, 1, plane.height(), beyond);
  const Corners corners = find_corners(x, y, plane.extent);

  Color color;
  if (lookup.linear == 0) {
    color = to_color<Format>(lookup, read_nearest<kBytes>(lookup, plane, corners.first));
  } else {
    Words texels[4];
    read_corners<kBytes>(lookup, plane, corners, texels);
    const U32 weights =
        replace_zero_halves(blend_halves(x, y << 16) & 0x00ff00ff, kRepeatedTexelWeight);
    if constexpr (is_unorm8(kFormat<Format>)) {
      color = filter_unorm8(kBytes, texels, weights);
    } else {
      color = filter_floats<Format>(lookup, texels, weights);
    }
  }

  // The code for RGBA8 serves BGRA8 too.
  const bool four_bytes = kBytes == 4 && kFormat<Format>.channels[0].size_bits == 8;
  const uint32_t red =
      four_bytes ? lookup.texture.prepared.decoded->channels[0].offset_bits / 8 : 0;
  color[0].store(rgba[red]);
  color[1].store(rgba[1]);
  color[2].store(rgba[2 - red]);
  color[3].store(rgba[3]);
  if ((beyond & lookup.active) != 0) refilter(lookup, beyond & lookup.active, rgba);
}

}  // namespace

PlaneFilter find_averaging_filter(const FormatInfo& decoded) {
  switch (decoded.planes[0].format) {
    case VK_FORMAT_B8G8R8A8_UNORM:
    case VK_FORMAT_A8B8G8R8_UNORM_PACK32:
    case VK_FORMAT_R8G8B8A8_UNORM: return filter_plane<VK_FORMAT_R8G8B8A8_UNORM>;
    case VK_FORMAT_B8G8R8A8_SRGB:
    case VK_FORMAT_A8B8G8R8_SRGB_PACK32:
    case VK_FORMAT_R8G8B8A8_SRGB: return filter_plane<VK_FORMAT_R8G8B8A8_SRGB>;
    case VK_FORMAT_D16_UNORM:
    case VK_FORMAT_R16_UNORM: return filter_plane<VK_FORMAT_R16_UNORM>;
    case VK_FORMAT_D32_SFLOAT:
    case VK_FORMAT_R32_SFLOAT: return filter_plane<VK_FORMAT_R32_SFLOAT>;
    case VK_FORMAT_X8_D24_UNORM_PACK32: return filter_plane<VK_FORMAT_X8_D24_UNORM_PACK32>;
    case VK_FORMAT_R8_UNORM: return filter_plane<VK_FORMAT_R8_UNORM>;
    case VK_FORMAT_R8G8_UNORM: return filter_plane<VK_FORMAT_R8G8_UNORM>;
    case VK_FORMAT_R16G16_SFLOAT: return filter_plane<VK_FORMAT_R16G16_SFLOAT>;
    case VK_FORMAT_R16G16B16A16_SFLOAT: return filter_plane<VK_FORMAT_R16G16B16A16_SFLOAT>;
    case VK_FORMAT_R32G32B32A32_SFLOAT: return filter_plane<VK_FORMAT_R32G32B32A32_SFLOAT>;
    case VK_FORMAT_B10G11R11_UFLOAT_PACK32: return filter_plane<VK_FORMAT_B10G11R11_UFLOAT_PACK32>;
    default: break;
  }
  return decoded.block_bytes == 4 ? filter_plane<kAnyFormat, 4> : filter_plane<kAnyFormat, 0>;
}

SCORIA_TIER_END
