#include "bench/scenes/scene.hpp"

namespace scoria::bench {
namespace {

// Vulkan leaves drivers some freedom in filter weights, in the choice of mipmap and in snapping
// vertices to sub-pixels. These admit what lavapipe and SwiftShader make of that.
constexpr Tolerance kExact{};
constexpr Tolerance kFloats{1e-4};
constexpr Tolerance kFiltered{3};
constexpr Tolerance kEdges{4, 0.02};
constexpr Tolerance kMostlyEdges{4, 0.1};

constexpr Scene kScenes[] = {
    {"textured", "graphics", "Mpixel", kEdges, textured_scene,
     "textured, depth-tested objects on a ground plane"},
    {"layers", "graphics", "Mpixel", kFiltered, layers_scene,
     "eight bilinear, alpha-blended full-screen layers"},
    {"blur", "graphics", "Mpixel", kFiltered, blur_scene,
     "a separable Gaussian blur through RGBA16F targets"},
    {"pbr", "graphics", "Mpixel", kEdges, pbr_scene,
     "physically based shading: three trilinear textures, four lights, unsorted overdraw"},
    {"triangles", "graphics", "Mtriangle", kEdges, triangles_scene,
     "a million small lit triangles"},
    {"draws", "graphics", "kdraw", kMostlyEdges, draws_scene,
     "20,000 small indexed draws with push constants"},
    {"msaa", "graphics", "Mpixel", kEdges, msaa_scene,
     "the textured scene with four samples and a resolve"},
    {"raymarch", "graphics", "Mpixel", kEdges, raymarch_scene,
     "a divergent ray marcher with soft shadows"},
    {"deferred", "graphics", "Mpixel", kEdges, deferred_scene,
     "a shadow map, a G-buffer and a lighting pass"},
    {"mipmaps", "graphics", "Mtexel", kFiltered, mipmaps_scene,
     "the mipmaps of a 4096x4096 texture, by blits"},
    {"matmul", "compute", "GFLOP", kFloats, matmul_scene,
     "a 512x512 matrix multiply, tiled in shared memory"},
    {"nbody", "compute", "Mpair", kFloats, nbody_scene, "gravity among 8,192 bodies"},
    {"prefix_sum", "compute", "Melement", kExact, prefix_sum_scene,
     "a prefix sum of two million integers, with barriers"},
    {"stencil", "compute", "GB", kFloats, stencil_scene,
     "a five-point stencil over storage buffers, in 8x8 workgroups"},
    {"histogram", "compute", "Melement", kExact, histogram_scene,
     "a luminance histogram with shared and global atomics"},
    {"filter", "compute", "Mpixel", kFiltered, filter_scene,
     "a 5x5 bilateral filter over storage images"},
    {"reduction", "compute", "GB", kFloats, reduction_scene,
     "a sum of eight million floats, with subgroup operations"},
    {"cold_pipelines", "latency", "pipeline", kEdges, cold_pipelines_scene,
     "a new graphics pipeline to its first image, with caches off; the mean of 24"},
    {"submits", "latency", "ksubmit", kExact, submits_scene,
     "a thousand tiny submit-and-wait round trips"},
};

}  // namespace

std::span<const Scene> all_scenes() { return kScenes; }

std::function<Output()> picture_in(Device& device, const Image& image, uint32_t level) {
  return [&device, image, level] {
    const VkExtent3D extent = image.extent(level);
    Output output{Output::kPixels, extent.width};
    output.bytes.resize(size_t{extent.width} * extent.height * sizeof(Rgba8));
    device.read(image, output.bytes.data(), output.bytes.size(), {level});
    return output;
  };
}

std::function<Output()> numbers_in(const Buffer& buffer, Output::Type type) {
  return [buffer, type] { return Output{.type = type, .bytes = buffer.read<uint8_t>()}; };
}

std::function<void()> recording(Device& device, Device::Recorder record) {
  return [&device, record = std::move(record)] { device.run(record); };
}

}  // namespace scoria::bench
