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
    {"sprites", "other_graphics", "Mpixel", kEdges, sprites_scene,
     "4,000 turned, blended, instanced quads, in sRGB"},
    {"layers_turned", "other_graphics", "Mpixel", kEdges, layers_turned_scene,
     "layers that are turned and shrunk, of a 1000x1000 texture"},
    {"bloom", "other_graphics", "Mpixel", kFiltered, bloom_scene,
     "an RGBA16F picture blurred down three sizes and back up"},
    {"foliage", "other_graphics", "Mpixel", kEdges, foliage_scene,
     "textured objects with holes cut by discard, on D24S8"},
    {"terrain", "other_graphics", "Mtriangle", kEdges, terrain_scene,
     "a million-triangle height field in one draw"},
    {"confetti", "other_graphics", "Mtriangle", kMostlyEdges, confetti_scene,
     "a million scattered triangles without indices"},
    {"materials", "other_graphics", "kdraw", kMostlyEdges, materials_scene,
     "20,000 draws that each change pipeline or descriptor set"},
    {"msaa_stored", "other_graphics", "Mpixel", kEdges, msaa_stored_scene,
     "msaa into a stored RGBA16F image, resolved by a command"},
    {"clouds", "other_graphics", "Mpixel", kEdges, clouds_scene,
     "a ray marcher through fractal noise"},
    {"shadows", "other_graphics", "Mpixel", kEdges, shadows_scene,
     "forward shading with a 16-bit shadow map, compared in the shader"},
    {"mipmaps_odd", "other_graphics", "Mtexel", kFiltered, mipmaps_odd_scene,
     "the mipmaps of a 3000x2000 sRGB texture"},
    {"matmul_blocked", "other_compute", "GFLOP", kFloats, matmul_blocked_scene,
     "matmul with a 4x4 block of results in each invocation"},
    {"matmul_naive", "other_compute", "GFLOP", kFloats, matmul_naive_scene,
     "matmul straight from buffers, in 8x8 workgroups"},
    {"nbody_tiled", "other_compute", "Mpair", kFloats, nbody_tiled_scene,
     "nbody through tiles of shared memory"},
    {"prefix_tree", "other_compute", "Melement", kExact, prefix_tree_scene,
     "prefix_sum by an up-sweep and a down-sweep"},
    {"stencil_clamped", "other_compute", "GB", kFloats, stencil_clamped_scene,
     "a nine-point stencil with clamped coordinates"},
    {"histogram_global", "other_compute", "Melement", kExact, histogram_global_scene,
     "histogram with global atomics alone"},
    {"sobel", "other_compute", "Mpixel", kFiltered, sobel_scene,
     "a 3x3 edge filter over storage images, in 8x8 workgroups"},
    {"filter_shared", "other_compute", "Mpixel", kFiltered, filter_shared_scene,
     "a 5x5 Gaussian filter through a tile of shared memory"},
    {"filter_sampled", "other_compute", "Mpixel", kFiltered, filter_sampled_scene,
     "a 3x3 sharpening filter that samples an RGBA16F texture"},
    {"filter_packed", "other_compute", "Mpixel", kFiltered, filter_packed_scene,
     "a 5x5 box filter over a buffer of packed pixels"},
    {"reduction_tree", "other_compute", "GB", kFloats, reduction_tree_scene,
     "reduction by halving in shared memory"},
    {"particles", "other_compute", "Mparticle", kFloats, particles_scene,
     "a step of a million 48-byte particles"},
    {"cold_pipelines", "latency", "pipeline", kEdges, cold_pipelines_scene,
     "a new graphics pipeline to its first image, with caches off; the mean of 24"},
    {"submits", "latency", "ksubmit", kExact, submits_scene,
     "a thousand tiny submit-and-wait round trips"},
    {"path_tracer", "rays", "Mpath", kMostlyEdges, path_tracer_scene,
     "a ray tracing pipeline over a million triangles: four bounces, with shadow rays",
     VK_KHR_RAY_TRACING_PIPELINE_EXTENSION_NAME},
    {"ray_queries", "rays", "Mray", kEdges, ray_queries_scene,
     "ray queries in random directions among the same triangles",
     VK_KHR_RAY_TRACING_PIPELINE_EXTENSION_NAME},
    {"structure_build", "rays", "Mtriangle", kEdges, structure_build_scene,
     "building their acceleration structure", VK_KHR_RAY_TRACING_PIPELINE_EXTENSION_NAME},
    {"meshlets", "meshes", "Mtriangle", kEdges, meshlets_scene,
     "a million triangles in meshlets, culled by a task shader", VK_EXT_MESH_SHADER_EXTENSION_NAME},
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
