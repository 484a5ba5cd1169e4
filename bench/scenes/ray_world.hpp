// The triangles that the ray tracing scenes share, and rays to send into them.
#pragma once

#include "bench/harness/rays.hpp"
#include "bench/scenes/assets.hpp"

namespace scoria::bench {

// Knobbly spheres and tori over rolling ground: a million triangles, in one mesh.
struct RayWorld {
  RayWorld(Device& device, Size size);

  StructureInput input() const;
  uint32_t triangle_count() const { return indices.size / (3 * sizeof(uint32_t)); }

  Buffer positions;  // Of vec4, with a hue in w.
  Buffer indices;
};

struct ProbeRay {
  vec4 origin;
  vec4 direction;
};

struct ProbeHit {
  float distance;  // Negative for a miss.
  uint32_t triangle;
};

// From the camera through each pixel, in blocks of 4x4.
std::vector<ProbeRay> camera_rays(uint32_t width, uint32_t height);
// From random triangles in random directions, so that no two have anything in common.
std::vector<ProbeRay> scattered_rays(const RayWorld& world, uint32_t count);

// Records ray queries that find each ray's nearest hit.
Device::Recorder probe(Device& device, const Structure& top, const Buffer& rays,
                       const Buffer& hits);

}  // namespace scoria::bench
