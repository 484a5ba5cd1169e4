#include "icd/sparse/sparse_resources.hpp"

#include <algorithm>

namespace scoria::icd {

void SparseResources::add(const VirtualRange& buffer) {
  const std::lock_guard lock(mutex_);
  buffers_.insert(&buffer);
  ++count_;
}

void SparseResources::remove(const VirtualRange& buffer) {
  const std::lock_guard lock(mutex_);
  count_ -= buffers_.erase(&buffer);
}

void SparseResources::add(BlockImage& image) {
  const std::lock_guard lock(mutex_);
  images_[image.data()] = &image;
  ++count_;
}

void SparseResources::remove(BlockImage& image) {
  const std::lock_guard lock(mutex_);
  for (uint32_t block = 0; block < image.block_count(); ++block)
    release({&image, block}, image.may_be_aliased());
  count_ -= images_.erase(image.data());
}

void SparseResources::bind(VirtualRange& range, uint64_t offset, uint64_t bytes,
                           const MemoryBlocks& memory) {
  const std::lock_guard lock(mutex_);
  range.bind(offset, bytes, memory);
}

void SparseResources::release(Use use, bool keeps_texels) {
  const auto found = blocks_.find(use.image->memory_of(use.block));
  if (found == blocks_.end()) return;
  auto& [memory, block] = *found;
  if (block.uses.size() > 1) {
    reconcile(memory, block);
  } else if (keeps_texels) {
    use.image->save(use.block, memory);
    block.has_texels = true;
  }
  std::erase(block.uses, use);
  if (block.uses.size() < 2) aliased_.erase(memory);
  if (block.uses.empty() && !block.has_texels) blocks_.erase(found);
}

void SparseResources::bind(BlockImage& image, uint32_t index, std::byte* memory) {
  const std::lock_guard lock(mutex_);
  if (image.memory_of(index) == memory) return;
  release({&image, index}, true);
  image.set_memory(index, memory);
  if (memory == nullptr) return;

  Block& block = blocks_[memory];
  if (block.uses.size() == 1) block.uses[0].image->save(block.uses[0].block, memory);
  if (!block.uses.empty()) {
    block.has_texels = true;
    aliased_.insert(memory);
  }
  if (block.has_texels) image.restore(index, memory);
  block.uses.push_back({&image, index});
}

void SparseResources::forget(std::span<std::byte> memory) {
  const std::lock_guard lock(mutex_);
  const auto end = blocks_.lower_bound(memory.data() + memory.size());
  for (auto block = blocks_.lower_bound(memory.data()); block != end;
       block = blocks_.erase(block)) {
    for (const Use use : block->second.uses) use.image->set_memory(use.block, nullptr);
    aliased_.erase(block->first);
  }
}

void SparseResources::note_write(const raster::SurfacePoint& corner, VkExtent3D extent) {
  if (is_empty()) return;
  const std::lock_guard lock(mutex_);
  auto found = images_.upper_bound(corner.surface.data);
  if (found != images_.begin() && (--found)->second->holds(corner.surface.data))
    found->second->drop_unbound(corner, extent);
}

// Takes the bytes that any use has changed.
void SparseResources::reconcile(std::byte* memory, const Block& block) {
  const std::vector<std::byte> agreed(memory, memory + kSparseBlockBytes);
  std::vector<std::byte> seen;
  bool has_changed = false;
  for (const Use use : block.uses) {
    seen = agreed;
    use.image->save(use.block, seen.data());
    if (seen == agreed) continue;
    has_changed = true;
    for (uint32_t i = 0; i < kSparseBlockBytes; ++i)
      memory[i] = seen[i] != agreed[i] ? seen[i] : memory[i];
  }
  for (const Use use : block.uses) {
    if (!has_changed) break;
    seen.assign(memory, memory + kSparseBlockBytes);
    use.image->save(use.block, seen.data());
    // The one that is being written, perhaps by another queue, is left alone.
    if (!std::equal(seen.begin(), seen.end(), memory)) use.image->restore(use.block, memory);
  }
}

void SparseResources::settle() {
  if (is_empty()) return;
  const std::lock_guard lock(mutex_);
  for (const VirtualRange* buffer : buffers_) buffer->forget_unbound_writes();
  for (std::byte* memory : aliased_) reconcile(memory, blocks_[memory]);
}

}  // namespace scoria::icd
