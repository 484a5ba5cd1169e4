#include "icd/descriptors/descriptor_set.hpp"

#include "icd/child_list.hpp"
#include "icd/device.hpp"
#include "icd/generated/entry_points.hpp"
#include "icd/structures.hpp"

namespace scoria::icd {
namespace {

// Sets take host memory as they need it, so a pool never runs out or fragments.
struct DescriptorPool : Object<DescriptorPool, VkDescriptorPool> {
  explicit DescriptorPool(const HostAllocator& allocator)
      : Object(allocator), sets(this->allocator()) {}

  ChildList<DescriptorSet> sets;
};

}  // namespace

DescriptorSet::DescriptorSet(const HostAllocator& allocator,
                             std::shared_ptr<const SetLayout> layout, uint32_t variable_count)
    : Object(allocator),
      layout_(std::move(layout)),
      storage_(layout_->descriptor_count(variable_count) + kPadding, this->allocator()) {
  layout_->initialize(contents().descriptors);
}

VkResult api::CreateDescriptorPool(VkDevice device, const VkDescriptorPoolCreateInfo*,
                                   const VkAllocationCallbacks* callbacks, VkDescriptorPool* pool) {
  return DescriptorPool::create_handle(pool, object_allocator(device, callbacks));
}

void api::DestroyDescriptorPool(VkDevice, VkDescriptorPool pool,
                                const VkAllocationCallbacks* callbacks) {
  DescriptorPool::destroy(pool, callbacks);
}

VkResult api::ResetDescriptorPool(VkDevice, VkDescriptorPool pool, VkDescriptorPoolResetFlags) {
  DescriptorPool::from(pool)->sets.clear();
  return VK_SUCCESS;
}

VkResult api::AllocateDescriptorSets(VkDevice, const VkDescriptorSetAllocateInfo* info,
                                     VkDescriptorSet* sets) {
  DescriptorPool& pool = *DescriptorPool::from(info->descriptorPool);
  const auto* counts =
      find_in_chain<VkDescriptorSetVariableDescriptorCountAllocateInfo>(info->pNext);
  pool.sets.create_all(std::span(sets, info->descriptorSetCount), [&](size_t i) {
    const bool counted = counts != nullptr && i < counts->descriptorSetCount;
    return DescriptorSet::create(pool.allocator(),
                                 DescriptorSetLayout::from(info->pSetLayouts[i])->layout,
                                 counted ? counts->pDescriptorCounts[i] : 0);
  });
  return VK_SUCCESS;
}

VkResult api::FreeDescriptorSets(VkDevice, VkDescriptorPool pool, uint32_t count,
                                 const VkDescriptorSet* sets) {
  for (VkDescriptorSet set : std::span(sets, count))
    DescriptorPool::from(pool)->sets.destroy(DescriptorSet::from(set));
  return VK_SUCCESS;
}

}  // namespace scoria::icd
