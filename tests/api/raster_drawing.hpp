// Draws points given in pixels, and reads pictures back as text.
#pragma once

#include <string>
#include <vector>

#include "tests/api/support/api.hpp"

namespace scoria::harness {

// x and y count the pixels of an 8x8 viewport. The value becomes a digit of the picture.
struct PixelVertex {
  float x, y;
  float value = 1;
  float z = 0;
};

inline std::string pixel_vertex_shader(const std::string& more = "") {
  return R"(
    layout(location = 0) in vec4 vertex;
    layout(location = 0) flat out float value;
    void main() {
      gl_Position = vec4(vertex.xy / 4 - 1, vertex.w, 1);
      gl_PointSize = 1;
      value = vertex.z;
      )" +
         more + "}";
}

inline std::string value_fragment_shader(const std::string& more = "") {
  return R"(
    layout(location = 0) flat in float value;
    layout(location = 0) out vec4 color;
    void main() {
      color = vec4(value / 255);
      )" +
         more + "}";
}

inline std::vector<PixelVertex> rectangle(float left, float top, float right, float bottom,
                                          float value = 1, float z = 0) {
  return {{left, top, value, z},  {right, top, value, z},    {left, bottom, value, z},
          {right, top, value, z}, {right, bottom, value, z}, {left, bottom, value, z}};
}

inline std::vector<PixelVertex> operator+(std::vector<PixelVertex> a,
                                          const std::vector<PixelVertex>& b) {
  a.insert(a.end(), b.begin(), b.end());
  return a;
}

// A row of the picture for each string: '.' for zero, else the red channel as a digit.
using Picture = std::vector<std::string>;

class Drawing {
 public:
  explicit Drawing(uint32_t height, VkSampleCountFlagBits samples = VK_SAMPLE_COUNT_1_BIT,
                   uint32_t layers = 1, DeviceOptions options = {})
      : device(std::move(options)) {
    const VkImageViewType type = layers > 1 ? VK_IMAGE_VIEW_TYPE_2D_ARRAY : VK_IMAGE_VIEW_TYPE_2D;
    target = device.image({.width = 8, .height = height, .layers = layers, .view_type = type});
    pass = {.colors = {cleared(target)}, .layers = layers};
    if (samples != VK_SAMPLE_COUNT_1_BIT) {
      pass.colors[0].image = device.image({.width = 8, .height = height, .samples = samples});
      pass.colors[0].resolve = target.view;
    }
    desc.vertex = pixel_vertex_shader();
    desc.fragment = value_fragment_shader();
    desc.vertex_bindings = {{0, sizeof(PixelVertex), VK_VERTEX_INPUT_RATE_VERTEX}};
    desc.vertex_attributes = {{0, 0, VK_FORMAT_R32G32B32A32_SFLOAT, 0}};
    desc.viewports = {{0, 0, 8, 8, 0, 1}};
    desc.samples = samples;
  }

  const Image& add_depth(VkFormat format, float depth = 1, uint32_t stencil = 0) {
    desc.depth_format = format;
    pass.depth_stencil = cleared_depth(
        device.image(
            {.format = format, .width = 8, .height = target.desc.height, .samples = desc.samples}),
        depth, stencil);
    return pass.depth_stencil.image;
  }

  // Later draws start from what this one leaves.
  Picture draw(const std::vector<PixelVertex>& vertices, const Device::Recorder& record = {}) {
    const Pipeline pipeline = device.graphics(desc);
    const Buffer buffer = device.buffer(vertices);
    device.run([&](Commands commands) {
      if (before) before(commands);
      commands.begin_rendering(pass);
      commands.bind(pipeline);
      commands.bind_vertices(buffer);
      record ? record(commands) : commands.draw(static_cast<uint32_t>(vertices.size()));
      commands.end_rendering();
    });
    pass.colors[0].load = pass.depth_stencil.load = VK_ATTACHMENT_LOAD_OP_LOAD;
    return picture();
  }

  // Draws within a query, and returns its values.
  std::vector<uint64_t> query(VkQueryType type, uint32_t count,
                              const std::vector<PixelVertex>& vertices,
                              const Device::Recorder& record = {},
                              VkQueryPipelineStatisticFlags statistics = 0) {
    const VkQueryPool pool =
        device.create(vkCreateQueryPool, vkDestroyQueryPool,
                      {VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, nullptr, 0, type, 1, statistics});
    before = [&](Commands commands) { vkCmdResetQueryPool(commands, pool, 0, 1); };
    draw(vertices, [&](Commands commands) {
      vkCmdBeginQuery(commands, pool, 0,
                      type == VK_QUERY_TYPE_OCCLUSION ? VK_QUERY_CONTROL_PRECISE_BIT : 0);
      record ? record(commands) : commands.draw(static_cast<uint32_t>(vertices.size()));
      vkCmdEndQuery(commands, pool, 0);
    });
    before = {};
    std::vector<uint64_t> values(count);
    const size_t bytes = count * sizeof(uint64_t);
    check(vkGetQueryPoolResults(device, pool, 0, 1, bytes, values.data(), bytes,
                                VK_QUERY_RESULT_64_BIT | VK_QUERY_RESULT_WAIT_BIT));
    return values;
  }

  Picture picture(uint32_t layer = 0) {
    Picture rows(target.desc.height);
    size_t index = 0;
    for (const Rgba8 texel : device.read(target, {.layer = layer})) {
      rows[index++ / 8] += texel.r > 9 ? '#' : ".123456789"[texel.r];
    }
    return rows;
  }

  TestDevice device;
  Image target;
  Rendering pass;
  GraphicsDesc desc;
  Device::Recorder before;
};

}  // namespace scoria::harness
