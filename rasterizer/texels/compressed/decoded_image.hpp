// A second copy of a compressed image, as plain texels in rows. A level is decoded when it is
// first sampled, by all the threads that want it.
#pragma once

#include <atomic>
#include <condition_variable>
#include <mutex>
#include <span>

#include "common/abi/surface.hpp"
#include "common/limits.hpp"

namespace scoria::raster {

class DecodedImage {
 public:
  // The same levels twice; `decoded` is in rows, and in decoded_format().
  DecodedImage(std::span<const Surface> compressed, std::span<const Surface> decoded);

  const Surface& level(uint32_t index) const { return levels_[index].decoded; }

  // A bit for each level that cannot be read yet.
  uint32_t missing_levels() const { return missing_levels_.load(std::memory_order_acquire); }
  void decode_level(uint32_t index);

  // Follows a write to the compressed image. The box is in texels, and may reach beyond the level.
  void refresh(uint32_t index, VkOffset3D offset, VkExtent3D extent);

 private:
  // The work is shared out in rows of blocks, numbered through all slices.
  struct Level {
    Surface compressed;
    Surface decoded;
    uint32_t rows_claimed = 0;
    uint32_t rows_done = 0;
  };

  Level levels_[kMaxMipLevels];
  std::atomic<uint32_t> missing_levels_;
  std::mutex mutex_;
  std::condition_variable level_done_;
};

}  // namespace scoria::raster
