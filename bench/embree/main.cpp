// Times a driver's ray queries and builds beside Embree's, on the same triangles, rays and threads.
#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstdio>
#include <thread>
#include <tuple>
#include <utility>

#if __has_include(<embree4/rtcore.h>)
#include <embree4/rtcore.h>
#else
#include <embree3/rtcore.h>
#endif

#include "bench/scenes/ray_world.hpp"

namespace scoria::bench {
namespace {

constexpr uint32_t kPacket = 16;

class Embree {
 public:
  explicit Embree(const RayWorld& world) : world_(world) {}
  Embree(const Embree&) = delete;
  ~Embree() {
    rtcReleaseScene(scene_);
    rtcReleaseDevice(device_);
  }

  // Watertight, as Vulkan demands.
  void build() {
    rtcReleaseScene(std::exchange(scene_, rtcNewScene(device_)));
    rtcSetSceneFlags(scene_, RTC_SCENE_FLAG_ROBUST);
    RTCGeometry mesh = rtcNewGeometry(device_, RTC_GEOMETRY_TYPE_TRIANGLE);
    rtcSetSharedGeometryBuffer(mesh, RTC_BUFFER_TYPE_VERTEX, 0, RTC_FORMAT_FLOAT3,
                               world_.positions.mapped, 0, sizeof(vec4),
                               world_.positions.size / sizeof(vec4));
    rtcSetSharedGeometryBuffer(mesh, RTC_BUFFER_TYPE_INDEX, 0, RTC_FORMAT_UINT3,
                               world_.indices.mapped, 0, 3 * sizeof(uint32_t),
                               world_.triangle_count());
    rtcCommitGeometry(mesh);
    rtcAttachGeometry(scene_, mesh);
    rtcReleaseGeometry(mesh);
    rtcCommitScene(scene_);
  }

  void trace(std::span<const ProbeRay> rays, ProbeHit* hits, bool in_packets) const {
    constexpr size_t kShare = 4096;
    std::atomic<size_t> next = 0;
    std::vector<std::jthread> threads;
    for (uint32_t i = 0; i < std::thread::hardware_concurrency(); ++i) {
      threads.emplace_back([&] {
        for (size_t first; (first = next.fetch_add(kShare)) < rays.size();) {
          const size_t end = std::min(first + kShare, rays.size());
          for (size_t at = first; at < end; at += in_packets ? kPacket : 1)
            in_packets ? trace_packet(&rays[at], hits + at) : trace_one(rays[at], hits[at]);
        }
      });
    }
  }

 private:
  template <class Call, class... Arguments>
  static void intersect(Call call, bool is_coherent, Arguments... arguments) {
#if RTC_VERSION_MAJOR >= 4
    RTCIntersectArguments options;
    rtcInitIntersectArguments(&options);
    if (is_coherent) options.flags = RTC_RAY_QUERY_FLAG_COHERENT;
    call(arguments..., &options);
#else
    RTCIntersectContext options;
    rtcInitIntersectContext(&options);
    if (is_coherent) options.flags = RTC_INTERSECT_CONTEXT_FLAG_COHERENT;
    // The options come before the rays.
    const std::tuple all(arguments...);
    if constexpr (sizeof...(arguments) == 2) {
      call(std::get<0>(all), &options, std::get<1>(all));
    } else {
      call(std::get<0>(all), std::get<1>(all), &options, std::get<2>(all));
    }
#endif
  }

  static ProbeHit hit_of(uint32_t geometry, float distance, uint32_t triangle) {
    return geometry == RTC_INVALID_GEOMETRY_ID ? ProbeHit{-1, 0} : ProbeHit{distance, triangle};
  }

  void trace_one(const ProbeRay& ray, ProbeHit& hit) const {
    const auto& [from, along] = ray;
    RTCRayHit query = {{from.x, from.y, from.z, 0.001f, along.x, along.y, along.z, 0, 1000, ~0U}};
    query.hit.geomID = RTC_INVALID_GEOMETRY_ID;
    intersect(rtcIntersect1, false, scene_, &query);
    hit = hit_of(query.hit.geomID, query.ray.tfar, query.hit.primID);
  }

  void trace_packet(const ProbeRay* rays, ProbeHit* hits) const {
    alignas(64) int valid[kPacket];
    RTCRayHit16 query;
    RTCRay16& packet = query.ray;
    for (uint32_t i = 0; i < kPacket; ++i) {
      const auto& [from, along] = rays[i];
      std::tie(packet.org_x[i], packet.org_y[i], packet.org_z[i]) =
          std::tie(from.x, from.y, from.z);
      std::tie(packet.dir_x[i], packet.dir_y[i], packet.dir_z[i]) =
          std::tie(along.x, along.y, along.z);
      packet.tnear[i] = 0.001f;
      packet.tfar[i] = 1000;
      packet.time[i] = 0;
      packet.flags[i] = 0;
      packet.mask[i] = query.hit.geomID[i] = RTC_INVALID_GEOMETRY_ID;
      valid[i] = -1;
    }
    intersect(rtcIntersect16, true, +valid, scene_, &query);
    for (uint32_t i = 0; i < kPacket; ++i)
      hits[i] = hit_of(query.hit.geomID[i], packet.tfar[i], query.hit.primID[i]);
  }

  const RayWorld& world_;
  RTCDevice device_ = rtcNewDevice(nullptr);
  RTCScene scene_ = rtcNewScene(device_);
};

// The best of several turns for each, taken in rotation.
std::vector<double> least_seconds(const std::vector<std::function<void()>>& runs) {
  std::vector<double> least(runs.size(), 1e9);
  for (int turn = 0; turn < 7; ++turn) {
    for (size_t i = 0; i < runs.size(); ++i) {
      const auto start = std::chrono::steady_clock::now();
      runs[i]();
      least[i] =
          std::min(least[i],
                   std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
    }
  }
  return least;
}

void report(const char* name, double count, double driver_seconds, double embree_seconds) {
  std::printf("%-16s %8.2f %8.2f %8.2f", name, 1e-6 * count / driver_seconds,
              1e-6 * count / embree_seconds, embree_seconds / driver_seconds);
}

void run() {
  Device device({.validate = false, .rays_and_meshes = true});
  const RayWorld world(device, {});
  const StructureBuild build(device, world.input());
  Embree embree(world);
  std::printf("%-16s %8s %8s %8s\n", "millions/second", "driver", "Embree", "ratio");
  const auto builds = least_seconds({[&] { build.run(); }, [&] { embree.build(); }});
  report("triangles built", world.triangle_count(), builds[0], builds[1]);
  std::puts("");

  const Structure top = build_top_level(device, {instance_of(build.structure())});
  for (const auto& [name, rays] : {std::pair("camera rays", camera_rays(1280, 720)),
                                   std::pair("scattered rays", scattered_rays(world, 1 << 19))}) {
    const Buffer hits = device.buffer(rays.size() * sizeof(ProbeHit));
    const Device::Recorder queries = probe(device, top, device.buffer(rays), hits);
    std::vector<ProbeHit> expected(rays.size());
    const auto by_embree = [&, &rays = rays](bool in_packets) {
      return [&, in_packets] { embree.trace(rays, expected.data(), in_packets); };
    };
    const auto times =
        least_seconds({[&] { device.run(queries); }, by_embree(true), by_embree(false)});
    size_t differing = 0;
    for (size_t i = 0; i < rays.size(); ++i)
      differing += std::abs(hits.data<ProbeHit>()[i].distance - expected[i].distance) > 1e-3f;
    report(name, double(rays.size()), times[0], std::min(times[1], times[2]));
    std::printf("   Embree %s; %zu hits differ\n",
                times[1] < times[2] ? "in packets" : "ray by ray", differing);
  }
}

}  // namespace
}  // namespace scoria::bench

int main(int count, char** arguments) try {
  if (count != 2) {
    std::fputs("Usage: bench_embree MANIFEST\n", stderr);
    return 2;
  }
  scoria::harness::select_driver(arguments[1]);
  scoria::bench::run();
} catch (const std::exception& error) {
  std::fprintf(stderr, "bench_embree: %s\n", error.what());
  return 1;
}
