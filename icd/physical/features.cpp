// The features that Scoria supports.
#include <algorithm>
#include <bit>

#include "icd/generated/entry_points.hpp"
#include "icd/physical/capabilities.hpp"

namespace scoria::icd {
namespace {

void enable_vulkan_1_0(VkPhysicalDeviceFeatures& f) {
  f.robustBufferAccess = VK_TRUE;
  f.fullDrawIndexUint32 = VK_TRUE;
  f.imageCubeArray = VK_TRUE;
  f.independentBlend = VK_TRUE;
  f.geometryShader = VK_TRUE;
  f.tessellationShader = VK_TRUE;
  f.sampleRateShading = VK_TRUE;
  f.dualSrcBlend = VK_TRUE;
  f.logicOp = VK_TRUE;
  f.multiDrawIndirect = VK_TRUE;
  f.drawIndirectFirstInstance = VK_TRUE;
  f.depthClamp = VK_TRUE;
  f.depthBiasClamp = VK_TRUE;
  f.fillModeNonSolid = VK_TRUE;
  f.depthBounds = VK_TRUE;
  f.wideLines = VK_TRUE;
  f.largePoints = VK_TRUE;
  f.alphaToOne = VK_TRUE;
  f.multiViewport = VK_TRUE;
  f.samplerAnisotropy = VK_TRUE;
  f.textureCompressionETC2 = VK_TRUE;
  f.textureCompressionASTC_LDR = VK_TRUE;
  f.textureCompressionBC = VK_TRUE;
  f.occlusionQueryPrecise = VK_TRUE;
  f.pipelineStatisticsQuery = VK_TRUE;
  f.vertexPipelineStoresAndAtomics = VK_TRUE;
  f.fragmentStoresAndAtomics = VK_TRUE;
  f.shaderTessellationAndGeometryPointSize = VK_TRUE;
  f.shaderImageGatherExtended = VK_TRUE;
  f.shaderStorageImageExtendedFormats = VK_TRUE;
  f.shaderStorageImageMultisample = VK_TRUE;
  f.shaderStorageImageReadWithoutFormat = VK_TRUE;
  f.shaderStorageImageWriteWithoutFormat = VK_TRUE;
  f.shaderUniformBufferArrayDynamicIndexing = VK_TRUE;
  f.shaderSampledImageArrayDynamicIndexing = VK_TRUE;
  f.shaderStorageBufferArrayDynamicIndexing = VK_TRUE;
  f.shaderStorageImageArrayDynamicIndexing = VK_TRUE;
  f.shaderClipDistance = VK_TRUE;
  f.shaderCullDistance = VK_TRUE;
  f.shaderFloat64 = VK_TRUE;
  f.shaderInt64 = VK_TRUE;
  f.shaderInt16 = VK_TRUE;
  f.shaderResourceMinLod = VK_TRUE;
  f.variableMultisampleRate = VK_TRUE;
  f.inheritedQueries = VK_TRUE;
}

void enable_vulkan_1_1(Features& f) {
  f.storageBuffer16BitAccess = VK_TRUE;
  f.uniformAndStorageBuffer16BitAccess = VK_TRUE;
  f.storagePushConstant16 = VK_TRUE;
  f.storageInputOutput16 = VK_TRUE;
  f.multiview = VK_TRUE;
  f.multiviewGeometryShader = VK_TRUE;
  f.multiviewTessellationShader = VK_TRUE;
  f.variablePointersStorageBuffer = VK_TRUE;
  f.variablePointers = VK_TRUE;
  f.samplerYcbcrConversion = VK_TRUE;
  f.shaderDrawParameters = VK_TRUE;
}

void enable_vulkan_1_2(Features& f) {
  f.samplerMirrorClampToEdge = VK_TRUE;
  f.drawIndirectCount = VK_TRUE;
  f.storageBuffer8BitAccess = VK_TRUE;
  f.uniformAndStorageBuffer8BitAccess = VK_TRUE;
  f.storagePushConstant8 = VK_TRUE;
  f.shaderBufferInt64Atomics = VK_TRUE;
  f.shaderSharedInt64Atomics = VK_TRUE;
  f.shaderFloat16 = VK_TRUE;
  f.shaderInt8 = VK_TRUE;
  f.descriptorIndexing = VK_TRUE;
  f.shaderInputAttachmentArrayDynamicIndexing = VK_TRUE;
  f.shaderUniformTexelBufferArrayDynamicIndexing = VK_TRUE;
  f.shaderStorageTexelBufferArrayDynamicIndexing = VK_TRUE;
  f.shaderUniformBufferArrayNonUniformIndexing = VK_TRUE;
  f.shaderSampledImageArrayNonUniformIndexing = VK_TRUE;
  f.shaderStorageBufferArrayNonUniformIndexing = VK_TRUE;
  f.shaderStorageImageArrayNonUniformIndexing = VK_TRUE;
  f.shaderInputAttachmentArrayNonUniformIndexing = VK_TRUE;
  f.shaderUniformTexelBufferArrayNonUniformIndexing = VK_TRUE;
  f.shaderStorageTexelBufferArrayNonUniformIndexing = VK_TRUE;
  f.descriptorBindingUniformBufferUpdateAfterBind = VK_TRUE;
  f.descriptorBindingSampledImageUpdateAfterBind = VK_TRUE;
  f.descriptorBindingStorageImageUpdateAfterBind = VK_TRUE;
  f.descriptorBindingStorageBufferUpdateAfterBind = VK_TRUE;
  f.descriptorBindingUniformTexelBufferUpdateAfterBind = VK_TRUE;
  f.descriptorBindingStorageTexelBufferUpdateAfterBind = VK_TRUE;
  f.descriptorBindingUpdateUnusedWhilePending = VK_TRUE;
  f.descriptorBindingPartiallyBound = VK_TRUE;
  f.descriptorBindingVariableDescriptorCount = VK_TRUE;
  f.runtimeDescriptorArray = VK_TRUE;
  f.samplerFilterMinmax = VK_TRUE;
  f.scalarBlockLayout = VK_TRUE;
  f.imagelessFramebuffer = VK_TRUE;
  f.uniformBufferStandardLayout = VK_TRUE;
  f.shaderSubgroupExtendedTypes = VK_TRUE;
  f.separateDepthStencilLayouts = VK_TRUE;
  f.hostQueryReset = VK_TRUE;
  f.timelineSemaphore = VK_TRUE;
  f.bufferDeviceAddress = VK_TRUE;
  f.vulkanMemoryModel = VK_TRUE;
  f.vulkanMemoryModelDeviceScope = VK_TRUE;
  f.vulkanMemoryModelAvailabilityVisibilityChains = VK_TRUE;
  f.shaderOutputViewportIndex = VK_TRUE;
  f.shaderOutputLayer = VK_TRUE;
  f.subgroupBroadcastDynamicId = VK_TRUE;
}

void enable_vulkan_1_3(Features& f) {
  f.robustImageAccess = VK_TRUE;
  f.inlineUniformBlock = VK_TRUE;
  f.descriptorBindingInlineUniformBlockUpdateAfterBind = VK_TRUE;
  f.pipelineCreationCacheControl = VK_TRUE;
  f.privateData = VK_TRUE;
  f.shaderDemoteToHelperInvocation = VK_TRUE;
  f.shaderTerminateInvocation = VK_TRUE;
  f.subgroupSizeControl = VK_TRUE;
  f.computeFullSubgroups = VK_TRUE;
  f.synchronization2 = VK_TRUE;
  f.shaderZeroInitializeWorkgroupMemory = VK_TRUE;
  f.dynamicRendering = VK_TRUE;
  f.shaderIntegerDotProduct = VK_TRUE;
  f.maintenance4 = VK_TRUE;
}

void enable_vulkan_1_4(Features& f) {
  f.globalPriorityQuery = VK_TRUE;
  f.shaderSubgroupRotate = VK_TRUE;
  f.shaderSubgroupRotateClustered = VK_TRUE;
  f.shaderFloatControls2 = VK_TRUE;
  f.shaderExpectAssume = VK_TRUE;
  f.indexTypeUint8 = VK_TRUE;
  f.rectangularLines = VK_TRUE;
  f.bresenhamLines = VK_TRUE;
  f.smoothLines = VK_TRUE;
  f.stippledRectangularLines = VK_TRUE;
  f.stippledBresenhamLines = VK_TRUE;
  f.stippledSmoothLines = VK_TRUE;
  f.pipelineRobustness = VK_TRUE;
  f.vertexAttributeInstanceRateDivisor = VK_TRUE;
  f.vertexAttributeInstanceRateZeroDivisor = VK_TRUE;
  f.dynamicRenderingLocalRead = VK_TRUE;
  f.maintenance5 = VK_TRUE;
  f.maintenance6 = VK_TRUE;
  f.pipelineProtectedAccess = VK_TRUE;
  f.hostImageCopy = VK_TRUE;
  f.pushDescriptor = VK_TRUE;
}

void enable_pipeline_extensions(Features& f) {
  f.graphicsPipelineLibrary = VK_TRUE;
  f.pipelineBinaries = VK_TRUE;
  f.shaderObject = VK_TRUE;
  f.attachmentFeedbackLoopDynamicState = VK_TRUE;
  f.extendedDynamicState3TessellationDomainOrigin = VK_TRUE;
  f.extendedDynamicState3DepthClampEnable = VK_TRUE;
  f.extendedDynamicState3PolygonMode = VK_TRUE;
  f.extendedDynamicState3RasterizationSamples = VK_TRUE;
  f.extendedDynamicState3SampleMask = VK_TRUE;
  f.extendedDynamicState3AlphaToCoverageEnable = VK_TRUE;
  f.extendedDynamicState3AlphaToOneEnable = VK_TRUE;
  f.extendedDynamicState3LogicOpEnable = VK_TRUE;
  f.extendedDynamicState3ColorBlendEnable = VK_TRUE;
  f.extendedDynamicState3ColorBlendEquation = VK_TRUE;
  f.extendedDynamicState3ColorWriteMask = VK_TRUE;
  f.extendedDynamicState3RasterizationStream = VK_TRUE;
  f.extendedDynamicState3DepthClipEnable = VK_TRUE;
  f.extendedDynamicState3SampleLocationsEnable = VK_TRUE;
  f.extendedDynamicState3ColorBlendAdvanced = VK_TRUE;
  f.extendedDynamicState3ProvokingVertexMode = VK_TRUE;
  f.extendedDynamicState3LineRasterizationMode = VK_TRUE;
  f.extendedDynamicState3LineStippleEnable = VK_TRUE;
  f.extendedDynamicState3DepthClipNegativeOneToOne = VK_TRUE;
  f.deviceGeneratedCommands = VK_TRUE;
  f.descriptorBuffer = VK_TRUE;
  f.descriptorBufferImageLayoutIgnored = VK_TRUE;
  f.descriptorBufferPushDescriptors = VK_TRUE;
}

void enable_shader_extensions(Features& f) {
  f.computeDerivativeGroupQuads = VK_TRUE;
  f.computeDerivativeGroupLinear = VK_TRUE;
  f.fragmentShaderSampleInterlock = VK_TRUE;
  f.fragmentShaderPixelInterlock = VK_TRUE;
  f.shaderBufferFloat16Atomics = VK_TRUE;
  f.shaderBufferFloat16AtomicAdd = VK_TRUE;
  f.shaderBufferFloat16AtomicMinMax = VK_TRUE;
  f.shaderBufferFloat32AtomicMinMax = VK_TRUE;
  f.shaderBufferFloat64AtomicMinMax = VK_TRUE;
  f.shaderSharedFloat16Atomics = VK_TRUE;
  f.shaderSharedFloat16AtomicAdd = VK_TRUE;
  f.shaderSharedFloat16AtomicMinMax = VK_TRUE;
  f.shaderSharedFloat32AtomicMinMax = VK_TRUE;
  f.shaderSharedFloat64AtomicMinMax = VK_TRUE;
  f.shaderImageFloat32AtomicMinMax = VK_TRUE;
  f.shaderImageInt64Atomics = VK_TRUE;
  f.shaderSubgroupClock = VK_TRUE;
  f.shaderDeviceClock = VK_TRUE;
  f.shaderMaximalReconvergence = f.shaderSubgroupUniformControlFlow = VK_TRUE;
  f.shaderQuadControl = VK_TRUE;
  f.shaderRelaxedExtendedInstruction = VK_TRUE;
  f.shaderReplicatedComposites = VK_TRUE;
  f.workgroupMemoryExplicitLayout = VK_TRUE;
  f.workgroupMemoryExplicitLayoutScalarBlockLayout = VK_TRUE;
  f.workgroupMemoryExplicitLayout8BitAccess = VK_TRUE;
  f.workgroupMemoryExplicitLayout16BitAccess = VK_TRUE;
}

void enable_other_extensions(Features& f) {
  f.advancedBlendCoherentOperations = VK_TRUE;
  f.depthBiasControl = VK_TRUE;
  f.leastRepresentableValueForceUnormRepresentation = VK_TRUE;
  f.floatRepresentation = VK_TRUE;
  f.depthBiasExact = VK_TRUE;
  f.dynamicRenderingUnusedAttachments = VK_TRUE;
  f.imageSlicedViewOf3D = VK_TRUE;
  f.indirectMemoryCopy = VK_TRUE;
  f.indirectMemoryToImageCopy = VK_TRUE;
  f.legacyVertexAttributes = VK_TRUE;
  f.maintenance7 = VK_TRUE;
  f.maintenance9 = VK_TRUE;
  f.maintenance10 = VK_TRUE;
  f.memoryPriority = VK_TRUE;
  f.pageableDeviceLocalMemory = VK_TRUE;
  f.multisampledRenderToSingleSampled = VK_TRUE;
  f.nestedCommandBuffer = VK_TRUE;
  f.nestedCommandBufferRendering = VK_TRUE;
  f.nestedCommandBufferSimultaneousUse = VK_TRUE;
  f.presentId = VK_TRUE;
  f.presentWait = VK_TRUE;
  f.primitiveRestartIndex = VK_TRUE;
  f.rasterizationOrderColorAttachmentAccess = VK_TRUE;
  f.rasterizationOrderDepthAttachmentAccess = VK_TRUE;
  f.rasterizationOrderStencilAttachmentAccess = VK_TRUE;
  f.unifiedImageLayouts = VK_TRUE;
  f.ycbcrImageArrays = VK_TRUE;
  f.zeroInitializeDeviceMemory = VK_TRUE;
  f.formatA4R4G4B4 = VK_TRUE;
  f.formatA4B4G4R4 = VK_TRUE;
  f.attachmentFeedbackLoopLayout = VK_TRUE;
  f.borderColorSwizzle = VK_TRUE;
  f.borderColorSwizzleFromImage = VK_TRUE;
  f.colorWriteEnable = VK_TRUE;
  f.conditionalRendering = VK_TRUE;
  f.inheritedConditionalRendering = VK_TRUE;
  f.cooperativeMatrix = VK_TRUE;
  f.customBorderColors = VK_TRUE;
  f.customBorderColorWithoutFormat = VK_TRUE;
  f.depthClipControl = VK_TRUE;
  f.depthClipEnable = VK_TRUE;
  f.extendedDynamicState = VK_TRUE;
  f.extendedDynamicState2 = VK_TRUE;
  f.extendedDynamicState2LogicOp = VK_TRUE;
  f.extendedDynamicState2PatchControlPoints = VK_TRUE;
  f.image2DViewOf3D = VK_TRUE;
  f.sampler2DViewOf3D = VK_TRUE;
  f.multiDraw = VK_TRUE;
  f.mutableDescriptorType = VK_TRUE;
  f.nonSeamlessCubeMap = VK_TRUE;
  f.primitiveTopologyListRestart = VK_TRUE;
  f.primitiveTopologyPatchListRestart = VK_TRUE;
  f.primitivesGeneratedQuery = VK_TRUE;
  f.primitivesGeneratedQueryWithRasterizerDiscard = VK_TRUE;
  f.primitivesGeneratedQueryWithNonZeroStreams = VK_TRUE;
  f.provokingVertexLast = VK_TRUE;
  f.transformFeedbackPreservesProvokingVertex = VK_TRUE;
  f.robustBufferAccess2 = VK_TRUE;
  f.robustImageAccess2 = VK_TRUE;
  f.nullDescriptor = VK_TRUE;
  f.shaderBufferFloat32Atomics = VK_TRUE;
  f.shaderBufferFloat32AtomicAdd = VK_TRUE;
  f.shaderBufferFloat64Atomics = VK_TRUE;
  f.shaderBufferFloat64AtomicAdd = VK_TRUE;
  f.shaderSharedFloat32Atomics = VK_TRUE;
  f.shaderSharedFloat32AtomicAdd = VK_TRUE;
  f.shaderSharedFloat64Atomics = VK_TRUE;
  f.shaderSharedFloat64AtomicAdd = VK_TRUE;
  f.shaderImageFloat32Atomics = VK_TRUE;
  f.shaderImageFloat32AtomicAdd = VK_TRUE;
  f.shaderModuleIdentifier = VK_TRUE;
  f.swapchainMaintenance1 = VK_TRUE;
  f.texelBufferAlignment = VK_TRUE;
  f.transformFeedback = VK_TRUE;
  f.geometryStreams = VK_TRUE;
  f.vertexInputDynamicState = VK_TRUE;
  f.ycbcr2plane444Formats = VK_TRUE;
  f.maintenance8 = VK_TRUE;
  f.pipelineExecutableInfo = VK_TRUE;
}

void enable_rays_and_meshes(Features& f) {
  f.accelerationStructure = VK_TRUE;
  f.accelerationStructureIndirectBuild = VK_TRUE;
  f.accelerationStructureHostCommands = VK_TRUE;
  f.descriptorBindingAccelerationStructureUpdateAfterBind = VK_TRUE;
  f.rayQuery = VK_TRUE;
  f.rayTracingPipeline = VK_TRUE;
  f.rayTracingPipelineShaderGroupHandleCaptureReplay = VK_TRUE;
  f.rayTracingPipelineShaderGroupHandleCaptureReplayMixed = VK_TRUE;
  f.rayTracingPipelineTraceRaysIndirect = VK_TRUE;
  f.rayTracingPipelineTraceRaysIndirect2 = VK_TRUE;
  f.rayTraversalPrimitiveCulling = VK_TRUE;
  f.rayTracingMaintenance1 = VK_TRUE;
  f.rayTracingPositionFetch = VK_TRUE;
  f.pipelineLibraryGroupHandles = VK_TRUE;
  f.taskShader = VK_TRUE;
  f.meshShader = VK_TRUE;
  f.multiviewMeshShader = VK_TRUE;
  f.meshShaderQueries = VK_TRUE;
}

void enable_sparse_resources(Features& f) {
  f.features.sparseBinding = VK_TRUE;
  f.features.sparseResidencyBuffer = VK_TRUE;
  f.features.sparseResidencyImage2D = VK_TRUE;
  f.features.sparseResidencyImage3D = VK_TRUE;
  f.features.sparseResidencyAliased = VK_TRUE;
  f.features.shaderResourceResidency = VK_TRUE;
  f.sparseImageFloat32Atomics = VK_TRUE;
  f.sparseImageFloat32AtomicAdd = VK_TRUE;
  f.sparseImageFloat32AtomicMinMax = VK_TRUE;
  f.sparseImageInt64Atomics = VK_TRUE;
}

}  // namespace

const Features& supported_features() {
  static const Features features = [] {
    Features all = {};
    enable_vulkan_1_0(all.features);
    enable_vulkan_1_1(all);
    enable_vulkan_1_2(all);
    enable_vulkan_1_3(all);
    enable_vulkan_1_4(all);
    enable_pipeline_extensions(all);
    enable_shader_extensions(all);
    enable_other_extensions(all);
    enable_rays_and_meshes(all);
    enable_sparse_resources(all);
    return all;
  }();
  return features;
}

bool supports(const Features& wanted) {
  using Flags = std::array<VkBool32, sizeof(Features) / sizeof(VkBool32)>;
  return std::ranges::equal(std::bit_cast<Flags>(wanted),
                            std::bit_cast<Flags>(supported_features()),
                            [](VkBool32 want, VkBool32 have) { return !want || have; });
}

void api::GetPhysicalDeviceFeatures(VkPhysicalDevice, VkPhysicalDeviceFeatures* features) {
  *features = supported_features().features;
}

void api::GetPhysicalDeviceFeatures2(VkPhysicalDevice, VkPhysicalDeviceFeatures2* features) {
  write_chain(supported_features(), features);
}

}  // namespace scoria::icd
