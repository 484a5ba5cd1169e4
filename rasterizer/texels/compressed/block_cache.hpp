// Reads texels of compressed formats. Images stay compressed in memory, and each thread keeps the
// blocks that it decoded last. An entry is known by the block's bytes, so it can never be stale.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstddef>

#include "common/lanes.hpp"

namespace scoria::raster {

// The format that a compressed one decodes to, of 4 or 8 bytes. Any other format is its own.
VkFormat decoded_format(VkFormat format);

struct CompressedTexels {
  Register block_offsets;   // Signed, in bytes.
  Register texel_in_block;  // Row by row.
  Register words[2];        // The result, in the decoded format; zero outside the mask.
};

void read_compressed(VkFormat format, const std::byte* base, LaneMask mask,
                     CompressedTexels& texels);

}  // namespace scoria::raster
