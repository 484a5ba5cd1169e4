// The limits of ray tracing and of mesh shaders.
#include "icd/physical/capabilities.hpp"
#include "rasterizer/rays/structure.hpp"
#include "rasterizer/rays/tracer.hpp"

namespace scoria::icd {

void describe_rays(Properties& p) {
  p.maxGeometryCount = p.maxInstanceCount = (1U << 24) - 1;
  p.maxPrimitiveCount = raster::kMaxStructurePrimitives;
  p.minAccelerationStructureScratchOffsetAlignment = 8;
  p.shaderGroupHandleSize = p.shaderGroupHandleCaptureReplaySize = sizeof(raster::GroupHandle);
  p.shaderGroupHandleAlignment = p.shaderGroupBaseAlignment = sizeof(raster::GroupHandle);
  p.maxShaderGroupStride = 1U << 14;
  p.maxRayRecursionDepth = 31;
  p.maxRayDispatchInvocationCount = 1U << 30;
  p.maxRayHitAttributeSize = kHitAttributeWords * sizeof(uint32_t);
}

void describe_meshes(Properties& p) {
  p.maxTaskWorkGroupTotalCount = p.maxMeshWorkGroupTotalCount = kMaxMeshWorkgroups;
  p.maxTaskWorkGroupInvocations = p.maxMeshWorkGroupInvocations = kMaxWorkgroupInvocations;
  for (uint32_t axis = 0; axis < 3; ++axis) {
    p.maxTaskWorkGroupCount[axis] = p.maxMeshWorkGroupCount[axis] = kMaxMeshWorkgroupsAlongAxis;
    p.maxTaskWorkGroupSize[axis] = p.maxMeshWorkGroupSize[axis] = kMaxWorkgroupInvocations;
  }
  p.maxTaskPayloadSize = kMaxTaskPayloadBytes;
  p.maxTaskSharedMemorySize = p.maxMeshSharedMemorySize = kMaxSharedMemoryBytes;
  p.maxTaskPayloadAndSharedMemorySize = p.maxMeshPayloadAndSharedMemorySize =
      kMaxTaskPayloadBytes + kMaxSharedMemoryBytes;
  p.maxMeshOutputComponents = kMaxLocations * 4;
  p.maxMeshOutputVertices = p.maxMeshOutputPrimitives = kMaxMeshElements;
  p.maxMeshOutputMemorySize = p.maxMeshOutputComponents * kMaxMeshElements * sizeof(uint32_t);
  p.maxMeshPayloadAndOutputMemorySize = p.maxMeshOutputMemorySize + kMaxTaskPayloadBytes;
  p.maxMeshOutputLayers = kMaxImageLayers;
  p.meshAndTaskShaderDerivatives = VK_TRUE;
  p.maxMeshMultiviewViewCount = kMaxViews;
  p.meshOutputPerVertexGranularity = p.meshOutputPerPrimitiveGranularity = 1;
  p.maxPreferredTaskWorkGroupInvocations = p.maxPreferredMeshWorkGroupInvocations = 2 * kLanes;
  // A lane that writes its own element takes part in a vector store.
  p.prefersLocalInvocationVertexOutput = p.prefersLocalInvocationPrimitiveOutput = VK_TRUE;
  p.prefersCompactVertexOutput = VK_TRUE;
}

}  // namespace scoria::icd
