#include "icd/descriptors/update.hpp"

#include <algorithm>
#include <cstring>

#include "common/limits.hpp"
#include "icd/descriptors/null_buffer.hpp"
#include "icd/device.hpp"
#include "icd/generated/entry_points.hpp"
#include "icd/resources/buffer.hpp"
#include "icd/resources/image.hpp"
#include "icd/resources/sampler.hpp"
#include "icd/structures.hpp"
#include "rasterizer/sampling/prepare.hpp"

namespace scoria::icd {
namespace {

enum class Source { kImage, kBuffer, kTexelBuffer, kInlineBytes, kStructure };

Source source_of(VkDescriptorType type) {
  switch (type) {
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER:
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC:
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC: return Source::kBuffer;
    case VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER: return Source::kTexelBuffer;
    case VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK: return Source::kInlineBytes;
    case VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR: return Source::kStructure;
    default: return Source::kImage;
  }
}

// Steps through array elements, or an inline block's bytes, and on into the next binding.
class Cursor {
 public:
  Cursor(const SetContents& set, uint32_t binding, uint32_t element)
      : set_(set), binding_(set.layout->find(binding)), element_(element) {
    settle();
  }

  bool valid() const {
    if (binding_ == set_.layout->bindings().end()) return false;
    const size_t index = is_inline() ? element_ / sizeof(Descriptor) : element_;
    return binding_->first + index < set_.descriptors.size();
  }
  void advance() {
    ++element_;
    settle();
  }

  bool is_inline() const { return binding_->is_inline(); }
  std::byte& byte() const { return reinterpret_cast<std::byte*>(&head())[element_]; }
  const Descriptor& descriptor() const { return (&head())[element_]; }
  bool has_immutable_sampler() const { return !binding_->immutable_samplers.empty(); }

  void store(Descriptor descriptor) const {
    if (has_immutable_sampler()) descriptor.image.sampler = binding_->immutable_samplers[element_];
    (&head())[element_] = descriptor;
  }

 private:
  Descriptor& head() const { return set_.descriptors[binding_->first]; }

  void settle() {
    for (; binding_ != set_.layout->bindings().end() && element_ >= binding_->count; ++binding_) {
      element_ -= binding_->count;
    }
  }

  SetContents set_;
  std::span<const BindingLayout>::iterator binding_;
  uint32_t element_;
};

Descriptor make_descriptor(VkDescriptorType type, const std::byte* data, bool ignores_sampler) {
  Descriptor descriptor = null_descriptor(type);
  if (source_of(type) == Source::kBuffer) {
    const auto info = read_as<VkDescriptorBufferInfo>(data);
    descriptor = buffer_descriptor(buffer_range(info.buffer, info.offset, info.range));
  } else if (source_of(type) == Source::kTexelBuffer) {
    if (const BufferView* view = BufferView::from(read_as<VkBufferView>(data)))
      descriptor.image.texture = &view->texture;
  } else if (source_of(type) == Source::kStructure) {
    descriptor.structure[0] = reinterpret_cast<uint64_t>(
        AccelerationStructure::contents(read_as<VkAccelerationStructureKHR>(data)));
  } else {
    descriptor = image_descriptor(type, read_as<VkDescriptorImageInfo>(data), ignores_sampler);
  }
  return descriptor;
}

void write_entry(const SetContents& set, const VkDescriptorUpdateTemplateEntry& entry,
                 const void* data) {
  const std::byte* source = static_cast<const std::byte*>(data) + entry.offset;
  Cursor cursor(set, entry.dstBinding, entry.dstArrayElement);
  for (uint32_t i = 0; i < entry.descriptorCount && cursor.valid(); ++i, cursor.advance()) {
    if (cursor.is_inline()) {
      cursor.byte() = source[i];
    } else {
      cursor.store(make_descriptor(entry.descriptorType, source + i * entry.stride,
                                   cursor.has_immutable_sampler()));
    }
  }
}

void copy_descriptors(const VkCopyDescriptorSet& copy) {
  Cursor from(DescriptorSet::from(copy.srcSet)->contents(), copy.srcBinding, copy.srcArrayElement);
  Cursor to(DescriptorSet::from(copy.dstSet)->contents(), copy.dstBinding, copy.dstArrayElement);
  for (uint32_t i = 0; i < copy.descriptorCount && from.valid() && to.valid();
       ++i, from.advance(), to.advance()) {
    if (to.is_inline()) {
      to.byte() = from.byte();
    } else {
      to.store(from.descriptor());
    }
  }
}

}  // namespace

bool holds_buffer(VkDescriptorType type) { return source_of(type) == Source::kBuffer; }

bool holds_image(VkDescriptorType type) {
  return source_of(type) == Source::kImage || source_of(type) == Source::kTexelBuffer;
}

Descriptor null_descriptor(VkDescriptorType type) {
  static constexpr Sampler kNoSampler;
  if (source_of(type) == Source::kStructure) return {.structure = {}};
  if (holds_buffer(type)) return {.buffer = {null_buffer_address(), 0}};
  return {.image = {&raster::null_texture(), &kNoSampler}};
}

Descriptor buffer_descriptor(std::span<std::byte> range) {
  if (range.empty()) return null_descriptor(VK_DESCRIPTOR_TYPE_STORAGE_BUFFER);
  // VK_WHOLE_SIZE of a buffer of 4 GiB must not wrap to the size of a null descriptor.
  return {.buffer = {range.data(),
                     static_cast<uint32_t>(std::min<size_t>(range.size(), kLaneReachBytes))}};
}

// A member that the type does not use may be anything.
Descriptor image_descriptor(VkDescriptorType type, const VkDescriptorImageInfo& info,
                            bool ignores_sampler) {
  Descriptor descriptor = null_descriptor(type);
  if (type != VK_DESCRIPTOR_TYPE_SAMPLER && info.imageView != VK_NULL_HANDLE) {
    const ImageView& view = *ImageView::from(info.imageView);
    descriptor.image.texture =
        type == VK_DESCRIPTOR_TYPE_STORAGE_IMAGE ? &view.storage_texture() : &view.texture();
  }
  if (takes_sampler(type) && !ignores_sampler && info.sampler != VK_NULL_HANDLE)
    descriptor.image.sampler = &SamplerObject::from(info.sampler)->state;
  return descriptor;
}

void write_descriptors(const SetContents& set, const VkWriteDescriptorSet& write) {
  const auto write_from = [&](const void* data, size_t stride) {
    write_entry(set,
                {write.dstBinding, write.dstArrayElement, write.descriptorCount,
                 write.descriptorType, 0, stride},
                data);
  };
  switch (source_of(write.descriptorType)) {
    case Source::kImage: return write_from(write.pImageInfo, sizeof(VkDescriptorImageInfo));
    case Source::kBuffer: return write_from(write.pBufferInfo, sizeof(VkDescriptorBufferInfo));
    case Source::kTexelBuffer: return write_from(write.pTexelBufferView, sizeof(VkBufferView));
    case Source::kStructure:
      return write_from(find_in_chain<VkWriteDescriptorSetAccelerationStructureKHR>(write.pNext)
                            ->pAccelerationStructures,
                        sizeof(VkAccelerationStructureKHR));
    case Source::kInlineBytes:
      return write_from(find_in_chain<VkWriteDescriptorSetInlineUniformBlock>(write.pNext)->pData,
                        1);
  }
}

UpdateTemplate::UpdateTemplate(const HostAllocator& allocator,
                               const VkDescriptorUpdateTemplateCreateInfo& info)
    : Object(allocator),
      entries_(info.pDescriptorUpdateEntries,
               info.pDescriptorUpdateEntries + info.descriptorUpdateEntryCount, this->allocator()) {
  if (info.templateType != VK_DESCRIPTOR_UPDATE_TEMPLATE_TYPE_DESCRIPTOR_SET)
    bind_point_ = info.pipelineBindPoint;
}

void UpdateTemplate::apply(const SetContents& set, const void* data) const {
  for (const VkDescriptorUpdateTemplateEntry& entry : entries_) write_entry(set, entry, data);
}

void api::UpdateDescriptorSets(VkDevice, uint32_t write_count, const VkWriteDescriptorSet* writes,
                               uint32_t copy_count, const VkCopyDescriptorSet* copies) {
  for (const auto& write : std::span(writes, write_count))
    write_descriptors(DescriptorSet::from(write.dstSet)->contents(), write);
  for (const auto& copy : std::span(copies, copy_count)) copy_descriptors(copy);
}

VkResult api::CreateDescriptorUpdateTemplate(VkDevice device,
                                             const VkDescriptorUpdateTemplateCreateInfo* info,
                                             const VkAllocationCallbacks* callbacks,
                                             VkDescriptorUpdateTemplate* update) {
  return UpdateTemplate::create_handle(update, object_allocator(device, callbacks), *info);
}

void api::DestroyDescriptorUpdateTemplate(VkDevice, VkDescriptorUpdateTemplate update,
                                          const VkAllocationCallbacks* callbacks) {
  UpdateTemplate::destroy(update, callbacks);
}

void api::UpdateDescriptorSetWithTemplate(VkDevice, VkDescriptorSet set,
                                          VkDescriptorUpdateTemplate update, const void* data) {
  UpdateTemplate::from(update)->apply(DescriptorSet::from(set)->contents(), data);
}

}  // namespace scoria::icd
