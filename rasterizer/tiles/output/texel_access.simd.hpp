// Reads and writes the texels under the lanes of a batch. The thread owns every cell of its tile,
// so a masked store may rewrite the texels around it.
#pragma once

#include "rasterizer/simd/rows.simd.hpp"
#include "rasterizer/texels/words.simd.hpp"
#include "rasterizer/tiles/tile.hpp"

SCORIA_TIER_BEGIN

// The place of each lane within a cell.
SCORIA_INLINE I32 lane_x(I32 lanes = I32::iota()) { return (lanes & 1) | (lanes >> 1 & 2); }
SCORIA_INLINE I32 lane_y(I32 lanes = I32::iota()) { return (lanes >> 1 & 1) | (lanes >> 2 & 2); }

// Sub-pixels from the tile's first cell to each column or row. A broadcast from here is one load,
// where converting an index would add a dozen cycles to the start of every cell's work.
inline constexpr std::array<float, kTileCellsAcross> kCellOffsets = [] {
  std::array<float, kTileCellsAcross> offsets = {};
  for (uint32_t i = 0; i < offsets.size(); ++i)
    offsets[i] = static_cast<float>(i * kCellSize * kSubpixels);
  return offsets;
}();

// Sub-pixels from a primitive's origin to the pixel centre of each lane. They are whole numbers
// below 2^24, and so exact however they are summed.
struct FromOrigin {
  F32 x, y;

  SCORIA_INLINE static FromOrigin of_first_cell(const Primitive& primitive, int32_t tile_x,
                                                int32_t tile_y) {
    return {to_float((lane_x() << kSubpixelBits) +
                     (tile_x * kSubpixels + kPixelCentre - primitive.origin_x)),
            to_float((lane_y() << kSubpixelBits) +
                     (tile_y * kSubpixels + kPixelCentre - primitive.origin_y))};
  }
  SCORIA_INLINE FromOrigin at_cell(uint32_t column, uint32_t row) const {
    return {x + kCellOffsets[column], y + kCellOffsets[row]};
  }
  SCORIA_INLINE FromOrigin at_cell(uint32_t cell) const {
    return at_cell(cell % kTileCellsAcross, cell / kTileCellsAcross);
  }
};

SCORIA_INLINE void store_cell(uint32_t texel_bytes, Words texels, std::byte* cell, LaneMask mask) {
  if (kTier == Tier::kAvx512 && texel_bytes == 4) return store_texels(4, texels, cell, mask);
  if (mask != kAllLanes) {
    const Words old = load_texels(texel_bytes, cell);
    const Mask written = to_mask(mask);
    SCORIA_UNROLL for (uint32_t k = 0; k < 4; ++k) {
      texels.word[k] = select(written, texels.word[k], old.word[k]);
    }
  }
  store_whole(texel_bytes, texels, cell);
}

class TexelAccess {
 public:
  // A constant `texel_bytes` folds most of this away.
  SCORIA_INLINE TexelAccess(const TileTarget& target, uint32_t texel_bytes, const Placement& place)
      : target_(target), texel_bytes_(texel_bytes), place_(place) {}

  SCORIA_INLINE Words load(uint32_t sample) const {
    if (place_.form == Placement::Form::kCell) return load_texels(texel_bytes_, cell(sample));
    if (place_.form == Placement::Form::kQuads && texel_bytes_ == 4) {
      const F32 quads =
          load_quads(quad(0, sample), quad(1, sample), quad(2, sample), quad(3, sample));
      return {{quads.as<uint32_t>(), 0U, 0U, 0U}};
    }
    return gather_texels(texel_bytes_, target_.picture(sample), offsets());
  }

  SCORIA_INLINE void store(uint32_t sample, const Words& texels, LaneMask mask) const {
    if (place_.form == Placement::Form::kCell) {
      store_cell(texel_bytes_, texels, cell(sample), mask);
    } else if (place_.form == Placement::Form::kQuads && texel_bytes_ == 4) {
      store_quads(sample, texels.word[0], mask);
    } else {
      scatter_texels(texel_bytes_, texels, target_.picture(sample), offsets(), mask);
    }
  }

 private:
  static constexpr uint32_t kRowPixels = kTileCellsAcross * kLanes;

  SCORIA_INLINE std::byte* texel(uint32_t pixel, uint32_t sample) const {
    return target_.picture(sample) +
           (pixel / kRowPixels * target_.row_pitch + pixel % kRowPixels * texel_bytes_);
  }
  SCORIA_INLINE std::byte* cell(uint32_t sample) const {
    return texel(place_.cell * kLanes, sample);
  }
  SCORIA_INLINE std::byte* quad(uint32_t index, uint32_t sample) const {
    return texel(place_.pixels->u[index * 4], sample);
  }
  SCORIA_INLINE I32 offsets() const {
    const U32 pixels(*place_.pixels);
    return ((pixels >> 8) * target_.row_pitch + (pixels & (kRowPixels - 1)) * texel_bytes_)
        .as<int32_t>();
  }

  // One at a time, since two of them may be different pixels of the same quad.
  SCORIA_INLINE void store_quads(uint32_t sample, U32 texels, LaneMask mask) const {
    Register values;
    Register written;
    texels.store(values);
    select(to_mask(mask), I32(-1), I32(0)).store(written);
    SCORIA_UNROLL for (uint32_t q = 0; q < 4; ++q) {
      auto* address = reinterpret_cast<float*>(quad(q, sample));
      store_block(address, native::blend(load_block<FloatBlock>(&written.f[size_t{q} * 4]),
                                         load_block<FloatBlock>(&values.f[size_t{q} * 4]),
                                         load_block<FloatBlock>(address)));
    }
  }

  const TileTarget target_;
  const uint32_t texel_bytes_;
  const Placement place_;
};

SCORIA_TIER_END
