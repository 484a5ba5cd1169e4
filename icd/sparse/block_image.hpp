// A partially resident image.
//
// A row of a standard block is shorter than a page, so blocks cannot be mapped into the layout that
// every kernel reads. Instead the texels lie in that layout, in pages of the image's own, and a
// block's device memory holds them only while they are needed elsewhere; see sparse_resources.hpp.
#pragma once

#include <memory>
#include <vector>

#include "icd/sparse/block_layout.hpp"
#include "icd/sparse/virtual_range.hpp"
#include "rasterizer/sampling/residency.hpp"
#include "rasterizer/transfer/transfer.hpp"

namespace scoria::icd {

class BlockImage {
 public:
  BlockImage(const VkImageCreateInfo& info, const ImageLayout& layout);

  const BlockLayout& blocks() const { return blocks_; }
  std::byte* data() const { return pages_.data(); }
  bool holds(const std::byte* address) const {
    return address >= data() && address < data() + pages_.size();
  }
  const raster::BlockGrid* grids() const { return grids_.data(); }
  bool may_be_aliased() const { return may_be_aliased_; }

  uint32_t block_count() const { return static_cast<uint32_t>(memories_.size()); }
  std::byte* memory_of(uint32_t block) const { return memories_[block]; }
  // The block's texels become zeroes.
  void set_memory(uint32_t block, std::byte* memory);
  void save(uint32_t block, std::byte* to) const;
  void restore(uint32_t block, const std::byte* from) const;

  // Zeroes what a transfer or a pass wrote to blocks without memory.
  void drop_unbound(const raster::SurfacePoint& corner, VkExtent3D extent) const;

  // Calls visit(block) for those that a box of texels touches, along x first.
  template <class Visit>
  void for_each_block(uint32_t level, VkOffset3D offset, VkExtent3D extent, Visit visit) const {
    const VkExtent3D& shape = blocks_.shape;
    const auto& count = blocks_.counts[level];
    const auto range = [&](uint32_t axis, uint32_t start, uint32_t length, uint32_t size) {
      return std::pair(start / size, std::min((start + length + size - 1) / size, count[axis]));
    };
    const auto [left, right] = range(0, offset.x, extent.width, shape.width);
    const auto [top, bottom] = range(1, offset.y, extent.height, shape.height);
    const auto [front, back] = range(2, offset.z, extent.depth, shape.depth);
    for (uint32_t z = front; z < back; ++z) {
      for (uint32_t y = top; y < bottom; ++y) {
        for (uint32_t x = left; x < right; ++x)
          visit(blocks_.first_blocks[level] + (z * count[1] + y) * count[0] + x);
      }
    }
  }

 private:
  // Calls visit(texels, bytes, offset in the block) for each run of bytes of `count` blocks that
  // lie side by side.
  template <class Visit>
  void for_each_run(uint32_t block, uint32_t count, Visit visit) const;
  void zero(uint32_t block, uint32_t count) const;
  uint32_t first_in_tail() const { return blocks_.first_blocks[blocks_.tail_level]; }

  ImageLayout layout_;
  BlockLayout blocks_;
  VirtualRange pages_;
  bool may_be_aliased_;
  std::vector<std::byte*> memories_;
  std::vector<std::atomic<bool>> is_bound_;  // The tail has one flag, for all of its blocks.
  std::array<raster::BlockGrid, kMaxMipLevels> grids_;
};

}  // namespace scoria::icd
