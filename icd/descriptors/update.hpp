// Writing descriptors, directly or through a template.
#pragma once

#include "icd/descriptors/descriptor_set.hpp"

namespace scoria::icd {

inline bool takes_sampler(VkDescriptorType type) {
  return type == VK_DESCRIPTOR_TYPE_SAMPLER || type == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;
}

bool holds_buffer(VkDescriptorType type);
bool holds_image(VkDescriptorType type);  // Or a sampler, or a texel buffer.
Descriptor null_descriptor(VkDescriptorType type);

Descriptor buffer_descriptor(std::span<std::byte> range);
Descriptor image_descriptor(VkDescriptorType type, const VkDescriptorImageInfo& info,
                            bool ignores_sampler = false);

void write_descriptors(const SetContents& set, const VkWriteDescriptorSet& write);

class UpdateTemplate : public Object<UpdateTemplate, VkDescriptorUpdateTemplate> {
 public:
  UpdateTemplate(const HostAllocator& allocator, const VkDescriptorUpdateTemplateCreateInfo& info);

  // Of a template for push descriptors.
  VkPipelineBindPoint bind_point() const { return bind_point_; }
  void apply(const SetContents& set, const void* data) const;

 private:
  VkPipelineBindPoint bind_point_ = VK_PIPELINE_BIND_POINT_GRAPHICS;
  HostVector<VkDescriptorUpdateTemplateEntry> entries_;
};

}  // namespace scoria::icd
