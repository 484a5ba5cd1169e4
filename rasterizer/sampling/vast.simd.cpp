#include "rasterizer/sampling/vast.simd.hpp"

#include <cstring>

#include "common/arithmetic.hpp"
#include "rasterizer/sampling/lookup.hpp"
#include "rasterizer/texels/compressed/block_cache.hpp"

SCORIA_TIER_BEGIN
namespace {

// Room for any texel, so that a copy has a constant size.
constexpr uint32_t kSlotBytes = 16;

struct LanePlaces {
  SCORIA_INLINE LanePlaces(const Plane& plane, I32 x, I32 y) : pictures(plane.offset), x(x), y(y) {}

  SCORIA_INLINE std::byte* element(const Texture& texture, uint32_t lane, uint32_t block_width = 1,
                                   uint32_t block_height = 1) const {
    const PictureNumber picture = {pictures.lanes.u[lane]};
    return texture.levels[picture.level()].element(x[lane] / block_width, y[lane] / block_height,
                                                   picture.slice(), picture.sample());
  }

  SpilledLanes pictures;
  SpilledLanes x;
  SpilledLanes y;
};

}  // namespace

void read_vast(const Texture& texture, const Plane& plane, const I32& x, const I32& y,
               LaneMask wanted, Words& texels) {
  const FormatInfo& stored = *texture.prepared.stored;
  const LanePlaces places(plane, x, y);
  alignas(64) std::byte slots[kLanes][kSlotBytes] = {};
  if (stored.compressed) {
    const uint32_t words = word_count(texture.prepared.decoded->block_bytes);
    for_each_bit(wanted, [&](uint32_t lane) {
      const uint32_t* decoded =
          find_decoded_block(texture.levels[0].format,
                             places.element(texture, lane, stored.block_width, stored.block_height),
                             stored.block_bytes);
      const uint32_t index = places.y[lane] % stored.block_height * stored.block_width +
                             places.x[lane] % stored.block_width;
      std::memcpy(slots[lane], decoded + index * words, words * sizeof(uint32_t));
    });
  } else if (stored.block_bytes <= sizeof(uint32_t)) {
    Register words = {};
    for_each_bit(wanted, [&](uint32_t lane) {
      words.u[lane] = load_block<uint32_t>(places.element(texture, lane));
    });
    texels = {{U32(words), 0U, 0U, 0U}};
    return;
  } else {
    for_each_bit(wanted, [&](uint32_t lane) {
      std::memcpy(slots[lane], places.element(texture, lane), kSlotBytes);
    });
  }
  texels = load_texels(kSlotBytes, slots[0]);
}

void write_vast(const Texture& texture, const Plane& plane, const I32& x, const I32& y,
                LaneMask mask, const Words& texels) {
  const LanePlaces places(plane, x, y);
  alignas(64) std::byte slots[kLanes][kSlotBytes];
  store_whole(kSlotBytes, texels, slots[0]);
  for_each_bit(mask, [&](uint32_t lane) {
    std::memcpy(places.element(texture, lane), slots[lane], texture.levels[0].element_bytes);
  });
}

void locate_vast(const Texture& texture, const Plane& plane, const I32& x, const I32& y,
                 Register offsets[2]) {
  const LanePlaces places(plane, x, y);
  for (uint32_t lane = 0; lane < kLanes; ++lane) {
    const uint64_t offset = places.element(texture, lane) - texture.levels[0].data;
    offsets[0].u[lane] = offset % kLaneReachBytes;
    offsets[1].u[lane] = offset / kLaneReachBytes;
  }
}

SCORIA_TIER_END
