// Rays from the host, through ray queries.
#pragma once

#include <array>

#include "bench/harness/rays.hpp"
#include "tests/api/support/api.hpp"

namespace scoria::harness {

using Point = std::array<float, 3>;
using Triangle = std::array<Point, 3>;

struct TestRay {
  Point origin;
  float t_min = 0;
  Point direction;
  float t_max = 1e9f;
};

struct TestHit {
  float t;
  int32_t primitive;  // Minus one for a miss.
  int32_t instance;
  uint32_t candidates;
  bool operator==(const TestHit&) const = default;
};

inline Structure build_triangles(Device& device, const std::vector<Triangle>& triangles,
                                 VkGeometryFlagsKHR flags = VK_GEOMETRY_OPAQUE_BIT_KHR) {
  StructureInput input;
  input.add_triangles(device.buffer(triangles), sizeof(Point), {}, flags);
  return StructureBuild(device, input).run();
}

// `accepts` is a GLSL condition on `primitive`, for the triangles that are not opaque.
inline std::vector<TestHit> query_rays(Device& device, VkAccelerationStructureKHR top,
                                       const std::vector<TestRay>& rays,
                                       const std::string& accepts = "true",
                                       const std::string& flags = "0", uint32_t lanes = 16) {
  const Buffer hits = device.buffer(rays.size() * sizeof(TestHit));
  const std::string shader = "#extension GL_EXT_ray_query : require\nlayout(local_size_x = " +
                             std::to_string(lanes) + R"() in;
    struct Ray { vec3 origin; float t_min; vec3 direction; float t_max; };
    struct Hit { float t; int primitive, instance; uint candidates; };
    layout(binding = 0) uniform accelerationStructureEXT top;
    layout(binding = 1) readonly buffer Rays { Ray rays[]; };
    layout(binding = 2) buffer Hits { Hit hits[]; };
    void main() {
      uint i = gl_GlobalInvocationID.x, candidates = 0;
      if (i >= rays.length()) return;
      rayQueryEXT query;
      rayQueryInitializeEXT(query, top, )" +
                             flags + R"(, 0xff, rays[i].origin, rays[i].t_min,
                            rays[i].direction, rays[i].t_max);
      for (; rayQueryProceedEXT(query); ++candidates) {
        int primitive = rayQueryGetIntersectionPrimitiveIndexEXT(query, false);
        if ()" + accepts + R"() rayQueryConfirmIntersectionEXT(query);
      }
      hits[i] = rayQueryGetIntersectionTypeEXT(query, true) == 0 ? Hit(0, -1, 0, candidates)
          : Hit(rayQueryGetIntersectionTEXT(query, true),
                rayQueryGetIntersectionPrimitiveIndexEXT(query, true),
                rayQueryGetIntersectionInstanceIdEXT(query, true), candidates);
    })";
  device.dispatch(
      {shader,
       {acceleration_structure(top), storage_buffer(device.buffer(rays)), storage_buffer(hits)}},
      (rays.size() + lanes - 1) / lanes);
  return hits.read<TestHit>();
}

}  // namespace scoria::harness
