// Where the texels of one mip level of one plane lie in memory.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstddef>
#include <cstdint>

namespace scoria {

inline constexpr uint32_t kCellSize = 4;

// The place of (x, y) within its 4x4 cell. Cells are in Z order, so each 2x2 quad is contiguous
// and a cell has the lane order of a fragment batch.
constexpr uint32_t index_in_cell(uint32_t x, uint32_t y) {
  return (x & 1) | (y & 1) << 1 | (x & 2) << 1 | (y & 2) << 2;
}

// An element is a texel, or a block of a compressed or subsampled format. A tiled surface is rows
// of 4x4-element cells, padded to whole cells and aligned to 64 bytes. Other surfaces are rows of
// elements: linear images, 1D images and buffers.
struct Surface {
  std::byte* data = nullptr;
  uint64_t slice_pitch = 0;   // Bytes between array layers, or between depth slices.
  uint64_t sample_pitch = 0;  // Bytes between the samples of a slice; each is a whole picture.
  uint32_t row_pitch = 0;     // Bytes between rows of cells if tiled, else of elements.
  uint32_t width = 0;         // In texels.
  uint32_t height = 0;
  uint32_t slices = 0;
  VkFormat format = VK_FORMAT_UNDEFINED;  // Of this plane alone: never depth with stencil.
  uint8_t element_bytes = 0;
  uint8_t samples = 1;
  bool tiled = false;

  // x and y count elements.
  std::byte* element(uint32_t x, uint32_t y, uint32_t slice = 0, uint32_t sample = 0) const {
    std::byte* picture = data + slice * slice_pitch + sample * sample_pitch;
    if (!tiled) return picture + size_t{y} * row_pitch + size_t{x} * element_bytes;
    const size_t index = size_t{x / kCellSize} * kCellSize * kCellSize + index_in_cell(x, y);
    return picture + size_t{y / kCellSize} * row_pitch + index * element_bytes;
  }
};

}  // namespace scoria
