#include "icd/pipelines/pipeline_binary.hpp"

#include "cache/bytes.hpp"
#include "cache/code_entry.hpp"
#include "compiler/modules.hpp"
#include "icd/device.hpp"
#include "icd/generated/entry_points.hpp"
#include "icd/pipelines/pipeline.hpp"
#include "icd/shaders/failure.hpp"
#include "icd/shaders/shader_state.hpp"

#include "icd/structures.hpp"

namespace scoria::icd {
namespace {

using LiveStages = std::vector<std::shared_ptr<const LiveStage>>;

void write_key(const Hash128& hash, VkPipelineBinaryKeyKHR& key) {
  const cache::Bytes bytes = cache::ByteWriter().hash(hash).take();
  key.keySize = static_cast<uint32_t>(bytes.size());
  std::ranges::fill(key.key, 0);
  std::memcpy(key.key, bytes.data(), bytes.size());
}

StagesRequest stages_of(const VkPipelineCreateInfoKHR& info) {
  if (const auto* graphics = find_in_chain<VkGraphicsPipelineCreateInfo>(info.pNext))
    return icd::stages_of(*graphics);
  if (const auto* compute = find_in_chain<VkComputePipelineCreateInfo>(info.pNext))
    return icd::stages_of(*compute);
  if (const auto* rays = find_in_chain<VkRayTracingPipelineCreateInfoKHR>(info.pNext))
    return icd::stages_of(*rays);
  throw Error{VK_ERROR_VALIDATION_FAILED_EXT};
}

std::shared_ptr<const LiveStage> load_binary(Device& device, const VkPipelineBinaryDataKHR& data) {
  const cache::ByteSpan bytes(static_cast<const std::byte*>(data.pData), data.dataSize);
  const auto entry = cache::EntryView::check(bytes);
  auto payload = entry && entry->bytes().size() == bytes.size() ? cache::read_code_payload(*entry)
                                                                : std::nullopt;
  std::shared_ptr<const LiveStage> stage;
  if (payload) {
    payload->stage.tier = device.settings().tier;
    const cache::EntryName name =
        cache::code_entry_name(payload->stage, compiler::compiler_identity());
    stage = device.shaders()->stages.adopt(
        {device.shaders()->home, std::move(payload->stage), name}, *entry);
  }
  if (stage) return stage;
  device.report(VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT,
                payload ? "a pipeline binary is from another build of Scoria, or for another tier"
                        : "a pipeline binary is damaged");
  throw Error{VK_ERROR_INITIALIZATION_FAILED};
}

std::vector<Stage> find_in_caches(Device& device, StagesRequest request) try {
  request.flags |= VK_PIPELINE_CREATE_2_FAIL_ON_PIPELINE_COMPILE_REQUIRED_BIT;
  return StageBatch(device, VK_NULL_HANDLE, {&request, 1}).take(0);
} catch (const Error& error) {
  throw error.result == VK_PIPELINE_COMPILE_REQUIRED ? Error{VK_PIPELINE_BINARY_MISSING_KHR}
                                                     : error;
}

LiveStages find_stages(Device& device, const VkPipelineBinaryCreateInfoKHR& info) {
  LiveStages stages;
  if (const VkPipelineBinaryKeysAndDataKHR* given = info.pKeysAndDataInfo) {
    for (const auto& data : std::span(given->pPipelineBinaryData, given->binaryCount))
      stages.push_back(load_binary(device, data));
  } else if (const Pipeline* pipeline = Pipeline::from(info.pipeline)) {
    for (const Stage& stage : pipeline->stages().all()) stages.push_back(stage.live);
  } else {
    for (const Stage& stage : find_in_caches(device, stages_of(*info.pPipelineCreateInfo)))
      stages.push_back(stage.live);
  }
  return stages;
}

}  // namespace

VkResult api::CreatePipelineBinariesKHR(VkDevice handle, const VkPipelineBinaryCreateInfoKHR* info,
                                        const VkAllocationCallbacks* callbacks,
                                        VkPipelineBinaryHandlesInfoKHR* out) {
  Device& device = *Device::from(handle);
  if (out->pPipelineBinaries != nullptr)
    std::fill_n(out->pPipelineBinaries, out->pipelineBinaryCount, VkPipelineBinaryKHR{});
  const LiveStages stages = reporting_failures(device, [&] { return find_stages(device, *info); });
  return enumerate(stages, &out->pipelineBinaryCount, out->pPipelineBinaries,
                   [&](VkPipelineBinaryKHR& binary, const auto& stage) {
                     reporting_failures(device, [&] { stage->finish(); });
                     PipelineBinary::create_handle(&binary, object_allocator(handle, callbacks),
                                                   stage);
                   });
}

void api::DestroyPipelineBinaryKHR(VkDevice, VkPipelineBinaryKHR binary,
                                   const VkAllocationCallbacks* callbacks) {
  PipelineBinary::destroy(binary, callbacks);
}

// Binaries hold no fixed-function state, so pipelines with the same stages have the same key.
VkResult api::GetPipelineKeyKHR(VkDevice handle, const VkPipelineCreateInfoKHR* info,
                                VkPipelineBinaryKeyKHR* key) {
  Device& device = *Device::from(handle);
  std::vector<Hash128> keys =
      info != nullptr ? entry_keys(device, stages_of(*info)) : std::vector<Hash128>();
  std::ranges::sort(keys);
  cache::ByteWriter writer;
  writer.hash(compiler::compiler_identity())
      .number<uint32_t>(static_cast<uint32_t>(device.settings().tier));
  for (const Hash128& each : keys) writer.hash(each);
  write_key(hash_bytes(writer.bytes()), *key);
  return VK_SUCCESS;
}

VkResult api::GetPipelineBinaryDataKHR(VkDevice, const VkPipelineBinaryDataInfoKHR* info,
                                       VkPipelineBinaryKeyKHR* key, size_t* size, void* data) {
  const LiveStage& stage = *PipelineBinary::from(info->pipelineBinary)->stage;
  const cache::Bytes& entry = stage.finish().entry;
  write_key(stage.name().key, *key);
  const size_t room = std::exchange(*size, entry.size());
  if (data == nullptr) return VK_SUCCESS;
  if (room < entry.size()) return VK_ERROR_NOT_ENOUGH_SPACE_KHR;
  std::memcpy(data, entry.data(), entry.size());
  return VK_SUCCESS;
}

// A pipeline keeps nothing for its binaries that it does not need itself.
VkResult api::ReleaseCapturedPipelineDataKHR(VkDevice, const VkReleaseCapturedPipelineDataInfoKHR*,
                                             const VkAllocationCallbacks*) {
  return VK_SUCCESS;
}

}  // namespace scoria::icd
