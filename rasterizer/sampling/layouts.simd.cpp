// Reads texels from surfaces of any layout: linear, of three components, or compressed.
#include "rasterizer/sampling/footprint.simd.hpp"
#include "rasterizer/sampling/vast.simd.hpp"
#include "rasterizer/simd/permute.simd.hpp"
#include "rasterizer/texels/compressed/block_cache.hpp"

SCORIA_TIER_BEGIN
namespace {

// Where a column or a row of texels is among blocks.
struct BlockPosition {
  I32 block;
  I32 inner;
};

SCORIA_INLINE BlockPosition split(I32 texel, int32_t block_size) {
  if (block_size == 4) return {texel >> 2, texel & 3};
  const I32 block = truncate_to_int((to_float(texel) + 0.5F) / static_cast<float>(block_size));
  return {block, texel - block * block_size};
}

template <uint32_t kWords>
SCORIA_INLINE Words pick_from_block(const uint32_t* decoded, bool sixteen_texels, I32 index) {
  const auto* bytes = reinterpret_cast<const std::byte*>(decoded);
  if (!sixteen_texels) return gather_texels(4 * kWords, bytes, index * (4 * kWords));
  Words texels = load_texels(4 * kWords, bytes);
  SCORIA_UNROLL for (uint32_t k = 0; k < kWords; ++k) texels.word[k] =
      permute(texels.word[k], index);
  return texels;
}

// Reads the texels of kSide columns and rows. They share a few blocks, so this visits each block
// once, and serves every texel that is in it.
template <uint32_t kSide, uint32_t kWords>
SCORIA_INLINE void read_blocks(const Texture& texture, const Plane& plane, const I32 x[],
                               const I32 y[], LaneMask wanted, Words texels[]) {
  constexpr uint32_t kCount = kSide * kSide;
  const Surface& surface = texture.levels[0];
  const FormatInfo& info = *texture.prepared.stored;
  Register offsets[kCount];
  I32 indices[kCount];
  uint64_t waiting = 0;
  SCORIA_UNROLL for (uint32_t t = 0; t < kCount; ++t) {
    const BlockPosition column = split(x[t % kSide], info.block_width);
    const BlockPosition row = split(y[t / kSide], info.block_height);
    element_offset(surface.tiled, info.block_bytes, plane, column.block, row.block)
        .store(offsets[t]);
    indices[t] = row.inner * info.block_width + column.inner;
    texels[t] = {{0U, 0U, 0U, 0U}};
    waiting |= uint64_t{wanted} << (kLanes * t);
  }

  const bool sixteen_texels = info.block_width == 4;
  while (waiting != 0) {
    const auto next = static_cast<uint32_t>(std::countr_zero(waiting));
    const int32_t offset = offsets[next / kLanes].i[next % kLanes];
    const uint32_t* decoded =
        find_decoded_block(surface.format, surface.data + offset, info.block_bytes);
    SCORIA_UNROLL for (uint32_t t = 0; t < kCount; ++t) {
      const Mask here = I32(offsets[t]) == offset;
      waiting &= ~(uint64_t{to_bits(here)} << (kLanes * t));
      const Words picked = pick_from_block<kWords>(decoded, sixteen_texels, indices[t]);
      SCORIA_UNROLL for (uint32_t k = 0; k < kWords; ++k) {
        texels[t].word[k] = select(here, picked.word[k], texels[t].word[k]);
      }
    }
  }
}

template <uint32_t kSide>
SCORIA_INLINE void read_compressed(const Texture& texture, const Plane& plane, const I32 x[],
                                   const I32 y[], LaneMask wanted, Words texels[]) {
  if (texture.prepared.decoded->block_bytes == 4) {
    return read_blocks<kSide, 1>(texture, plane, x, y, wanted, texels);
  }
  read_blocks<kSide, 2>(texture, plane, x, y, wanted, texels);
}

}  // namespace

void decode_levels(const PreparedTexture& prepared, const Register& levels) {
  DecodedImage& image = *prepared.decoded_image;
  for (const uint32_t level : levels.u) {
    const uint32_t index = prepared.first_level + level;
    if ((image.missing_levels() >> index & 1) != 0) image.decode_level(index);
  }
}

void read_texels(const Texture& texture, const Plane& plane, const I32& x, const I32& y,
                 LaneMask wanted, Words& texels) {
  if (texture.prepared.vast) return read_vast(texture, plane, x, y, wanted, texels);
  if (texture.prepared.stored->compressed) {
    return read_compressed<1>(texture, plane, &x, &y, wanted, &texels);
  }
  const Surface& surface = texture.levels[0];
  const I32 offsets = element_offset(surface.tiled, surface.element_bytes, plane, x, y);
  texels = read_elements(surface.element_bytes, surface.data, offsets);
}

void describe_apart(const Texture& texture, LaneMask wanted, const Plane& plane,
                    const Corners& corners, Footprint& footprint) {
  if (texture.prepared.order != TexelOrder::kOther) {
    footprint.access = Footprint::Access::kScattered;
    return scatter_corners(texture, plane, corners, footprint.offsets);
  }
  const bool is_single = !any(corners.first != corners.second);
  const I32 x[2] = {low_halves(corners.first), low_halves(corners.second)};
  const I32 y[2] = {high_halves(corners.first), high_halves(corners.second)};
  auto* texels = reinterpret_cast<Words*>(footprint.staged);
  footprint.access = Footprint::Access::kStaged;
  const PreparedTexture& prepared = texture.prepared;
  if (prepared.stored->compressed && !prepared.vast && !is_single) {
    return read_compressed<2>(texture, plane, x, y, wanted, texels);
  }
  if (is_single) footprint.access = Footprint::Access::kStagedSingle;
  for (uint32_t t = 0; t < (is_single ? 1 : 4); ++t) {
    read_texels(texture, plane, x[t % 2], y[t / 2], wanted, texels[t]);
  }
}

SCORIA_TIER_END
