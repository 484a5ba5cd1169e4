// The sparse resources of a device that need upkeep. Without any, that costs one load.
#pragma once

#include <atomic>
#include <map>
#include <mutex>
#include <set>
#include <span>
#include <vector>

#include "icd/sparse/block_image.hpp"

namespace scoria::icd {

class SparseResources {
 public:
  // For partially resident buffers.
  void add(const VirtualRange& buffer);
  void remove(const VirtualRange& buffer);
  void add(BlockImage& image);
  void remove(BlockImage& image);

  void bind(VirtualRange& range, uint64_t offset, uint64_t bytes, const MemoryBlocks& memory);
  // A block's texels go to its memory when it is unbound, and come from there when it is next
  // bound.
  void bind(BlockImage& image, uint32_t block, std::byte* memory);
  // For memory that is about to be freed.
  void forget(std::span<std::byte> memory);

  bool is_empty() const { return count_.load(std::memory_order_relaxed) == 0; }
  // After a transfer or a pass has written a part of any image.
  void note_write(const raster::SurfacePoint& corner, VkExtent3D extent);
  // For a barrier, or the end of a submission. Drops writes to what buffers have not bound, and
  // passes those to a block on to the images that alias it.
  void settle();

 private:
  struct Use {
    BlockImage* image;
    uint32_t block;
    bool operator==(const Use&) const = default;
  };
  // One block of device memory.
  struct Block {
    std::vector<Use> uses;
    bool has_texels = false;  // With several uses, they are those that all last agreed on.
  };

  void release(Use use, bool keeps_texels);
  void reconcile(std::byte* memory, const Block& block);

  std::mutex mutex_;
  std::atomic<uint32_t> count_ = 0;
  std::set<const VirtualRange*> buffers_;
  std::map<const std::byte*, BlockImage*> images_;  // By address.
  std::map<std::byte*, Block> blocks_;
  std::set<std::byte*> aliased_;
};

}  // namespace scoria::icd
