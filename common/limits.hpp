// Device limits that size the structs which the parts share.
#pragma once

#include <cstdint>

namespace scoria {

inline constexpr uint32_t kMaxLocations = 32;
inline constexpr uint32_t kMaxClipDistances = 8;  // Also the cull distances, and their sum.
inline constexpr uint32_t kMaxColorAttachments = 8;
inline constexpr uint32_t kMaxVertexBindings = 32;
inline constexpr uint32_t kMaxViewports = 16;
inline constexpr uint32_t kMaxViews = 16;
inline constexpr uint32_t kMaxPatchVertices = 32;
inline constexpr uint32_t kMaxTessellationLevel = 64;
inline constexpr uint32_t kMaxGeometryOutputVertices = 256;
inline constexpr uint32_t kMaxGeometryInvocations = 32;
inline constexpr uint32_t kMaxMeshElements = 256;        // Vertices, and also primitives.
inline constexpr uint32_t kMaxMeshWorkgroups = 1 << 22;  // Of a draw or a task.
inline constexpr uint32_t kMaxMeshWorkgroupsAlongAxis = 65535;
inline constexpr uint32_t kMaxTaskPayloadBytes = 16384;
inline constexpr uint32_t kMaxStreams = 4;
inline constexpr uint32_t kMaxFeedbackBuffers = 4;
inline constexpr uint32_t kMaxSamples = 8;  // Every power of two up to this is a sample count.
inline constexpr uint32_t kSampleLocationBits = 4;
inline constexpr uint32_t kMaxImageSize = 16384;
inline constexpr uint32_t kMaxImageLayers = 2048;  // Also the size of a 3D image.
inline constexpr uint32_t kMaxMipLevels = 15;
inline constexpr uint32_t kMaxPushConstantBytes = 256;
inline constexpr uint32_t kMaxSharedMemoryBytes = 65536;
inline constexpr uint32_t kMaxWorkgroupInvocations = 1024;
inline constexpr uint32_t kSubpixelBits = 8;
inline constexpr uint32_t kSubtexelBits = 8;  // Also the bits of the weight between mip levels.
inline constexpr float kMaxPointSize = 256.0F;
inline constexpr float kMaxLineWidth = 64.0F;
inline constexpr float kMaxLodBias = 16.0F;
inline constexpr float kMaxAnisotropy = 16.0F;

// Of an image or a buffer.
inline constexpr uint64_t kMaxResourceBytes = uint64_t{1} << 40;

// Offsets in 32-bit lanes stay below this. What lies farther takes a 64-bit address for each lane.
inline constexpr uint32_t kLaneReachBytes = uint32_t{1} << 31;

// Whole-vector loads may run this far past the end of device memory, and start this far before it.
inline constexpr uint32_t kMemoryPaddingBytes = 256;

}  // namespace scoria
