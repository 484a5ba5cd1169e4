// Builds the two levels of acceleration structure that ray queries need.
#pragma once

#include "examples/demo/gpu.hpp"

inline constexpr VkBufferUsageFlags kBuildInputUsage =
    VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_BUILD_INPUT_READ_ONLY_BIT_KHR |
    VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT;

// One instance of opaque triangles, each of which is three vec4s in the buffer.
VkAccelerationStructureKHR build_structures(Gpu& gpu, const Buffer& corners, uint32_t triangles);
