// Descriptor set layouts and pipeline layouts.
#pragma once

#include <array>
#include <memory>
#include <span>
#include <vector>

#include "common/abi/descriptor.hpp"
#include "icd/object.hpp"
#include "icd/physical/capabilities.hpp"

namespace scoria::icd {

// A set is one array of Descriptors, binding after binding, whether it is allocated, pushed or in a
// descriptor buffer. An inline uniform block is its bytes, rounded up to whole Descriptors.
struct BindingLayout {
  uint32_t number = 0;
  VkDescriptorType type = VK_DESCRIPTOR_TYPE_SAMPLER;
  uint32_t count = 0;          // Of array elements, or of an inline block's bytes.
  uint32_t first = 0;          // Its place in the set.
  uint32_t first_dynamic = 0;  // Its place among the set's dynamic offsets.
  bool variable_count = false;
  std::vector<const Sampler*> immutable_samplers;

  bool operator==(const BindingLayout&) const = default;
  bool is_inline() const { return type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK; }
  bool is_dynamic() const {
    return type == VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC ||
           type == VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC;
  }
};

// Shared, since sets, pipeline layouts and templates may all outlive the Vulkan object.
class SetLayout {
 public:
  explicit SetLayout(const VkDescriptorSetLayoutCreateInfo& info);

  // Sorted by number, without the empty ones.
  std::span<const BindingLayout> bindings() const { return bindings_; }
  // The first binding from this number on, or bindings().end().
  std::span<const BindingLayout>::iterator find(uint32_t number) const;
  uint32_t dynamic_count() const { return dynamic_count_; }

  // The length of a set whose variable-count binding, if it has one, has `variable_count`.
  size_t descriptor_count(uint32_t variable_count) const;
  size_t largest_count() const {
    return bindings_.empty() ? 0 : descriptor_count(bindings_.back().count);
  }

  // Writes null descriptors, immutable samplers and zeroes.
  void initialize(std::span<Descriptor> set) const;

 private:
  std::vector<BindingLayout> bindings_;
  uint32_t dynamic_count_ = 0;
};

struct DescriptorSetLayout : Object<DescriptorSetLayout, VkDescriptorSetLayout> {
  DescriptorSetLayout(const HostAllocator& allocator, const VkDescriptorSetLayoutCreateInfo& info)
      : Object(allocator), layout(std::make_shared<SetLayout>(info)) {}

  std::shared_ptr<const SetLayout> layout;
};

struct PipelineLayout : Object<PipelineLayout, VkPipelineLayout> {
  PipelineLayout(const HostAllocator& allocator, const VkPipelineLayoutCreateInfo& info);

  std::array<std::shared_ptr<const SetLayout>, kMaxDescriptorSets> sets;
};

}  // namespace scoria::icd
