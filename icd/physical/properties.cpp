// The physical device's identity and limits.
#include <algorithm>
#include <cstring>
#include <string_view>

#include "common/abi/descriptor.hpp"
#include "common/abi/stage_kinds.hpp"
#include "common/device_ids.hpp"
#include "common/hash.hpp"
#include "common/lanes.hpp"
#include "common/limits.hpp"
#include "common/system/pages.hpp"
#include "icd/caches/identity.hpp"
#include "icd/generated/entry_points.hpp"
#include "icd/instance.hpp"
#include "icd/physical/capabilities.hpp"
#include "icd/structures.hpp"

namespace scoria::icd {
namespace {

// Descriptors are plain memory, so this is a round number rather than a real bound.
constexpr uint32_t kManyDescriptors = 1U << 20;
constexpr uint32_t kDynamicBuffers = kManyDescriptors;
constexpr uint32_t kInlineBlocks = 64;
constexpr VkSampleCountFlags kCustomSampleCounts = kSampleCounts & ~VK_SAMPLE_COUNT_1_BIT;
constexpr uint32_t kComponents = kMaxLocations * 4;
constexpr uint32_t kTexelBufferAlignment = 16;

constexpr uint32_t encode_version(uint32_t major, uint32_t minor, uint32_t patch) {
  return VK_MAKE_API_VERSION(0, major, minor, patch);
}

void make_uuid(std::string_view name, uint8_t (&uuid)[VK_UUID_SIZE]) {
  const Hash128 hash = hash_bytes(std::as_bytes(std::span(name)));
  std::memcpy(uuid, &hash, VK_UUID_SIZE);
}

constexpr VkPhysicalDeviceLimits kLimits = {
    .maxImageDimension1D = kMaxImageSize,
    .maxImageDimension2D = kMaxImageSize,
    .maxImageDimension3D = kMaxImageLayers,
    .maxImageDimensionCube = kMaxImageSize,
    .maxImageArrayLayers = kMaxImageLayers,
    .maxTexelBufferElements = 1U << 27,
    .maxUniformBufferRange = 1U << 16,
    .maxStorageBufferRange = 1U << 30,
    .maxPushConstantsSize = kMaxPushConstantBytes,
    .maxMemoryAllocationCount = UINT32_MAX,
    .maxSamplerAllocationCount = kManyDescriptors,
    .bufferImageGranularity = 1,
    .sparseAddressSpaceSize = kMaxResourceBytes,
    .maxBoundDescriptorSets = kMaxDescriptorSets,
    .maxPerStageDescriptorSamplers = kManyDescriptors,
    .maxPerStageDescriptorUniformBuffers = kManyDescriptors,
    .maxPerStageDescriptorStorageBuffers = kManyDescriptors,
    .maxPerStageDescriptorSampledImages = kManyDescriptors,
    .maxPerStageDescriptorStorageImages = kManyDescriptors,
    .maxPerStageDescriptorInputAttachments = kManyDescriptors,
    .maxPerStageResources = kManyDescriptors,
    .maxDescriptorSetSamplers = kManyDescriptors,
    .maxDescriptorSetUniformBuffers = kManyDescriptors,
    .maxDescriptorSetUniformBuffersDynamic = kDynamicBuffers,
    .maxDescriptorSetStorageBuffers = kManyDescriptors,
    .maxDescriptorSetStorageBuffersDynamic = kDynamicBuffers,
    .maxDescriptorSetSampledImages = kManyDescriptors,
    .maxDescriptorSetStorageImages = kManyDescriptors,
    .maxDescriptorSetInputAttachments = kManyDescriptors,
    .maxVertexInputAttributes = kMaxLocations,
    .maxVertexInputBindings = kMaxVertexBindings,
    .maxVertexInputAttributeOffset = 2047,
    .maxVertexInputBindingStride = 2048,
    .maxVertexOutputComponents = kComponents,
    .maxTessellationGenerationLevel = kMaxTessellationLevel,
    .maxTessellationPatchSize = kMaxPatchVertices,
    .maxTessellationControlPerVertexInputComponents = kComponents,
    .maxTessellationControlPerVertexOutputComponents = kComponents,
    .maxTessellationControlPerPatchOutputComponents = kComponents,
    .maxTessellationControlTotalOutputComponents = kComponents * kMaxPatchVertices,
    .maxTessellationEvaluationInputComponents = kComponents,
    .maxTessellationEvaluationOutputComponents = kComponents,
    .maxGeometryShaderInvocations = kMaxGeometryInvocations,
    .maxGeometryInputComponents = kComponents,
    .maxGeometryOutputComponents = kComponents,
    .maxGeometryOutputVertices = kMaxGeometryOutputVertices,
    .maxGeometryTotalOutputComponents = 1024,
    .maxFragmentInputComponents = kComponents,
    .maxFragmentOutputAttachments = kMaxColorAttachments,
    .maxFragmentDualSrcAttachments = 1,
    .maxFragmentCombinedOutputResources = kManyDescriptors,
    .maxComputeSharedMemorySize = kMaxSharedMemoryBytes,
    .maxComputeWorkGroupCount = {65535, 65535, 65535},
    .maxComputeWorkGroupInvocations = kMaxWorkgroupInvocations,
    .maxComputeWorkGroupSize = {kMaxWorkgroupInvocations, kMaxWorkgroupInvocations,
                                kMaxWorkgroupInvocations},
    .subPixelPrecisionBits = kSubpixelBits,
    .subTexelPrecisionBits = kSubtexelBits,
    .mipmapPrecisionBits = 6,
    .maxDrawIndexedIndexValue = UINT32_MAX,
    .maxDrawIndirectCount = UINT32_MAX,
    .maxSamplerLodBias = kMaxLodBias,
    .maxSamplerAnisotropy = kMaxAnisotropy,
    .maxViewports = kMaxViewports,
    .maxViewportDimensions = {kMaxImageSize, kMaxImageSize},
    .viewportBoundsRange = {-2.0F * kMaxImageSize, 2.0F * kMaxImageSize - 1},
    .viewportSubPixelBits = kSubpixelBits,
    .minMemoryMapAlignment = kMemoryAlignment,
    .minTexelBufferOffsetAlignment = kTexelBufferAlignment,
    .minUniformBufferOffsetAlignment = 16,
    .minStorageBufferOffsetAlignment = 16,
    .minTexelOffset = -32,
    .maxTexelOffset = 31,
    .minTexelGatherOffset = -32,
    .maxTexelGatherOffset = 31,
    .minInterpolationOffset = -2,
    .maxInterpolationOffset = 2,
    .subPixelInterpolationOffsetBits = kSubpixelBits,
    .maxFramebufferWidth = kMaxImageSize,
    .maxFramebufferHeight = kMaxImageSize,
    .maxFramebufferLayers = kMaxImageLayers,
    .framebufferColorSampleCounts = kSampleCounts,
    .framebufferDepthSampleCounts = kSampleCounts,
    .framebufferStencilSampleCounts = kSampleCounts,
    .framebufferNoAttachmentsSampleCounts = kSampleCounts,
    .maxColorAttachments = kMaxColorAttachments,
    .sampledImageColorSampleCounts = kSampleCounts,
    .sampledImageIntegerSampleCounts = kSampleCounts,
    .sampledImageDepthSampleCounts = kSampleCounts,
    .sampledImageStencilSampleCounts = kSampleCounts,
    .storageImageSampleCounts = kSampleCounts,
    .maxSampleMaskWords = 1,
    .timestampComputeAndGraphics = VK_TRUE,
    .timestampPeriod = 1,
    .maxClipDistances = kMaxClipDistances,
    .maxCullDistances = kMaxClipDistances,
    .maxCombinedClipAndCullDistances = kMaxClipDistances,
    .discreteQueuePriorities = 2,
    .pointSizeRange = {1, kMaxPointSize},
    .lineWidthRange = {1, kMaxLineWidth},
    .pointSizeGranularity = 1.0F / 128,
    .lineWidthGranularity = 1.0F / 128,
    .strictLines = VK_TRUE,
    .standardSampleLocations = VK_TRUE,
    .optimalBufferCopyOffsetAlignment = 1,
    .optimalBufferCopyRowPitchAlignment = 1,
    .nonCoherentAtomSize = kMemoryAlignment,
};

// The driver ID and the conformance version stay zero: Khronos has assigned
// none to Scoria, and has not certified it.
void describe_identity(Properties& p) {
  p.properties.apiVersion = kApiVersion;
  p.properties.driverVersion = encode_version(SCORIA_VERSION_PARTS);
  p.properties.vendorID = kVendorId;
  p.properties.deviceID = kDeviceId;
  p.properties.deviceType = VK_PHYSICAL_DEVICE_TYPE_CPU;
  std::ranges::copy("Scoria", p.properties.deviceName);
  std::ranges::copy("Scoria", p.driverName);
  std::ranges::copy("Scoria " SCORIA_VERSION, p.driverInfo);
  make_uuid("Scoria", p.deviceUUID);
  make_uuid("Scoria " SCORIA_VERSION, p.driverUUID);
  std::ranges::copy(pipeline_cache_uuid(), p.properties.pipelineCacheUUID);
  std::ranges::copy(pipeline_cache_uuid(), p.shaderBinaryUUID);
  std::ranges::copy(p.driverUUID, p.optimalTilingLayoutUUID);
  std::ranges::copy(module_identifier_uuid(), p.shaderModuleIdentifierAlgorithmUUID);
}

void describe_shaders(Properties& p) {
  p.subgroupSize = p.minSubgroupSize = p.maxSubgroupSize = kLanes;
  p.subgroupSupportedStages = kGraphicsStages | VK_SHADER_STAGE_COMPUTE_BIT | kRayStages;
  p.requiredSubgroupSizeStages = p.subgroupSupportedStages;
  p.subgroupSupportedOperations =
      VK_SUBGROUP_FEATURE_BASIC_BIT | VK_SUBGROUP_FEATURE_VOTE_BIT |
      VK_SUBGROUP_FEATURE_ARITHMETIC_BIT | VK_SUBGROUP_FEATURE_BALLOT_BIT |
      VK_SUBGROUP_FEATURE_SHUFFLE_BIT | VK_SUBGROUP_FEATURE_SHUFFLE_RELATIVE_BIT |
      VK_SUBGROUP_FEATURE_CLUSTERED_BIT | VK_SUBGROUP_FEATURE_QUAD_BIT |
      VK_SUBGROUP_FEATURE_ROTATE_BIT | VK_SUBGROUP_FEATURE_ROTATE_CLUSTERED_BIT;
  p.subgroupQuadOperationsInAllStages = VK_TRUE;
  p.maxComputeWorkgroupSubgroups = kMaxWorkgroupInvocations / kLanes;
  p.cooperativeMatrixSupportedStages = VK_SHADER_STAGE_COMPUTE_BIT;
  p.integerDotProduct4x8BitPackedSignedAccelerated = VK_TRUE;
  p.integerDotProduct4x8BitPackedUnsignedAccelerated = VK_TRUE;
  p.integerDotProduct4x8BitPackedMixedSignednessAccelerated = VK_TRUE;

  p.denormBehaviorIndependence = VK_SHADER_FLOAT_CONTROLS_INDEPENDENCE_ALL;
  p.roundingModeIndependence = VK_SHADER_FLOAT_CONTROLS_INDEPENDENCE_ALL;
  p.shaderSignedZeroInfNanPreserveFloat16 = p.shaderRoundingModeRTEFloat16 = VK_TRUE;
  p.shaderSignedZeroInfNanPreserveFloat32 = p.shaderRoundingModeRTEFloat32 = VK_TRUE;
  p.shaderSignedZeroInfNanPreserveFloat64 = p.shaderRoundingModeRTEFloat64 = VK_TRUE;
}

void describe_descriptors(Properties& p) {
  p.maxPerSetDescriptors = kMaxDescriptorsInSet;
  p.maxPushDescriptors = kMaxPushDescriptors;
  p.maxUpdateAfterBindDescriptorsInAllPools = UINT32_MAX;
  p.robustBufferAccessUpdateAfterBind = VK_TRUE;
  for (uint32_t* limit :
       {&p.maxPerStageDescriptorUpdateAfterBindSamplers,
        &p.maxPerStageDescriptorUpdateAfterBindUniformBuffers,
        &p.maxPerStageDescriptorUpdateAfterBindStorageBuffers,
        &p.maxPerStageDescriptorUpdateAfterBindSampledImages,
        &p.maxPerStageDescriptorUpdateAfterBindStorageImages,
        &p.maxPerStageDescriptorUpdateAfterBindInputAttachments,
        &p.maxPerStageUpdateAfterBindResources, &p.maxDescriptorSetUpdateAfterBindSamplers,
        &p.maxDescriptorSetUpdateAfterBindUniformBuffers,
        &p.maxDescriptorSetUpdateAfterBindStorageBuffers,
        &p.maxDescriptorSetUpdateAfterBindSampledImages,
        &p.maxDescriptorSetUpdateAfterBindStorageImages,
        &p.maxDescriptorSetUpdateAfterBindInputAttachments, &p.maxCustomBorderColorSamplers,
        &p.maxPerStageDescriptorAccelerationStructures,
        &p.maxPerStageDescriptorUpdateAfterBindAccelerationStructures,
        &p.maxDescriptorSetAccelerationStructures,
        &p.maxDescriptorSetUpdateAfterBindAccelerationStructures}) {
    *limit = kManyDescriptors;
  }
  p.maxDescriptorSetUpdateAfterBindUniformBuffersDynamic = kDynamicBuffers;
  p.maxDescriptorSetUpdateAfterBindStorageBuffersDynamic = kDynamicBuffers;
  p.maxDescriptorSetTotalUniformBuffersDynamic =
      p.maxDescriptorSetUpdateAfterBindTotalUniformBuffersDynamic = kDynamicBuffers;
  p.maxDescriptorSetTotalStorageBuffersDynamic =
      p.maxDescriptorSetUpdateAfterBindTotalStorageBuffersDynamic = kDynamicBuffers;
  p.maxDescriptorSetTotalBuffersDynamic = p.maxDescriptorSetUpdateAfterBindTotalBuffersDynamic =
      2 * kDynamicBuffers;
  p.maxCombinedImageSamplerDescriptorCount = 1;
  p.maxInlineUniformBlockSize = kMaxInlineUniformBytes;
  p.maxInlineUniformTotalSize = kMaxInlineUniformBytes * kInlineBlocks;
  p.maxPerStageDescriptorInlineUniformBlocks = kInlineBlocks;
  p.maxPerStageDescriptorUpdateAfterBindInlineUniformBlocks = kInlineBlocks;
  p.maxDescriptorSetInlineUniformBlocks = kInlineBlocks;
  p.maxDescriptorSetUpdateAfterBindInlineUniformBlocks = kInlineBlocks;
}

void describe_descriptor_buffers(Properties& p) {
  p.combinedImageSamplerDescriptorSingleArray = p.bufferlessPushDescriptors = VK_TRUE;
  p.allowSamplerImageViewPostSubmitCreation = VK_TRUE;
  p.descriptorBufferOffsetAlignment = sizeof(Descriptor);
  p.maxDescriptorBufferBindings = p.maxResourceDescriptorBufferBindings = kMaxDescriptorBuffers;
  p.maxSamplerDescriptorBufferBindings = kMaxDescriptorBuffers;
  p.maxEmbeddedImmutableSamplerBindings = kMaxDescriptorSets;
  p.maxEmbeddedImmutableSamplers = kManyDescriptors;
  for (size_t* size :
       {&p.samplerDescriptorSize, &p.combinedImageSamplerDescriptorSize,
        &p.sampledImageDescriptorSize, &p.storageImageDescriptorSize,
        &p.inputAttachmentDescriptorSize, &p.uniformTexelBufferDescriptorSize,
        &p.robustUniformTexelBufferDescriptorSize, &p.storageTexelBufferDescriptorSize,
        &p.robustStorageTexelBufferDescriptorSize, &p.uniformBufferDescriptorSize,
        &p.robustUniformBufferDescriptorSize, &p.storageBufferDescriptorSize,
        &p.robustStorageBufferDescriptorSize, &p.accelerationStructureDescriptorSize}) {
    *size = sizeof(Descriptor);
  }
  p.maxSamplerDescriptorBufferRange = p.maxResourceDescriptorBufferRange = kLaneReachBytes;
  p.samplerDescriptorBufferAddressSpaceSize = p.resourceDescriptorBufferAddressSpaceSize =
      p.descriptorBufferAddressSpaceSize = kMaxResourceBytes;
}

void describe_pipelines(Properties& p) {
  p.graphicsPipelineLibraryFastLinking = VK_TRUE;
  p.graphicsPipelineLibraryIndependentInterpolationDecoration = VK_TRUE;
  p.pipelineBinaryInternalCache = p.pipelineBinaryCompressedData = VK_TRUE;
  p.dynamicPrimitiveTopologyUnrestricted = VK_TRUE;
  p.maxCommandBufferNestingLevel = 256;  // Each level takes some of a queue's stack.
  p.maxIndirectPipelineCount = p.maxIndirectShaderObjectCount = 1U << 16;
  p.maxIndirectSequenceCount = 1U << 24;
  p.maxIndirectCommandsTokenCount = 128;
  p.maxIndirectCommandsTokenOffset = p.maxIndirectCommandsIndirectStride = 1U << 16;
  p.supportedIndirectCommandsInputModes = VK_INDIRECT_COMMANDS_INPUT_MODE_VULKAN_INDEX_BUFFER_EXT |
                                          VK_INDIRECT_COMMANDS_INPUT_MODE_DXGI_INDEX_BUFFER_EXT;
  p.supportedIndirectCommandsShaderStagesShaderBinding =
      kGraphicsStages | VK_SHADER_STAGE_COMPUTE_BIT;
  p.supportedIndirectCommandsShaderStages = p.supportedIndirectCommandsShaderStagesPipelineBinding =
      p.supportedIndirectCommandsShaderStagesShaderBinding | kRayStages;
  p.deviceGeneratedCommandsTransformFeedback = VK_TRUE;
  p.deviceGeneratedCommandsMultiDrawIndirectCount = VK_TRUE;
}

void describe_fragments(Properties& p) {
  p.sampleLocationSampleCounts = kCustomSampleCounts;
  p.maxSampleLocationGridSize = {1, 1};
  p.sampleLocationCoordinateRange[1] = 1 - 1.0F / (1 << kSampleLocationBits);
  p.sampleLocationSubPixelBits = kSampleLocationBits;
  p.variableSampleLocations = VK_TRUE;
  p.earlyFragmentMultisampleCoverageAfterSampleCounting = VK_TRUE;
  p.earlyFragmentSampleMaskTestBeforeSampleCounting = VK_TRUE;
  p.advancedBlendMaxColorAttachments = kMaxColorAttachments;
  p.advancedBlendIndependentBlend = p.advancedBlendAllOperations = VK_TRUE;
  p.advancedBlendNonPremultipliedSrcColor = p.advancedBlendNonPremultipliedDstColor = VK_TRUE;
  p.advancedBlendCorrelatedOverlap = VK_TRUE;
  p.dynamicRenderingLocalReadDepthStencilAttachments = VK_TRUE;
  p.dynamicRenderingLocalReadMultisampledAttachments = VK_TRUE;
  p.separateDepthStencilAttachmentAccess = VK_TRUE;
  p.resolveSrgbFormatAppliesTransferFunction = VK_TRUE;
  p.resolveSrgbFormatSupportsTransferFunctionControl = VK_TRUE;
}

// Images lie the same in all of them.
template <class Lists>
void list_host_copy_layouts(void* chain) {
  static constexpr VkImageLayout kLayouts[] = {
      VK_IMAGE_LAYOUT_GENERAL,
      VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL,
      VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL,
      VK_IMAGE_LAYOUT_DEPTH_STENCIL_READ_ONLY_OPTIMAL,
      VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL,
      VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL,
      VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL,
      VK_IMAGE_LAYOUT_DEPTH_READ_ONLY_STENCIL_ATTACHMENT_OPTIMAL,
      VK_IMAGE_LAYOUT_DEPTH_ATTACHMENT_STENCIL_READ_ONLY_OPTIMAL,
      VK_IMAGE_LAYOUT_DEPTH_ATTACHMENT_OPTIMAL,
      VK_IMAGE_LAYOUT_DEPTH_READ_ONLY_OPTIMAL,
      VK_IMAGE_LAYOUT_STENCIL_ATTACHMENT_OPTIMAL,
      VK_IMAGE_LAYOUT_STENCIL_READ_ONLY_OPTIMAL,
      VK_IMAGE_LAYOUT_READ_ONLY_OPTIMAL,
      VK_IMAGE_LAYOUT_ATTACHMENT_OPTIMAL,
      VK_IMAGE_LAYOUT_RENDERING_LOCAL_READ,
      VK_IMAGE_LAYOUT_PRESENT_SRC_KHR,
      VK_IMAGE_LAYOUT_ATTACHMENT_FEEDBACK_LOOP_OPTIMAL_EXT};
  if (auto* lists = find_in_chain<Lists>(chain)) {
    enumerate(kLayouts, &lists->copySrcLayoutCount, lists->pCopySrcLayouts);
    enumerate(kLayouts, &lists->copyDstLayoutCount, lists->pCopyDstLayouts);
  }
}

void describe_resources(Properties& p) {
  p.image2DViewOf3DSparse = VK_TRUE;
  p.identicalMemoryTypeRequirements = p.blockTexelViewCompatibleMultipleLayers = VK_TRUE;
  p.depthStencilSwizzleOneSupport = p.rgba4OpaqueBlackSwizzled = VK_TRUE;
  p.supportedQueues = VK_QUEUE_GRAPHICS_BIT | kComputeQueue;
  p.minImportedHostPointerAlignment = kPageBytes;
  p.maxTimelineSemaphoreValueDifference = UINT64_MAX;
  p.filterMinmaxSingleComponentFormats = p.filterMinmaxImageComponentMapping = VK_TRUE;
  p.storageTexelBufferOffsetAlignmentBytes = kTexelBufferAlignment;
  p.uniformTexelBufferOffsetAlignmentBytes = kTexelBufferAlignment;
  p.storageTexelBufferOffsetSingleTexelAlignment = VK_TRUE;
  p.uniformTexelBufferOffsetSingleTexelAlignment = VK_TRUE;
  p.robustStorageBufferAccessSizeAlignment = p.robustUniformBufferAccessSizeAlignment = 1;
  p.defaultRobustnessStorageBuffers = VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_DISABLED_EXT;
  p.defaultRobustnessUniformBuffers = VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_DISABLED_EXT;
  p.defaultRobustnessVertexInputs =
      VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_ROBUST_BUFFER_ACCESS_2_EXT;
  p.defaultRobustnessImages = VK_PIPELINE_ROBUSTNESS_IMAGE_BEHAVIOR_ROBUST_IMAGE_ACCESS_2_EXT;
}

void describe_rendering(Properties& p) {
  constexpr VkResolveModeFlags kExactResolves =
      VK_RESOLVE_MODE_SAMPLE_ZERO_BIT | VK_RESOLVE_MODE_MIN_BIT | VK_RESOLVE_MODE_MAX_BIT;
  p.supportedDepthResolveModes = kExactResolves | VK_RESOLVE_MODE_AVERAGE_BIT;
  p.supportedStencilResolveModes = kExactResolves;
  p.independentResolveNone = p.independentResolve = VK_TRUE;
  p.framebufferIntegerColorSampleCounts = kSampleCounts;
  p.pointClippingBehavior = VK_POINT_CLIPPING_BEHAVIOR_ALL_CLIP_PLANES;
  p.maxMultiviewViewCount = kMaxViews;
  p.maxMultiviewInstanceIndex = INT32_MAX;
  p.lineSubPixelPrecisionBits = kSubpixelBits;
  p.maxMultiDrawCount = 2048;
  p.maxVertexAttribDivisor = UINT32_MAX;
  p.supportsNonZeroFirstInstance = p.nativeUnalignedPerformance = p.polygonModePointSize = VK_TRUE;
  p.defaultVertexAttributeValue = VK_DEFAULT_VERTEX_ATTRIBUTE_VALUE_ZERO_ZERO_ZERO_ZERO_KHR;
  p.provokingVertexModePerPipeline = VK_TRUE;
  p.transformFeedbackPreservesTriangleFanProvokingVertex = VK_TRUE;
  p.maxTransformFeedbackStreams = kMaxStreams;
  p.maxTransformFeedbackBuffers = kMaxFeedbackBuffers;
  p.maxTransformFeedbackBufferSize = uint64_t{1} << 31;  // Its counters have 32 bits.
  p.maxTransformFeedbackStreamDataSize = p.maxTransformFeedbackBufferDataSize = kComponents * 4;
  p.maxTransformFeedbackBufferDataStride = 2048;
  p.transformFeedbackQueries = p.transformFeedbackDraw = VK_TRUE;
  p.transformFeedbackStreamsLinesTriangles = p.transformFeedbackRasterizationStreamSelect = VK_TRUE;
}

}  // namespace

const Properties& device_properties() {
  static const Properties properties = [] {
    Properties all = {};
    all.properties.limits = kLimits;
    all.properties.sparseProperties = {.residencyStandard2DBlockShape = VK_TRUE,
                                       .residencyStandard3DBlockShape = VK_TRUE};
    describe_identity(all);
    describe_shaders(all);
    describe_descriptors(all);
    describe_descriptor_buffers(all);
    describe_pipelines(all);
    describe_fragments(all);
    describe_resources(all);
    describe_rendering(all);
    describe_rays(all);
    describe_meshes(all);
    return all;
  }();
  return properties;
}

void api::GetPhysicalDeviceProperties(VkPhysicalDevice, VkPhysicalDeviceProperties* properties) {
  *properties = device_properties().properties;
}

void api::GetPhysicalDeviceProperties2(VkPhysicalDevice physical,
                                       VkPhysicalDeviceProperties2* properties) {
  Properties all = device_properties();
  const auto& [major, minor, subminor, patch] =
      PhysicalDevice::from(physical)->instance.settings().conformance_version;
  all.conformanceVersion = {major, minor, subminor, patch};
  all.maxMemoryAllocationSize = all.maxBufferSize =
      PhysicalDevice::from(physical)->largest_resource_bytes();
  write_chain(all, properties);
  list_host_copy_layouts<VkPhysicalDeviceHostImageCopyProperties>(properties->pNext);
  list_host_copy_layouts<VkPhysicalDeviceVulkan14Properties>(properties->pNext);
  if (auto* layers = find_in_chain<VkPhysicalDeviceLayeredApiPropertiesListKHR>(properties->pNext))
    layers->layeredApiCount = 0;
}

void api::GetPhysicalDeviceMultisamplePropertiesEXT(VkPhysicalDevice, VkSampleCountFlagBits samples,
                                                    VkMultisamplePropertiesEXT* properties) {
  properties->maxSampleLocationGridSize = (samples & kCustomSampleCounts) != 0
                                              ? device_properties().maxSampleLocationGridSize
                                              : VkExtent2D{};
}

}  // namespace scoria::icd
