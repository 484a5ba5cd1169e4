#include "icd/resources/decoded_copy.hpp"

#include <sys/mman.h>

#include "icd/physical/capabilities.hpp"
#include "icd/structures.hpp"
#include "rasterizer/texels/compressed/block_cache.hpp"

namespace scoria::icd {
namespace {

std::atomic<uint64_t> reserved_bytes;

bool changes_only_by_copies(const VkImageCreateInfo& info) {
  constexpr VkImageCreateFlags kOtherWays = VK_IMAGE_CREATE_ALIAS_BIT |
                                            VK_IMAGE_CREATE_BLOCK_TEXEL_VIEW_COMPATIBLE_BIT |
                                            VK_IMAGE_CREATE_SPARSE_BINDING_BIT;
  const auto* external = find_in_chain<VkExternalMemoryImageCreateInfo>(info.pNext);
  return info.tiling == VK_IMAGE_TILING_OPTIMAL && (info.flags & kOtherWays) == 0 &&
         (external == nullptr || external->handleTypes == 0);
}

uint64_t mapped_bytes(const ImageLayout& layout) {
  return layout.total_bytes() + 2 * kMemoryPaddingBytes;
}

}  // namespace

std::unique_ptr<DecodedCopy> DecodedCopy::reserve(const VkImageCreateInfo& info,
                                                  uint64_t budget_bytes) {
  if (!format_info(info.format).compressed || info.imageType == VK_IMAGE_TYPE_1D ||
      (info.usage & VK_IMAGE_USAGE_SAMPLED_BIT) == 0 || !changes_only_by_copies(info)) {
    return nullptr;
  }
  VkImageCreateInfo decoded = info;
  decoded.format = raster::decoded_format(info.format);
  const ImageLayout layout(decoded);
  const uint64_t bytes = mapped_bytes(layout);
  if (bytes >= kLaneReachBytes) return nullptr;

  if ((reserved_bytes += bytes) <= budget_bytes) {
    // Levels that are never sampled stay untouched, and take no memory.
    void* mapping =
        mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (mapping != MAP_FAILED) return std::make_unique<DecodedCopy>(layout, mapping);
  }
  reserved_bytes -= bytes;
  return nullptr;
}

DecodedCopy::~DecodedCopy() {
  munmap(mapping_, mapped_bytes(layout_));
  reserved_bytes -= mapped_bytes(layout_);
}

void DecodedCopy::bind(std::span<const Surface> compressed_levels) {
  static_assert(kMemoryPaddingBytes % kMemoryAlignment == 0);
  Surface levels[kMaxMipLevels];
  for (uint32_t i = 0; i < layout_.level_count(); ++i) {
    levels[i] = layout_.surface(0, i);
    levels[i].data =
        static_cast<std::byte*>(mapping_) + kMemoryPaddingBytes + layout_.level_offset(0, i);
  }
  image_.emplace(compressed_levels, levels);
}

}  // namespace scoria::icd
