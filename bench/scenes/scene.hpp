// A scene is work that Vulkan 1.3 drivers can do, written as an ordinary application would.
#pragma once

#include <functional>
#include <span>

#include "bench/harness/device.hpp"
#include "bench/output.hpp"

namespace scoria::bench {

using namespace harness;

struct Size {
  // The small picture's odd size leaves part of a tile at each edge.
  uint32_t width() const { return small ? 333 : 1920; }
  uint32_t height() const { return small ? 187 : 1080; }
  uint32_t pick(uint32_t full, uint32_t reduced) const { return small ? reduced : full; }

  bool small = false;
  uint32_t geometry_factor = 1;  // Multiplies the objects of the triangles and draws scenes.
};

struct Workload {
  std::function<void()> run;  // Timed: it records, submits and waits.
  std::function<Output()> output;
  double work = 1;  // In one run, in the scene's units.
  // Nonzero for work that only a fresh process can do: it runs once, and stands for this many runs.
  uint32_t cold_runs = 0;
};

// The other kinds do the same sorts of work in other ways, to show whether a gain is general.
inline constexpr const char* kKinds[] = {"graphics", "compute", "other_graphics", "other_compute",
                                         "latency",  "rays",    "meshes"};

struct Scene {
  const char* name;
  const char* kind;  // One of kKinds.
  const char* unit;
  Tolerance tolerance;
  Workload (*prepare)(Device&, Size);
  const char* summary;
  const char* extension = nullptr;  // A driver without it sits the scene out.
};

std::span<const Scene> all_scenes();

// Ways to fetch a scene's output.
std::function<Output()> picture_in(Device& device, const Image& image, uint32_t level = 0);
std::function<Output()> numbers_in(const Buffer& buffer, Output::Type type);

// Makes a run that records the commands anew each time.
std::function<void()> recording(Device& device, Device::Recorder record);

// meshes.cpp
Workload textured_scene(Device& device, Size size);
Workload msaa_scene(Device& device, Size size);
Workload triangles_scene(Device& device, Size size);
Workload draws_scene(Device& device, Size size);
// lighting.cpp
Workload pbr_scene(Device& device, Size size);
Workload deferred_scene(Device& device, Size size);
// screen.cpp
Workload layers_scene(Device& device, Size size);
Workload blur_scene(Device& device, Size size);
Workload raymarch_scene(Device& device, Size size);
Workload mipmaps_scene(Device& device, Size size);
// compute.cpp
Workload matmul_scene(Device& device, Size size);
Workload nbody_scene(Device& device, Size size);
Workload prefix_sum_scene(Device& device, Size size);
Workload stencil_scene(Device& device, Size size);
Workload histogram_scene(Device& device, Size size);
Workload filter_scene(Device& device, Size size);
Workload reduction_scene(Device& device, Size size);
// other_screen.cpp
Workload sprites_scene(Device& device, Size size);
Workload layers_turned_scene(Device& device, Size size);
Workload bloom_scene(Device& device, Size size);
Workload clouds_scene(Device& device, Size size);
Workload mipmaps_odd_scene(Device& device, Size size);
// other_meshes.cpp
Workload foliage_scene(Device& device, Size size);
Workload terrain_scene(Device& device, Size size);
Workload confetti_scene(Device& device, Size size);
Workload materials_scene(Device& device, Size size);
Workload msaa_stored_scene(Device& device, Size size);
Workload shadows_scene(Device& device, Size size);
// other_compute.cpp
Workload matmul_blocked_scene(Device& device, Size size);
Workload matmul_naive_scene(Device& device, Size size);
Workload nbody_tiled_scene(Device& device, Size size);
Workload prefix_tree_scene(Device& device, Size size);
Workload stencil_clamped_scene(Device& device, Size size);
Workload histogram_global_scene(Device& device, Size size);
Workload sobel_scene(Device& device, Size size);
Workload filter_shared_scene(Device& device, Size size);
Workload filter_sampled_scene(Device& device, Size size);
Workload filter_packed_scene(Device& device, Size size);
Workload reduction_tree_scene(Device& device, Size size);
Workload particles_scene(Device& device, Size size);
// rays.cpp and meshlets.cpp
Workload path_tracer_scene(Device& device, Size size);
Workload ray_queries_scene(Device& device, Size size);
Workload structure_build_scene(Device& device, Size size);
Workload meshlets_scene(Device& device, Size size);
// latency.cpp
Workload cold_pipelines_scene(Device& device, Size size);
Workload submits_scene(Device& device, Size size);

}  // namespace scoria::bench
