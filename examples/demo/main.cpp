// Renders a scene to a PNG file, with no window, and keeps its pipelines for the next run.
#include <stb/stb_image_write.h>

#include <chrono>
#include <cstdio>
#include <stdexcept>

#include "renderer.hpp"

namespace {

constexpr VkExtent2D kSize{1280, 720};

using Clock = std::chrono::steady_clock;

double milliseconds_since(Clock::time_point start) {
  return std::chrono::duration<double, std::milli>(Clock::now() - start).count();
}

// With a null `cache_path`, no pipeline cache is used.
void run(const std::string& picture_path, const char* cache_path) {
  const Scene scene = make_scene(float{kSize.width} / kSize.height);
  Gpu gpu;

  auto start = Clock::now();
  const VkPipelineCache cache = cache_path ? load_pipeline_cache(gpu, cache_path) : VK_NULL_HANDLE;
  const Pipelines pipelines = create_pipelines(gpu, cache);
  const double pipeline_ms = milliseconds_since(start);
  if (cache_path) save_pipeline_cache(gpu, cache, cache_path);

  Renderer renderer(gpu, pipelines, scene, kSize);
  start = Clock::now();
  const void* pixels = renderer.render_frame();
  const double frame_ms = milliseconds_since(start);

  if (!stbi_write_png(picture_path.c_str(), kSize.width, kSize.height, 4, pixels, 0)) {
    throw std::runtime_error("cannot write " + picture_path);
  }
  std::printf("%s: %s pipelines in %.2f ms, frame in %.1f ms\n", gpu.name().c_str(),
              pipelines.came_from_cache ? "cached" : "cold", pipeline_ms, frame_ms);
}

}  // namespace

int main(int argc, char** argv) {
  if (argc < 2 || argc > 3 || argv[1][0] == '-') {
    std::fprintf(stderr, "usage: %s PICTURE.png [PIPELINE_CACHE]\n", argv[0]);
    return 2;
  }
  try {
    run(argv[1], argv[2]);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "demo: %s\n", error.what());
    return 1;
  }
}
