// Drives the renderer directly, with C++ functions in place of compiled stages.
#pragma once

#include <atomic>
#include <cstring>
#include <span>
#include <vector>

#include "common/abi/shader_abi.hpp"
#include "common/arithmetic.hpp"
#include "common/formats/format.hpp"
#include "common/system/float_state.hpp"
#include "rasterizer/renderer.hpp"

namespace scoria::raster::testing {

struct Canvas {
  Canvas(VkFormat format, uint32_t width, uint32_t height, uint8_t samples = 1, bool tiled = true,
         uint32_t layers = 1) {
    const uint8_t bytes = format_info(format).block_bytes;
    const uint32_t row_pitch = tiled ? align_up(width, 4) * 4 * bytes : width * bytes;
    const uint32_t picture = align_up(row_pitch * (tiled ? divide_up(height, 4) : height), 64);
    memory.resize((size_t{picture} * samples * layers + kMemoryPaddingBytes) / sizeof(Register));
    surface = {reinterpret_cast<std::byte*>(memory.data()),
               uint64_t{picture} * samples,
               picture,
               row_pitch,
               width,
               height,
               layers,
               format,
               bytes,
               samples,
               tiled};
  }

  template <class T>
  std::vector<T> read(uint32_t sample = 0, uint32_t layer = 0) const {
    std::vector<T> texels(size_t{surface.width} * surface.height);
    for (uint32_t i = 0; i < texels.size(); ++i) {
      std::memcpy(&texels[i], surface.element(i % surface.width, i / surface.width, layer, sample),
                  sizeof(T));
    }
    return texels;
  }

  Attachment cleared(float value = 0) const {
    return {surface, VK_ATTACHMENT_LOAD_OP_CLEAR, true, {{value, value, value, value}}};
  }
  Pass pass() const {
    return {.area = {{}, {surface.width, surface.height}}, .colors = {cleared()}};
  }

  std::vector<Register> memory;
  Surface surface;
};

// A position in clip space, and the color that the fragment shader passes on.
struct Vertex {
  std::array<float, 4> position;
  std::array<float, 4> color;
};

inline std::atomic<uint64_t> shaded_vertices;
inline std::atomic<uint64_t> shaded_fragments;
inline std::atomic<uint64_t> fragment_batches;

inline void pass_vertex(const StageResources*, GraphicsBatch* batch, const StageCode*) {
  std::copy_n(batch->in, 4, batch->out + slot::kPosition);
  std::copy_n(batch->in + 4, 4, batch->out);
  shaded_vertices += std::popcount(batch->mask);
}

inline void pass_color(const StageResources*, GraphicsBatch* batches, const StageCode*) {
  for (GraphicsBatch& batch : std::span(batches, batches->more_batches + 1)) {
    std::copy_n(batch.in, 4, batch.out);
    shaded_fragments += std::popcount(batch.mask);
    ++fragment_batches;
  }
}

template <auto kFunction>
inline const StageCode kCodeOf{reinterpret_cast<const void*>(kFunction)};

// State and geometry for draws. Its viewport makes clip space count pixels from the corner.
struct Scene {
  static constexpr float kReach = 1024;

  Scene() {
    vertex_shader.set_code(kCodeOf<pass_vertex>);
    fragment_shader.set_code(kCodeOf<pass_color>);
    for (uint32_t c = 0; c < 4; ++c) {
      for (uint32_t location : {0, 1}) vertex_shader.info.inputs.insert(slot::user(location, c));
      vertex_shader.info.outputs.insert(slot::kPosition + c);
      vertex_shader.info.outputs.insert(c);
      fragment_shader.info.inputs.insert(c);
      fragment_shader.info.outputs.insert(c);
    }
    state.stages[kVertexStage] = &vertex_shader;
    state.stages[kFragmentStage] = &fragment_shader;
    state.viewports = {&viewport, 1};
    state.scissors = {&scissor, 1};
    state.blend.attachments[0].colorWriteMask = 0xf;
    shaded_vertices = shaded_fragments = fragment_batches = 0;
  }
  Scene(const Scene&) = delete;

  void add(float x, float y, float z, std::array<float, 4> color, float w = 1) {
    vertices.push_back({{x / kReach * w, y / kReach * w, z * w, w}, color});
  }

  void blend(VkBlendFactor source, VkBlendFactor target) {
    state.blend.attachments[0] = {VK_TRUE, source, target,          VK_BLEND_OP_ADD,
                                  source,  target, VK_BLEND_OP_ADD, 0xf};
  }

  Draw draw() {
    binding = {reinterpret_cast<const std::byte*>(vertices.data()),
               vertices.size() * sizeof(Vertex), sizeof(Vertex)};
    Draw result = {.state = &state, .vertex_input = &input, .resources = resources};
    result.count = static_cast<uint32_t>(indices.empty() ? vertices.size() : indices.size());
    if (!indices.empty()) {
      result.indices = {reinterpret_cast<const std::byte*>(indices.data()), result.count, 4};
    }
    return result;
  }

  std::vector<Vertex> vertices;
  std::vector<uint32_t> indices;
  StageProgram vertex_shader;
  StageProgram fragment_shader;
  VkViewport viewport = {-kReach, -kReach, 2 * kReach, 2 * kReach, 0, 1};
  VkRect2D scissor = {{}, {kMaxImageSize, kMaxImageSize}};
  GraphicsState state;
  VertexAttribute attributes[2] = {{VK_FORMAT_R32G32B32A32_SFLOAT, 0, 0},
                                   {VK_FORMAT_R32G32B32A32_SFLOAT, 0, 16}};
  VertexBinding binding;
  VertexInput input = {attributes, {&binding, 1}};
  StageResources resources[kGraphicsStageCount];
};

inline void render(const Pass& pass, const std::vector<Draw>& draws, uint32_t threads = 2,
                   Tier tier = host_tier()) {
  const FloatStateScope flushed(FloatStateScope::Denormals::kFlush);
  ThreadPool pool(threads);
  Renderer renderer({pool, tier});
  renderer.begin(pass);
  for (const Draw& draw : draws) renderer.draw(draw);
  renderer.end();
}

inline std::vector<Tier> tiers() {
  std::vector<Tier> all(std::begin(kTiers), std::end(kTiers));
  std::erase_if(all, [](Tier tier) { return !includes(host_tier(), tier); });
  return all;
}

template <class T>
size_t count_differences(const std::vector<T>& a, const std::vector<T>& b) {
  size_t count = 0;
  for (size_t i = 0; i < a.size(); ++i) count += a[i] != b[i] ? 1 : 0;
  return count;
}

}  // namespace scoria::raster::testing
