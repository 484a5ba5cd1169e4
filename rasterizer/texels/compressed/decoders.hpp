// Decoders of single blocks, as the Khronos Data Format Specification defines them.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstddef>
#include <cstdint>

namespace scoria::raster {

// Each writes the block's texels row by row, in decoded_format(format).
void decode_bc1_to_bc5(VkFormat format, const std::byte* block, uint32_t* texels);
void decode_bc6h(VkFormat format, const std::byte* block, uint32_t* texels);
void decode_bc7(VkFormat format, const std::byte* block, uint32_t* texels);
void decode_etc2(VkFormat format, const std::byte* block, uint32_t* texels);
void decode_astc(VkFormat format, const std::byte* block, uint32_t* texels);

inline constexpr uint32_t kBlockTexels = 16;  // Of every family but ASTC.

constexpr uint32_t pack_bytes(uint32_t red, uint32_t green, uint32_t blue, uint32_t alpha) {
  return red | green << 8 | blue << 16 | alpha << 24;
}

// Widens a value of 4 to 8 bits to 8, by repeating its highest bits below it.
constexpr uint32_t widen_to_byte(uint32_t value, uint32_t bits) {
  return value << (8 - bits) | value >> (2 * bits - 8);
}

constexpr int32_t sign_extend(uint32_t value, uint32_t bits) {
  return static_cast<int32_t>(value << (32 - bits)) >> (32 - bits);
}

}  // namespace scoria::raster
