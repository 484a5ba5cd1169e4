#include "icd/commands/resource_bindings.hpp"

#include "common/assert.hpp"
#include "icd/commands/command_buffer.hpp"
#include "icd/descriptors/update.hpp"
#include "icd/generated/entry_points.hpp"

namespace scoria::icd {

void PushConstants::write(uint32_t offset, std::span<const std::byte> values) {
  if (offset > bytes_.size() || values.size() > bytes_.size() - offset) return;
  std::ranges::copy(values, bytes_.begin() + offset);
  used_bytes_ = std::max(used_bytes_, offset + values.size());
  snapshot_ = nullptr;
}

const std::byte* PushConstants::snapshot(Arena& arena) {
  if (snapshot_ == nullptr) snapshot_ = arena.copy(bytes_.data(), used_bytes_).data();
  return snapshot_;
}

void BoundSets::bind(Arena& arena, uint32_t index, const SetContents& set,
                     std::span<const uint32_t>& dynamic_offsets) {
  SCORIA_ASSERT(index < sets_.size() && set.layout->dynamic_count() <= dynamic_offsets.size());
  const std::span<Descriptor> moved = arena.allocate<Descriptor>(set.layout->dynamic_count());
  sets_[index] = {set, nullptr, moved};
  ++version_;
  if (moved.empty()) return;

  for (const BindingLayout& binding : set.layout->bindings()) {
    for (uint32_t i = 0; binding.is_dynamic() && i < binding.count; ++i) {
      BufferDescriptor buffer = set.descriptors[binding.first + i].buffer;
      if (buffer.size_bytes != 0) buffer.address += dynamic_offsets[binding.first_dynamic + i];
      moved[binding.first_dynamic + i].buffer = buffer;
    }
  }
  dynamic_offsets = dynamic_offsets.subspan(moved.size());
}

void BoundSets::bind_memory(uint32_t index, const std::shared_ptr<const SetLayout>& layout,
                            std::byte* memory) {
  sets_[index] = {{layout.get(), {reinterpret_cast<Descriptor*>(memory), layout->largest_count()}},
                  layout};
  ++version_;
}

SetContents BoundSets::push(Arena& arena, uint32_t index,
                            const std::shared_ptr<const SetLayout>& layout) {
  const SetContents contents = {layout.get(),
                                arena.allocate<Descriptor>(layout->descriptor_count(0))};
  Set& set = sets_[index];
  if (set.is_pushed && std::ranges::equal(set.kept_layout->bindings(), layout->bindings())) {
    std::ranges::copy(set.contents.descriptors, contents.descriptors.begin());
  } else {
    layout->initialize(contents.descriptors);
  }
  set = {contents, layout, {}, true};
  ++version_;
  return contents;
}

const DescriptorArray* BoundSets::table(Arena& arena, const StageProgram& program) const {
  // What a shader gets for a binding that is empty or not there. Valid use never reads these.
  static const Descriptor no_buffer = null_descriptor(VK_DESCRIPTOR_TYPE_STORAGE_BUFFER);
  static const Descriptor no_image = null_descriptor(VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER);
  const auto find = [&](const BindingName& name) -> DescriptorArray {
    if (name.set >= sets_.size() || sets_[name.set].contents.layout == nullptr) return {&no_buffer};
    const Set& set = sets_[name.set];
    const auto binding = set.contents.layout->find(name.binding);
    if (binding == set.contents.layout->bindings().end() || binding->number != name.binding)
      return {&no_buffer};
    if (binding->is_dynamic())
      return {&set.dynamic_buffers[binding->first_dynamic], binding->count - 1};
    // A variable count ends the set early.
    const std::span<Descriptor> rest = set.contents.descriptors.subspan(binding->first);
    if (rest.empty()) return {holds_image(binding->type) ? &no_image : &no_buffer};
    if (binding->is_inline()) {
      const std::span<std::byte> bytes = std::as_writable_bytes(rest);
      return {arena.copy(
          buffer_descriptor(bytes.first(std::min<size_t>(binding->count, bytes.size()))))};
    }
    const size_t count = std::min<size_t>(binding->count, rest.size());
    return {rest.data(), static_cast<uint32_t>(count - 1)};
  };
  const std::span<DescriptorArray> table = arena.allocate<DescriptorArray>(program.bindings.size());
  std::ranges::transform(program.bindings, table.begin(), find);
  return table.data();
}

void api::CmdBindDescriptorSets(VkCommandBuffer handle, VkPipelineBindPoint bind_point,
                                VkPipelineLayout, uint32_t first, uint32_t count,
                                const VkDescriptorSet* sets, uint32_t offset_count,
                                const uint32_t* dynamic_offsets) {
  CommandBuffer& commands = *CommandBuffer::from(handle);
  std::span offsets(dynamic_offsets, offset_count);
  for (uint32_t i = 0; i < count; ++i) {
    if (DescriptorSet* set = DescriptorSet::from(sets[i]))
      commands.sets(bind_point).bind(commands.arena(), first + i, set->contents(), offsets);
  }
}

void api::CmdPushDescriptorSet(VkCommandBuffer handle, VkPipelineBindPoint bind_point,
                               VkPipelineLayout layout, uint32_t index, uint32_t count,
                               const VkWriteDescriptorSet* writes) {
  CommandBuffer& commands = *CommandBuffer::from(handle);
  const SetContents set =
      commands.sets(bind_point)
          .push(commands.arena(), index, PipelineLayout::from(layout)->sets[index]);
  for (const auto& write : std::span(writes, count)) write_descriptors(set, write);
}

void api::CmdPushDescriptorSetWithTemplate(VkCommandBuffer handle,
                                           VkDescriptorUpdateTemplate update_handle,
                                           VkPipelineLayout layout, uint32_t index,
                                           const void* data) {
  CommandBuffer& commands = *CommandBuffer::from(handle);
  const UpdateTemplate& update = *UpdateTemplate::from(update_handle);
  update.apply(commands.sets(update.bind_point())
                   .push(commands.arena(), index, PipelineLayout::from(layout)->sets[index]),
               data);
}

void api::CmdPushConstants(VkCommandBuffer commands, VkPipelineLayout, VkShaderStageFlags,
                           uint32_t offset, uint32_t size, const void* values) {
  CommandBuffer::from(commands)->push_constants().write(
      offset, {static_cast<const std::byte*>(values), size});
}

void api::CmdPushConstants2(VkCommandBuffer commands, const VkPushConstantsInfo* info) {
  CmdPushConstants(commands, info->layout, info->stageFlags, info->offset, info->size,
                   info->pValues);
}

void api::CmdBindDescriptorSets2(VkCommandBuffer commands, const VkBindDescriptorSetsInfo* info) {
  CommandBuffer::for_each_bind_point(info->stageFlags, [&](VkPipelineBindPoint point) {
    CmdBindDescriptorSets(commands, point, info->layout, info->firstSet, info->descriptorSetCount,
                          info->pDescriptorSets, info->dynamicOffsetCount, info->pDynamicOffsets);
  });
}

void api::CmdPushDescriptorSet2(VkCommandBuffer commands, const VkPushDescriptorSetInfo* info) {
  CommandBuffer::for_each_bind_point(info->stageFlags, [&](VkPipelineBindPoint point) {
    CmdPushDescriptorSet(commands, point, info->layout, info->set, info->descriptorWriteCount,
                         info->pDescriptorWrites);
  });
}

void api::CmdPushDescriptorSetWithTemplate2(VkCommandBuffer commands,
                                            const VkPushDescriptorSetWithTemplateInfo* info) {
  CmdPushDescriptorSetWithTemplate(commands, info->descriptorUpdateTemplate, info->layout,
                                   info->set, info->pData);
}

}  // namespace scoria::icd
