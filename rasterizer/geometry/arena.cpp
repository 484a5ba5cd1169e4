#include "rasterizer/geometry/arena.hpp"

namespace scoria::raster {

std::byte* BlockPool::take() {
  const std::lock_guard lock(mutex_);
  if (taken_ == blocks_.size()) blocks_.emplace_back();
  std::byte* block = blocks_[taken_].at_least(kBlockBytes);
  ++taken_;
  return block;
}

}  // namespace scoria::raster
