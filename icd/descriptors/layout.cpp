#include "icd/descriptors/layout.hpp"

#include <algorithm>

#include "common/arithmetic.hpp"
#include "icd/descriptors/update.hpp"
#include "icd/device.hpp"
#include "icd/generated/entry_points.hpp"
#include "icd/resources/sampler.hpp"
#include "icd/structures.hpp"

namespace scoria::icd {
namespace {

uint64_t descriptors_needed(VkDescriptorType type, uint64_t count) {
  return type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK ? divide_up(count, sizeof(Descriptor))
                                                         : count;
}

bool has_variable_count(const VkDescriptorSetLayoutCreateInfo& info, uint32_t index) {
  const auto* flags = find_in_chain<VkDescriptorSetLayoutBindingFlagsCreateInfo>(info.pNext);
  return flags != nullptr && index < flags->bindingCount &&
         (flags->pBindingFlags[index] & VK_DESCRIPTOR_BINDING_VARIABLE_DESCRIPTOR_COUNT_BIT) != 0;
}

std::vector<const Sampler*> immutable_samplers(const VkDescriptorSetLayoutBinding& binding) {
  std::vector<const Sampler*> samplers;
  if (takes_sampler(binding.descriptorType) && binding.pImmutableSamplers != nullptr) {
    for (VkSampler sampler : std::span(binding.pImmutableSamplers, binding.descriptorCount)) {
      samplers.push_back(&SamplerObject::from(sampler)->state);
    }
  }
  return samplers;
}

}  // namespace

SetLayout::SetLayout(const VkDescriptorSetLayoutCreateInfo& info) {
  for (uint32_t i = 0; i < info.bindingCount; ++i) {
    const VkDescriptorSetLayoutBinding& binding = info.pBindings[i];
    if (binding.descriptorCount == 0) continue;
    bindings_.push_back({.number = binding.binding,
                         .type = binding.descriptorType,
                         .count = binding.descriptorCount,
                         .variable_count = has_variable_count(info, i),
                         .immutable_samplers = immutable_samplers(binding)});
  }
  std::ranges::sort(bindings_, {}, &BindingLayout::number);

  uint64_t next = 0;
  for (BindingLayout& binding : bindings_) {
    if (next > UINT32_MAX) throw Error{VK_ERROR_OUT_OF_DEVICE_MEMORY};
    binding.first = static_cast<uint32_t>(next);
    binding.first_dynamic = dynamic_count_;
    next += descriptors_needed(binding.type, binding.count);
    if (binding.is_dynamic()) dynamic_count_ += binding.count;
  }
}

std::span<const BindingLayout>::iterator SetLayout::find(uint32_t number) const {
  return std::ranges::lower_bound(bindings(), number, {}, &BindingLayout::number);
}

size_t SetLayout::descriptor_count(uint32_t variable_count) const {
  if (bindings_.empty()) return 0;
  const BindingLayout& last = bindings_.back();
  return last.first +
         descriptors_needed(last.type, last.variable_count ? variable_count : last.count);
}

void SetLayout::initialize(std::span<Descriptor> set) const {
  for (const BindingLayout& binding : bindings_) {
    std::span<Descriptor> own = set.subspan(binding.first);
    own = own.first(std::min<size_t>(own.size(), descriptors_needed(binding.type, binding.count)));
    if (binding.is_inline()) {
      std::ranges::fill(std::as_writable_bytes(own), std::byte{0});
      continue;
    }
    std::ranges::fill(own, null_descriptor(binding.type));
    for (size_t i = 0; i < std::min(own.size(), binding.immutable_samplers.size()); ++i) {
      own[i].image.sampler = binding.immutable_samplers[i];
    }
  }
}

PipelineLayout::PipelineLayout(const HostAllocator& allocator,
                               const VkPipelineLayoutCreateInfo& info)
    : Object(allocator) {
  for (uint32_t i = 0; i < std::min(info.setLayoutCount, kMaxDescriptorSets); ++i) {
    if (const auto* set = DescriptorSetLayout::from(info.pSetLayouts[i])) sets[i] = set->layout;
  }
}

VkResult api::CreateDescriptorSetLayout(VkDevice device,
                                        const VkDescriptorSetLayoutCreateInfo* info,
                                        const VkAllocationCallbacks* callbacks,
                                        VkDescriptorSetLayout* layout) {
  return DescriptorSetLayout::create_handle(layout, object_allocator(device, callbacks), *info);
}

void api::DestroyDescriptorSetLayout(VkDevice, VkDescriptorSetLayout layout,
                                     const VkAllocationCallbacks* callbacks) {
  DescriptorSetLayout::destroy(layout, callbacks);
}

void api::GetDescriptorSetLayoutSupport(VkDevice, const VkDescriptorSetLayoutCreateInfo* info,
                                        VkDescriptorSetLayoutSupport* support) {
  uint64_t fixed = 0;
  const VkDescriptorSetLayoutBinding* variable = nullptr;
  for (uint32_t i = 0; i < info->bindingCount; ++i) {
    const VkDescriptorSetLayoutBinding& binding = info->pBindings[i];
    if (has_variable_count(*info, i)) {
      variable = &binding;
    } else {
      fixed += binding.descriptorType == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK
                   ? 1
                   : binding.descriptorCount;
    }
  }

  uint32_t room = 0;
  if (variable != nullptr && fixed <= kMaxDescriptorsInSet) {
    room = variable->descriptorType == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK
               ? kMaxInlineUniformBytes
               : kMaxDescriptorsInSet - static_cast<uint32_t>(fixed);
  }
  support->supported =
      fixed <= kMaxDescriptorsInSet && (variable == nullptr || variable->descriptorCount <= room);
  if (auto* counts =
          find_in_chain<VkDescriptorSetVariableDescriptorCountLayoutSupport>(support->pNext)) {
    counts->maxVariableDescriptorCount = room;
  }
}

VkResult api::CreatePipelineLayout(VkDevice device, const VkPipelineLayoutCreateInfo* info,
                                   const VkAllocationCallbacks* callbacks,
                                   VkPipelineLayout* layout) {
  return PipelineLayout::create_handle(layout, object_allocator(device, callbacks), *info);
}

void api::DestroyPipelineLayout(VkDevice, VkPipelineLayout layout,
                                const VkAllocationCallbacks* callbacks) {
  PipelineLayout::destroy(layout, callbacks);
}

}  // namespace scoria::icd
