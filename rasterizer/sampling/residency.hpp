// Which texels of a sparse image have memory.
#pragma once

#include <array>
#include <atomic>
#include <cstdint>

#include "common/abi/texture.hpp"

namespace scoria::raster {

// The blocks of one level. A level in the mip tail is one block, whatever its size.
struct BlockGrid {
  const std::atomic<bool>* is_bound = nullptr;  // By slice, row and column.
  std::array<uint32_t, 3> shifts = {};          // From elements and slices to blocks.
  std::array<uint32_t, 3> counts = {};

  uint32_t index_of(uint32_t x, uint32_t y, uint32_t slice) const {
    return ((slice >> shifts[2]) * counts[1] + (y >> shifts[1])) * counts[0] + (x >> shifts[0]);
  }
};

struct SparseView {
  const BlockGrid* levels = nullptr;  // From the view's first.
  uint32_t first_slice = 0;
  // The routines that write to any texel.
  TexelRoutine write = nullptr;
  TexelRoutine locate = nullptr;
};

// Coordinates count texels of the view, and lie within it.
bool is_resident(const Texture& texture, uint32_t level, uint32_t x, uint32_t y, uint32_t slice);

// For Texture::find_absent with kAsFetch. A texel that is out of bounds is not absent.
LaneMask find_absent_texels(const Texture& texture, const TexelRequest& request, uint32_t operands);

// Has a prepared texture report absent texels, and drop writes to them. It keeps `view`.
void make_sparse(Texture& texture, SparseView& view);

}  // namespace scoria::raster
