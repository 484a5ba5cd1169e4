// Descriptor sets.
#pragma once

#include <memory>
#include <span>

#include "icd/descriptors/layout.hpp"

namespace scoria::icd {

// The descriptors of an allocated or a pushed set.
struct SetContents {
  const SetLayout* layout = nullptr;
  std::span<Descriptor> descriptors;
};

class DescriptorSet : public Object<DescriptorSet, VkDescriptorSet> {
 public:
  DescriptorSet(const HostAllocator& allocator, std::shared_ptr<const SetLayout> layout,
                uint32_t variable_count);

  SetContents contents() {
    return {layout_.get(), std::span(storage_).first(storage_.size() - kPadding)};
  }

  size_t index_in_pool = 0;

 private:
  // Whole-vector loads may run past the end of an inline block.
  static constexpr size_t kPadding = sizeof(Register) / sizeof(Descriptor);

  std::shared_ptr<const SetLayout> layout_;
  HostVector<Descriptor> storage_;
};

}  // namespace scoria::icd
