// The shader stages of a pipeline that is being made.
#pragma once

#include <deque>

#include "bench/harness/device.hpp"

namespace scoria::harness {

// The stages of one pipeline, and all that they point to. Its modules go when it does.
class Stages {
 public:
  explicit Stages(Device& device) : device_(device) {}
  ~Stages() {
    for (VkShaderModule module : modules_) device_.destroy(module);
  }

  void add(VkShaderStageFlagBits stage, const Shader& shader) {
    if (!shader.present()) return;
    VkShaderModule module = shader.module;
    if (shader.has_code())
      module = modules_.emplace_back(device_.shader_module(shader.spirv(stage)));
    infos_.push_back({.sType = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
                      .pNext = shader.next,
                      .flags = shader.flags,
                      .stage = stage,
                      .module = module,
                      .pName = shader.entry_point,
                      .pSpecializationInfo = specialize(shader.constants)});
  }

  const std::vector<VkPipelineShaderStageCreateInfo>& infos() const { return infos_; }

 private:
  struct Specialization {
    std::vector<VkSpecializationMapEntry> entries;
    VkSpecializationInfo info;
  };

  const VkSpecializationInfo* specialize(const std::vector<uint32_t>& values) {
    if (values.empty()) return nullptr;
    auto& [entries, info] = specializations_.emplace_back();
    for (uint32_t id = 0; id < values.size(); ++id) entries.push_back({id, id * 4, 4});
    info = {uint32_t(entries.size()), entries.data(), values.size() * 4, values.data()};
    return &info;
  }

  Device& device_;
  std::vector<VkShaderModule> modules_;
  std::deque<Specialization> specializations_;
  std::vector<VkPipelineShaderStageCreateInfo> infos_;
};

}  // namespace scoria::harness
