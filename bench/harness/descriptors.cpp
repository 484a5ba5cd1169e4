// Bindings, and the Device's descriptor sets and layouts.
#include "bench/harness/device.hpp"

namespace scoria::harness {
namespace {

Binding image_binding(VkDescriptorType type, VkImageView view, VkSampler sampler = VK_NULL_HANDLE) {
  return {.type = type, .images = {{sampler, view, VK_IMAGE_LAYOUT_GENERAL}}};
}

template <typename T>
void append(std::vector<T>& to, const std::vector<T>& from) {
  to.insert(to.end(), from.begin(), from.end());
}

}  // namespace

uint32_t Binding::count() const {
  return buffers.size() + images.size() + texel_buffers.size() + structures.size();
}

Binding uniform_buffer(VkBuffer buffer, VkDeviceSize offset, VkDeviceSize size) {
  return {.type = VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, .buffers = {{buffer, offset, size}}};
}

Binding storage_buffer(VkBuffer buffer, VkDeviceSize offset, VkDeviceSize size) {
  return {.type = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, .buffers = {{buffer, offset, size}}};
}

Binding uniform_texel_buffer(VkBufferView view) {
  return {.type = VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER, .texel_buffers = {view}};
}

Binding storage_texel_buffer(VkBufferView view) {
  return {.type = VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER, .texel_buffers = {view}};
}

Binding combined_sampler(VkImageView view, VkSampler sampler) {
  return image_binding(VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, view, sampler);
}

Binding sampled_image(VkImageView view) {
  return image_binding(VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE, view);
}

Binding separate_sampler(VkSampler sampler) {
  return image_binding(VK_DESCRIPTOR_TYPE_SAMPLER, VK_NULL_HANDLE, sampler);
}

Binding storage_image(VkImageView view) {
  return image_binding(VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, view);
}

Binding input_attachment(VkImageView view) {
  return image_binding(VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT, view);
}

Binding array_of(const std::vector<Binding>& elements) {
  Binding array{.type = elements.at(0).type};
  for (const Binding& element : elements) {
    append(array.buffers, element.buffers);
    append(array.images, element.images);
    append(array.texel_buffers, element.texel_buffers);
  }
  return array;
}

std::vector<VkWriteDescriptorSet> descriptor_writes(const std::vector<Binding>& bindings,
                                                    VkDescriptorSet set) {
  std::vector<VkWriteDescriptorSet> writes;
  for (uint32_t index = 0; index < bindings.size(); ++index) {
    const Binding& binding = bindings[index];
    if (binding.type == VK_DESCRIPTOR_TYPE_SAMPLER && binding.immutable_samplers) continue;
    binding.structure_write = {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET_ACCELERATION_STRUCTURE_KHR,
                               nullptr, binding.count(), binding.structures.data()};
    writes.push_back({.sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
                      .pNext = binding.structures.empty() ? nullptr : &binding.structure_write,
                      .dstSet = set,
                      .dstBinding = index,
                      .descriptorCount = binding.count(),
                      .descriptorType = binding.type,
                      .pImageInfo = binding.images.data(),
                      .pBufferInfo = binding.buffers.data(),
                      .pTexelBufferView = binding.texel_buffers.data()});
  }
  return writes;
}

VkDescriptorSetLayout Device::set_layout(const std::vector<Binding>& bindings,
                                         VkDescriptorSetLayoutCreateFlags flags) {
  std::vector<std::vector<VkSampler>> samplers(bindings.size());
  std::vector<VkDescriptorSetLayoutBinding> entries;
  for (uint32_t index = 0; index < bindings.size(); ++index) {
    const Binding& binding = bindings[index];
    for (const auto& image : binding.images) samplers[index].push_back(image.sampler);
    const VkShaderStageFlags stages = binding.type == VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT
                                          ? VK_SHADER_STAGE_FRAGMENT_BIT
                                          : VK_SHADER_STAGE_ALL;
    entries.push_back({index, binding.type, binding.count(), stages,
                       binding.immutable_samplers ? samplers[index].data() : nullptr});
  }
  return create(vkCreateDescriptorSetLayout, vkDestroyDescriptorSetLayout,
                {.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO,
                 .flags = flags,
                 .bindingCount = uint32_t(entries.size()),
                 .pBindings = entries.data()});
}

VkDescriptorSet Device::allocate_set(VkDescriptorSetLayout layout,
                                     const std::vector<Binding>& bindings) {
  constexpr uint32_t kMaxPlanes = 3;  // A YCbCr sampler may take a descriptor for each plane.
  std::vector<VkDescriptorPoolSize> sizes;
  for (const Binding& binding : bindings) {
    sizes.push_back(
        {binding.type, binding.count() * (binding.immutable_samplers ? kMaxPlanes : 1)});
  }
  const VkDescriptorSetAllocateInfo info{
      .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO,
      .descriptorPool = create(vkCreateDescriptorPool, vkDestroyDescriptorPool,
                               {.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO,
                                .maxSets = 1,
                                .poolSizeCount = uint32_t(sizes.size()),
                                .pPoolSizes = sizes.data()}),
      .descriptorSetCount = 1,
      .pSetLayouts = &layout};
  VkDescriptorSet set = VK_NULL_HANDLE;
  check(vkAllocateDescriptorSets(device_, &info, &set));
  return set;
}

VkDescriptorSet Device::descriptor_set(VkDescriptorSetLayout layout,
                                       const std::vector<Binding>& bindings) {
  const VkDescriptorSet set = allocate_set(layout, bindings);
  const std::vector<VkWriteDescriptorSet> writes = descriptor_writes(bindings, set);
  vkUpdateDescriptorSets(device_, writes.size(), writes.data(), 0, nullptr);
  return set;
}

VkPipelineLayout Device::pipeline_layout(const std::vector<VkDescriptorSetLayout>& sets) {
  const VkPushConstantRange range{VK_SHADER_STAGE_ALL, 0, kPushConstantBytes};
  return create(vkCreatePipelineLayout, vkDestroyPipelineLayout,
                {.sType = VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO,
                 .setLayoutCount = uint32_t(sets.size()),
                 .pSetLayouts = sets.data(),
                 .pushConstantRangeCount = 1,
                 .pPushConstantRanges = &range});
}

}  // namespace scoria::harness
