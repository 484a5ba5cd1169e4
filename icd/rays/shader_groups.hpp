// What a ray tracing pipeline has besides its stages.
#pragma once

#include <vector>

#include "icd/stages/stage_set.hpp"
#include "rasterizer/rays/tracer.hpp"

namespace scoria::icd {

struct ShaderGroups {
  ShaderGroups() = default;
  // `stages` starts with those of the create info.
  ShaderGroups(const VkRayTracingPipelineCreateInfoKHR& info, VkPipelineCreateFlags2 flags,
               std::span<const Stage> stages);

  std::vector<raster::GroupHandle> handles;  // Its own, then those of each library.
  uint32_t forced_ray_flags = 0;
};

raster::StageId id_of(const Stage& stage);

}  // namespace scoria::icd
