// VK_EXT_descriptor_buffer: the application holds sets in its own buffers.
#include "icd/commands/command_buffer.hpp"
#include "icd/descriptors/update.hpp"
#include "icd/device.hpp"
#include "icd/generated/entry_points.hpp"
#include "icd/structures.hpp"

namespace scoria::icd {
namespace {

std::span<std::byte> range_of(const VkDescriptorAddressInfoEXT* info) {
  if (info == nullptr || info->address == 0) return {};
  return {host_address(info->address), info->range};
}

Descriptor make_descriptor(Device& device, VkDescriptorType type, const VkDescriptorDataEXT& data) {
  switch (type) {
    case VK_DESCRIPTOR_TYPE_SAMPLER: return image_descriptor(type, {.sampler = *data.pSampler});
    case VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR:
      return {.structure = {data.accelerationStructure}};
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER: return buffer_descriptor(range_of(data.pStorageBuffer));
    case VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER: {
      Descriptor descriptor = null_descriptor(type);
      if (const std::span<std::byte> range = range_of(data.pStorageTexelBuffer); !range.empty()) {
        descriptor.image.texture = &device.texel_textures().find(
            range, data.pStorageTexelBuffer->format, device.settings().tier);
      }
      return descriptor;
    }
    default:
      return data.pSampledImage != nullptr ? image_descriptor(type, *data.pSampledImage)
                                           : null_descriptor(type);
  }
}

}  // namespace

void api::GetDescriptorSetLayoutSizeEXT(VkDevice, VkDescriptorSetLayout layout,
                                        VkDeviceSize* size) {
  *size = DescriptorSetLayout::from(layout)->layout->largest_count() * sizeof(Descriptor);
}

void api::GetDescriptorSetLayoutBindingOffsetEXT(VkDevice, VkDescriptorSetLayout handle,
                                                 uint32_t number, VkDeviceSize* offset) {
  const SetLayout& layout = *DescriptorSetLayout::from(handle)->layout;
  const auto binding = layout.find(number);
  *offset = (binding != layout.bindings().end() ? binding->first : layout.largest_count()) *
            sizeof(Descriptor);
}

void api::GetDescriptorEXT(VkDevice device, const VkDescriptorGetInfoEXT* info, size_t size,
                           void* out) {
  const Descriptor descriptor = make_descriptor(*Device::from(device), info->type, info->data);
  std::memcpy(out, &descriptor, std::min(size, sizeof descriptor));
}

void api::CmdBindDescriptorBuffersEXT(VkCommandBuffer commands, uint32_t count,
                                      const VkDescriptorBufferBindingInfoEXT* infos) {
  for (uint32_t i = 0; i < std::min(count, kMaxDescriptorBuffers); ++i)
    CommandBuffer::from(commands)->bound().descriptor_buffers[i] = infos[i].address;
}

void api::CmdSetDescriptorBufferOffsetsEXT(VkCommandBuffer handle, VkPipelineBindPoint bind_point,
                                           VkPipelineLayout layout, uint32_t first, uint32_t count,
                                           const uint32_t* buffers, const VkDeviceSize* offsets) {
  CommandBuffer& commands = *CommandBuffer::from(handle);
  for (uint32_t i = 0; i < count; ++i) {
    if (const auto& set = PipelineLayout::from(layout)->sets[first + i]) {
      commands.sets(bind_point)
          .bind_memory(first + i, set,
                       host_address(commands.bound().descriptor_buffers[buffers[i]] + offsets[i]));
    }
  }
}

// Such a set is its immutable samplers, as one is before anything is pushed to it.
void api::CmdBindDescriptorBufferEmbeddedSamplersEXT(VkCommandBuffer handle,
                                                     VkPipelineBindPoint bind_point,
                                                     VkPipelineLayout layout, uint32_t index) {
  CommandBuffer& commands = *CommandBuffer::from(handle);
  commands.sets(bind_point)
      .push(commands.arena(), index, PipelineLayout::from(layout)->sets[index]);
}

void api::CmdSetDescriptorBufferOffsets2EXT(VkCommandBuffer commands,
                                            const VkSetDescriptorBufferOffsetsInfoEXT* info) {
  CommandBuffer::for_each_bind_point(info->stageFlags, [&](VkPipelineBindPoint point) {
    CmdSetDescriptorBufferOffsetsEXT(commands, point, info->layout, info->firstSet, info->setCount,
                                     info->pBufferIndices, info->pOffsets);
  });
}

void api::CmdBindDescriptorBufferEmbeddedSamplers2EXT(
    VkCommandBuffer commands, const VkBindDescriptorBufferEmbeddedSamplersInfoEXT* info) {
  CommandBuffer::for_each_bind_point(info->stageFlags, [&](VkPipelineBindPoint point) {
    CmdBindDescriptorBufferEmbeddedSamplersEXT(commands, point, info->layout, info->set);
  });
}

// Descriptors hold addresses, which a replay cannot have again, so Scoria does not offer
// descriptorBufferCaptureReplay.
VkResult api::GetBufferOpaqueCaptureDescriptorDataEXT(VkDevice,
                                                      const VkBufferCaptureDescriptorDataInfoEXT*,
                                                      void*) {
  return VK_ERROR_FEATURE_NOT_PRESENT;
}

VkResult api::GetImageOpaqueCaptureDescriptorDataEXT(VkDevice,
                                                     const VkImageCaptureDescriptorDataInfoEXT*,
                                                     void*) {
  return VK_ERROR_FEATURE_NOT_PRESENT;
}

VkResult api::GetImageViewOpaqueCaptureDescriptorDataEXT(
    VkDevice, const VkImageViewCaptureDescriptorDataInfoEXT*, void*) {
  return VK_ERROR_FEATURE_NOT_PRESENT;
}

VkResult api::GetSamplerOpaqueCaptureDescriptorDataEXT(VkDevice,
                                                       const VkSamplerCaptureDescriptorDataInfoEXT*,
                                                       void*) {
  return VK_ERROR_FEATURE_NOT_PRESENT;
}

VkResult api::GetAccelerationStructureOpaqueCaptureDescriptorDataEXT(
    VkDevice, const VkAccelerationStructureCaptureDescriptorDataInfoEXT*, void*) {
  return VK_ERROR_FEATURE_NOT_PRESENT;
}

}  // namespace scoria::icd
