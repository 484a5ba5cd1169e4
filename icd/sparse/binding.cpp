// vkQueueBindSparse. Bindings are checked when they are submitted, and made in the queue's order.
#include <numeric>

#include "common/arithmetic.hpp"
#include "icd/generated/entry_points.hpp"
#include "icd/queues/queue.hpp"
#include "icd/resources/buffer.hpp"
#include "icd/resources/image.hpp"
#include "icd/resources/memory.hpp"

namespace scoria::icd {
namespace {

class BindReader {
 public:
  BindReader(Device& device, Batch& batch) : device_(device), batch_(batch) {}

  void read(const VkBindSparseInfo& info) {
    for (const auto& each : std::span(info.pBufferBinds, info.bufferBindCount)) {
      for (const VkSparseMemoryBind& bind : std::span(each.pBinds, each.bindCount))
        add(Buffer::from(each.buffer)->sparse_range.get(), bind);
    }
    for (const auto& each : std::span(info.pImageOpaqueBinds, info.imageOpaqueBindCount)) {
      const Image& image = *Image::from(each.image);
      for (const VkSparseMemoryBind& bind : std::span(each.pBinds, each.bindCount))
        image.block_image() != nullptr ? add(*image.block_image(), bind)
                                       : add(image.sparse_range(), bind);
    }
    for (const auto& each : std::span(info.pImageBinds, info.imageBindCount)) {
      for (const VkSparseImageMemoryBind& bind : std::span(each.pBinds, each.bindCount))
        add(Image::from(each.image)->block_image(), bind);
    }
  }

 private:
  void require(bool condition, std::string_view problem) const {
    if (condition) return;
    device_.report(VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT, problem);
    throw Error{VK_ERROR_VALIDATION_FAILED_EXT};
  }

  MemoryBlocks find_memory(VkDeviceMemory handle, uint64_t offset, uint64_t bytes) const {
    const DeviceMemory* memory = DeviceMemory::from(handle);
    if (memory == nullptr) return {};
    require(memory->serves_sparse_resources(),
            "a sparse resource is bound to memory of a type that its requirements do not list");
    const uint64_t size = align_up(memory->size(), kSparseBlockBytes);
    require(offset % kSparseBlockBytes == 0 && offset <= size && bytes <= size - offset,
            "a sparse binding is not whole blocks of its memory");
    const SharedMemory* file = memory->shared();
    return {memory->data() + offset, file != nullptr ? file->descriptor() : -1, offset};
  }

  // Gives its size in whole blocks.
  uint64_t check_range(const VkSparseMemoryBind& bind, uint64_t resource_bytes) const {
    require(bind.resourceOffset % kSparseBlockBytes == 0 && bind.resourceOffset <= resource_bytes &&
                bind.size <= resource_bytes - bind.resourceOffset,
            "a sparse binding is not whole blocks of its resource");
    return align_up(bind.size, kSparseBlockBytes);
  }

  void add(VirtualRange* range, const VkSparseMemoryBind& bind) {
    require(range != nullptr, "a sparse binding names a resource that is not sparse");
    const uint64_t bytes = check_range(bind, range->size());
    const MemoryBlocks memory = find_memory(bind.memory, bind.memoryOffset, bytes);
    if (bytes == 0) return;
    batch_.actions.emplace_back([=, &sparse = device_.sparse_resources()] {
      sparse.bind(*range, bind.resourceOffset, bytes, memory);
    });
  }

  void add(BlockImage& image, const VkSparseMemoryBind& bind) {
    std::vector<uint32_t> blocks(check_range(bind, image.blocks().total_bytes()) /
                                 kSparseBlockBytes);
    std::iota(blocks.begin(), blocks.end(), bind.resourceOffset / kSparseBlockBytes);
    add(image, std::move(blocks), bind.memory, bind.memoryOffset);
  }

  void add(BlockImage* image, const VkSparseImageMemoryBind& bind) {
    require(image != nullptr && bind.subresource.mipLevel < image->blocks().tail_level,
            "a sparse image binding names a level that has no blocks");
    VkOffset3D offset = bind.offset;
    offset.z += static_cast<int32_t>(bind.subresource.arrayLayer);
    std::vector<uint32_t> blocks;
    image->for_each_block(bind.subresource.mipLevel, offset, bind.extent,
                          [&](uint32_t block) { blocks.push_back(block); });
    add(*image, std::move(blocks), bind.memory, bind.memoryOffset);
  }

  void add(BlockImage& image, std::vector<uint32_t> blocks, VkDeviceMemory handle,
           uint64_t offset) {
    std::byte* memory = find_memory(handle, offset, blocks.size() * kSparseBlockBytes).address;
    batch_.actions.emplace_back([&image, memory, blocks = std::move(blocks),
                                 &sparse = device_.sparse_resources()] {
      for (size_t i = 0; i < blocks.size(); ++i)
        sparse.bind(image, blocks[i], memory != nullptr ? memory + i * kSparseBlockBytes : nullptr);
    });
  }

  Device& device_;
  Batch& batch_;
};

}  // namespace

VkResult api::QueueBindSparse(VkQueue handle, uint32_t count, const VkBindSparseInfo* infos,
                              VkFence fence) {
  Queue& queue = *Queue::from(handle);
  std::list<Batch> batches;
  for (const VkBindSparseInfo& info : std::span(infos, count)) {
    batches.push_back(read_semaphores(info.pNext, {info.pWaitSemaphores, info.waitSemaphoreCount},
                                      {info.pSignalSemaphores, info.signalSemaphoreCount}));
    BindReader(queue.device(), batches.back()).read(info);
  }
  return queue.submit(std::move(batches), fence);
}

}  // namespace scoria::icd
