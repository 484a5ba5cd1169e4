#include "icd/pipelines/shader_object.hpp"

#include <deque>

#include "cache/code_entry.hpp"
#include "cache/module_entry.hpp"
#include "compiler/modules.hpp"
#include "icd/device.hpp"
#include "icd/dispatch.hpp"
#include "icd/generated/entry_points.hpp"
#include "icd/shaders/failure.hpp"
#include "icd/shaders/module_identifier.hpp"
#include "icd/shaders/shader_state.hpp"
#include "icd/stages/stage_batch.hpp"
#include "icd/stages/stage_compilation.hpp"
#include "icd/stages/stage_keys.hpp"
#include "icd/structures.hpp"

namespace scoria::icd {
namespace {

// A shader in the terms of a pipeline's stage. It points into itself.
class StageDescription {
 public:
  StageDescription(Device& device, const VkShaderCreateInfoEXT& info)
      : module_{kStructureType<VkShaderModuleCreateInfo>, info.pNext, 0, info.codeSize,
                static_cast<const uint32_t*>(info.pCode)},
        stage_{.pNext = &module_, .stage = info.stage} {
    if (info.codeType == VK_SHADER_CODE_TYPE_BINARY_EXT) {
      is_usable_ = read_binary(device, {static_cast<const std::byte*>(info.pCode), info.codeSize});
    } else {
      stage_.pName = info.pName;
      stage_.pSpecializationInfo = info.pSpecializationInfo;
    }
  }
  StageDescription(const StageDescription&) = delete;

  bool is_usable() const { return is_usable_; }

  StagesRequest request() const {
    StagesRequest request = {.flags =
                                 VK_PIPELINE_CREATE_2_CAPTURE_INTERNAL_REPRESENTATIONS_BIT_KHR};
    if (adopted_) {
      request.ready.emplace_back(adopted_, spirv_);
    } else if (is_usable_) {
      request.stages = {&stage_, 1};
    }
    return request;
  }

 private:
  bool read_binary(Device& device, cache::ByteSpan bytes) {
    const auto code = cache::EntryView::check(bytes);
    if (!code || code->name().producer != compiler::compiler_identity()) return false;
    const auto module = cache::EntryView::check(bytes.subspan(code->bytes().size()));
    auto payload = cache::read_code_payload(*code);
    auto words = module ? cache::read_module(*module) : std::nullopt;
    if (!payload || !words || payload->stage.stage != stage_.stage) return false;
    const ModuleIdentifier identifier = ModuleIdentifier::of(*words);
    if (identifier.hash() != payload->stage.module_hash) return false;
    spirv_ = std::make_shared<SpirvCode>(std::move(*words), identifier.hash());
    describe_stored_stage(std::move(payload->stage));

    // Code for another tier, or with other robustness, is made again from the module.
    StageKey key = make_stage_key(device, nullptr, stage_, identifier);
    const cache::EntryName name = cache::code_entry_name(key, compiler::compiler_identity());
    adopted_ =
        device.shaders()->stages.adopt({device.shaders()->home, std::move(key), name}, *code);
    return true;
  }

  void describe_stored_stage(StageKey key) {
    stored_ = std::move(key);
    for (const SpecializationConstant& constant : stored_.specialization) {
      const size_t offset =
          constants_.size() * sizeof constant + offsetof(SpecializationConstant, bits);
      constants_.push_back({constant.id, static_cast<uint32_t>(offset), sizeof constant.bits});
    }
    specialization_ = {static_cast<uint32_t>(constants_.size()), constants_.data(),
                       std::span(stored_.specialization).size_bytes(),
                       stored_.specialization.data()};
    module_.codeSize = std::span(spirv_->words).size_bytes();
    module_.pCode = spirv_->words.data();
    stage_.pName = stored_.entry_point.c_str();
    stage_.pSpecializationInfo = &specialization_;
  }

  VkShaderModuleCreateInfo module_;
  VkPipelineShaderStageCreateInfo stage_;
  bool is_usable_ = true;

  // Of a binary.
  SharedSpirv spirv_;
  StageKey stored_;
  std::vector<VkSpecializationMapEntry> constants_;
  VkSpecializationInfo specialization_ = {};
  std::shared_ptr<const LiveStage> adopted_;
};

// Devices must give equal bytes whatever their features, so the code is that of a device with none.
cache::Bytes make_binary(const Stage& stage) {
  StageKey key = stage.live->key();
  const bool is_plain = !key.robust_buffers && !key.unpadded_buffers;
  key.robust_buffers = key.unpadded_buffers = false;
  cache::Bytes binary =
      is_plain ? stage.live->finish().entry : make_code_entry(stage.spirv->words, key);
  const cache::Bytes module = cache::make_module_entry(stage.spirv->words);
  binary.insert(binary.end(), module.begin(), module.end());
  return binary;
}

}  // namespace

// A shader that fails leaves a null handle, and the rest are still tried.
VkResult api::CreateShadersEXT(VkDevice handle, uint32_t count, const VkShaderCreateInfoEXT* infos,
                               const VkAllocationCallbacks* callbacks, VkShaderEXT* shaders) {
  Device& device = *Device::from(handle);
  std::fill_n(shaders, count, VkShaderEXT{});
  std::deque<StageDescription> descriptions;
  std::vector<StagesRequest> requests;
  reporting_failures(device, [&] {
    for (const VkShaderCreateInfoEXT& info : std::span(infos, count))
      requests.push_back(descriptions.emplace_back(device, info).request());
  });
  StageBatch batch(device, VK_NULL_HANDLE, requests);
  VkResult result = VK_SUCCESS;
  for (uint32_t i = 0; i < count; ++i) {
    try {
      if (!descriptions[i].is_usable()) throw Error{VK_INCOMPATIBLE_SHADER_BINARY_EXT};
      ShaderObject::create_handle(&shaders[i], object_allocator(handle, callbacks),
                                  device.interrupt(), batch.take(i));
    } catch (...) {
      if (result >= VK_SUCCESS) result = current_error();
    }
  }
  return result;
}

void api::DestroyShaderEXT(VkDevice, VkShaderEXT shader, const VkAllocationCallbacks* callbacks) {
  ShaderObject::destroy(shader, callbacks);
}

VkResult api::GetShaderBinaryDataEXT(VkDevice device, VkShaderEXT shader, size_t* size,
                                     void* data) {
  ShaderObject& object = *ShaderObject::from(shader);
  const std::lock_guard lock(object.binary_mutex);
  cache::Bytes& binary = object.binary;
  if (binary.empty())
    binary = reporting_failures(*Device::from(device), [&] { return make_binary(object.stage()); });
  const bool fits = data == nullptr || *size >= binary.size();
  *size = fits ? binary.size() : 0;
  if (fits && data != nullptr) std::memcpy(data, binary.data(), binary.size());
  return fits ? VK_SUCCESS : VK_INCOMPLETE;
}

}  // namespace scoria::icd
