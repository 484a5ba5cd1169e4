#include "rasterizer/texels/compressed/block_cache.hpp"

#include <bit>
#include <cstring>

#include "common/formats/format.hpp"
#include "rasterizer/texels/compressed/decoders.hpp"

namespace scoria::raster {
namespace {

bool is_within(VkFormat format, VkFormat first, VkFormat last) {
  return format >= first && format <= last;
}

bool is_astc(VkFormat format) { return format >= VK_FORMAT_ASTC_4x4_UNORM_BLOCK; }

[[gnu::noinline]] void decode_block(VkFormat format, const std::byte* block, uint32_t* texels) {
  if (format <= VK_FORMAT_BC5_SNORM_BLOCK) return decode_bc1_to_bc5(format, block, texels);
  if (format <= VK_FORMAT_BC6H_SFLOAT_BLOCK) return decode_bc6h(format, block, texels);
  if (format <= VK_FORMAT_BC7_SRGB_BLOCK) return decode_bc7(format, block, texels);
  if (is_astc(format)) return decode_astc(format, block, texels);
  decode_etc2(format, block, texels);
}

// Direct-mapped by a hash of the block's bytes. All zeroes is an empty cache.
template <uint32_t kMostTexels, uint32_t kIndexBits>
class BlockCache {
 public:
  const uint32_t* find(VkFormat format, const std::byte* block, uint32_t block_bytes) {
    uint64_t bits[2];
    std::memcpy(&bits[0], block, 8);
    std::memcpy(&bits[1], block + block_bytes - 8, 8);
    const uint64_t hash = (bits[0] + std::rotl(bits[1], 29)) * 0x9e3779b97f4a7c15;
    Entry& entry = entries_[hash >> (64 - kIndexBits)];
    if (entry.bits[0] != bits[0] || entry.bits[1] != bits[1] || entry.format != format) {
      entry.bits[0] = bits[0];
      entry.bits[1] = bits[1];
      entry.format = format;
      decode_block(format, reinterpret_cast<const std::byte*>(entry.bits), entry.texels);
    }
    return entry.texels;
  }

 private:
  struct Entry {
    uint64_t bits[2];
    VkFormat format;
    uint32_t texels[2 * kMostTexels];
  };
  Entry entries_[1U << kIndexBits];
};

thread_local BlockCache<kBlockTexels, 8> small_blocks;
thread_local BlockCache<12 * 12, 5> astc_blocks;

}  // namespace

VkFormat decoded_format(VkFormat format) {
  const FormatInfo& info = format_info(format);
  if (!info.compressed) return format;
  if (info.numeric == Numeric::kSrgb) return VK_FORMAT_R8G8B8A8_SRGB;
  if (info.numeric == Numeric::kSnorm) return VK_FORMAT_R16G16_SNORM;
  if (info.channels[2].size_bits == 0) return VK_FORMAT_R16G16_UNORM;
  const bool bc6h = is_within(format, VK_FORMAT_BC6H_UFLOAT_BLOCK, VK_FORMAT_BC6H_SFLOAT_BLOCK);
  return bc6h || is_astc(format) ? VK_FORMAT_R16G16B16A16_SFLOAT : VK_FORMAT_R8G8B8A8_UNORM;
}

bool decode_alike(VkFormat one, VkFormat other) {
  const auto gives_bytes = [](VkFormat format) {
    return format_info(decoded_format(format)).channels[0].size_bits == 8;
  };
  return one == other || (gives_bytes(one) && gives_bytes(other));
}

const uint32_t* find_decoded_block(VkFormat format, const std::byte* block, uint32_t block_bytes) {
  return is_astc(format) ? astc_blocks.find(format, block, block_bytes)
                         : small_blocks.find(format, block, block_bytes);
}

}  // namespace scoria::raster
