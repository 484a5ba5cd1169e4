#include "icd/commands/arena.hpp"

#include "common/lanes.hpp"
#include "common/limits.hpp"

namespace scoria::icd {

void Arena::reset() {
  next_block_ = 0;
  free_ = {};
}

void Arena::release() {
  for (const std::span<std::byte> block : blocks_) allocator_.free(block.data());
  blocks_.clear();
  reset();
}

void Arena::take_block(size_t least_bytes) {
  while (next_block_ < blocks_.size() && blocks_[next_block_].size() < least_bytes) ++next_block_;
  if (next_block_ == blocks_.size()) {
    // Only the push constants in use are copied, and a shader may read past them.
    constexpr size_t kPaddingBytes = kMaxPushConstantBytes + sizeof(Register);
    const size_t bytes = std::max(least_bytes, size_t{4096} << std::min<size_t>(blocks_.size(), 6));
    if (blocks_.size() == blocks_.capacity()) blocks_.reserve(blocks_.size() * 2 + 4);
    blocks_.emplace_back(
        static_cast<std::byte*>(allocator_.allocate(bytes + kPaddingBytes, kAlignment)), bytes);
  }
  free_ = blocks_[next_block_++];
}

}  // namespace scoria::icd
