// Reads texels of compressed formats. Images stay compressed in memory, and each thread keeps the
// blocks that it decoded last. An entry is known by the block's bytes, so it can never be stale.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstddef>
#include <cstdint>

namespace scoria::raster {

// The format that a compressed one decodes to, of 4 or 8 bytes. Any other format is its own.
VkFormat decoded_format(VkFormat format);

// Whether two formats of one compatibility class turn a block into the same bytes.
bool decode_alike(VkFormat one, VkFormat other);

// The block's texels, row by row. They last until the thread's next call.
const uint32_t* find_decoded_block(VkFormat format, const std::byte* block, uint32_t block_bytes);

}  // namespace scoria::raster
