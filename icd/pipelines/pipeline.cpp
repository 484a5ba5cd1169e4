#include "icd/pipelines/pipeline.hpp"

#include "icd/device.hpp"
#include "icd/dispatch.hpp"
#include "icd/generated/entry_points.hpp"
#include "icd/pipelines/pipeline_binary.hpp"
#include "icd/rays/host_work.hpp"
#include "icd/stages/stage_batch.hpp"
#include "icd/structures.hpp"

namespace scoria::icd {
namespace {

template <class Info>
VkPipelineCreateFlags2 flags_of(const Info& info) {
  const auto* wide = find_in_chain<VkPipelineCreateFlags2CreateInfo>(info.pNext);
  return wide != nullptr ? wide->flags : info.flags;
}

std::span<const VkPipeline> libraries_of(const VkGraphicsPipelineCreateInfo& info) {
  const auto* given = find_in_chain<VkPipelineLibraryCreateInfoKHR>(info.pNext);
  if (given == nullptr) return {};
  return {given->pLibraries, given->libraryCount};
}

// Those that the create info itself describes.
LibraryParts own_parts(const VkGraphicsPipelineCreateInfo& info) {
  if (const auto* given = find_in_chain<VkGraphicsPipelineLibraryCreateInfoEXT>(info.pNext))
    return given->flags;
  const bool is_library = (flags_of(info) & VK_PIPELINE_CREATE_2_LIBRARY_BIT_KHR) != 0;
  return is_library || !libraries_of(info).empty() ? 0 : kAllParts;
}

// Binaries take the place of the stages' descriptions.
void use_binaries(StagesRequest& request) {
  const auto* given = find_in_chain<VkPipelineBinaryInfoKHR>(request.chain);
  if (given == nullptr || given->binaryCount == 0) return;
  request.stages = {};
  for (VkPipelineBinaryKHR binary : std::span(given->pPipelineBinaries, given->binaryCount))
    request.ready.emplace_back(PipelineBinary::from(binary)->stage, nullptr);
}

// A pipeline that fails leaves a null handle, and the rest are still tried.
template <class Info>
VkResult create_pipelines(VkDevice device, VkPipelineCache cache, std::span<const Info> infos,
                          const VkAllocationCallbacks* callbacks, VkPipeline* pipelines) {
  std::fill_n(pipelines, infos.size(), VkPipeline{});
  std::vector<StagesRequest> requests;
  for (const Info& info : infos) requests.push_back(stages_of(info));
  StageBatch batch(*Device::from(device), cache, requests);

  VkResult result = VK_SUCCESS;
  for (size_t i = 0; i < infos.size(); ++i) {
    try {
      Pipeline::create_handle(&pipelines[i], object_allocator(device, callbacks),
                              Device::from(device)->interrupt(), batch.take(i), infos[i]);
    } catch (...) {
      // An error outranks VK_PIPELINE_COMPILE_REQUIRED, which is positive.
      if (result >= VK_SUCCESS) result = current_error();
      if ((flags_of(infos[i]) & VK_PIPELINE_CREATE_EARLY_RETURN_ON_FAILURE_BIT) != 0) break;
    }
  }
  return result;
}

}  // namespace

StagesRequest stages_of(const VkComputePipelineCreateInfo& info) {
  StagesRequest request = {flags_of(info), info.pNext, {&info.stage, 1}};
  use_binaries(request);
  return request;
}

// Linking only shares the libraries' stages.
StagesRequest stages_of(const VkGraphicsPipelineCreateInfo& info) {
  StagesRequest request = {flags_of(info), info.pNext};
  if ((own_parts(info) & (kGeometryPart | kFragmentPart)) != 0)
    request.stages = {info.pStages, info.stageCount};
  use_binaries(request);
  for (VkPipeline handle : libraries_of(info)) {
    const Pipeline& library = *Pipeline::from(handle);
    for (const Stage& stage : library.stages().all()) {
      const LibraryParts part =
          stage.kind == VK_SHADER_STAGE_FRAGMENT_BIT ? kFragmentPart : kGeometryPart;
      const bool is_new = std::ranges::count(request.ready, stage.kind, &Stage::kind) == 0;
      if (is_new && (library.fixed_state().parts & part) != 0) request.ready.push_back(stage);
    }
  }
  return request;
}

std::span<const VkPipeline> libraries_of(const VkRayTracingPipelineCreateInfoKHR& info) {
  if (info.pLibraryInfo == nullptr) return {};
  return {info.pLibraryInfo->pLibraries, info.pLibraryInfo->libraryCount};
}

StagesRequest stages_of(const VkRayTracingPipelineCreateInfoKHR& info) {
  StagesRequest request = {flags_of(info), info.pNext, {info.pStages, info.stageCount}};
  use_binaries(request);
  for (VkPipeline library : libraries_of(info)) {
    const std::vector<Stage>& more = Pipeline::from(library)->stages().all();
    request.ready.insert(request.ready.end(), more.begin(), more.end());
  }
  return request;
}

Pipeline::Pipeline(const HostAllocator& allocator, Interrupt& interrupt, std::vector<Stage> stages,
                   const VkRayTracingPipelineCreateInfoKHR& info)
    : Object(allocator),
      stages_("pipeline", *this, interrupt, std::move(stages)),
      groups_(info, flags_of(info), stages_.all()) {}

Pipeline::Pipeline(const HostAllocator& allocator, Interrupt& interrupt, std::vector<Stage> stages,
                   const VkComputePipelineCreateInfo&)
    : Object(allocator), stages_("pipeline", *this, interrupt, std::move(stages)) {}

Pipeline::Pipeline(const HostAllocator& allocator, Interrupt& interrupt, std::vector<Stage> stages,
                   const VkGraphicsPipelineCreateInfo& info)
    : Object(allocator), stages_("pipeline", *this, interrupt, std::move(stages)) {
  std::vector<const FixedState*> libraries;
  for (VkPipeline each : libraries_of(info)) libraries.push_back(&from(each)->fixed_state_);
  fixed_state_ = read_fixed_state(info, flags_of(info), own_parts(info), libraries);
}

VkResult api::CreateComputePipelines(VkDevice device, VkPipelineCache cache, uint32_t count,
                                     const VkComputePipelineCreateInfo* infos,
                                     const VkAllocationCallbacks* callbacks,
                                     VkPipeline* pipelines) {
  return create_pipelines(device, cache, std::span(infos, count), callbacks, pipelines);
}

VkResult api::CreateGraphicsPipelines(VkDevice device, VkPipelineCache cache, uint32_t count,
                                      const VkGraphicsPipelineCreateInfo* infos,
                                      const VkAllocationCallbacks* callbacks,
                                      VkPipeline* pipelines) {
  return create_pipelines(device, cache, std::span(infos, count), callbacks, pipelines);
}

VkResult api::CreateRayTracingPipelinesKHR(VkDevice device, VkDeferredOperationKHR operation,
                                           VkPipelineCache cache, uint32_t count,
                                           const VkRayTracingPipelineCreateInfoKHR* infos,
                                           const VkAllocationCallbacks* callbacks,
                                           VkPipeline* pipelines) {
  return not_deferred(
      operation, create_pipelines(device, cache, std::span(infos, count), callbacks, pipelines));
}

void api::DestroyPipeline(VkDevice, VkPipeline pipeline, const VkAllocationCallbacks* callbacks) {
  Pipeline::destroy(pipeline, callbacks);
}

}  // namespace scoria::icd
