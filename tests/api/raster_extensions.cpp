// Sample counts and locations, advanced blending, depth beyond 0 to 1, and reading attachments.

#include "tests/api/raster_drawing.hpp"
#include "tests/api/support/extended.hpp"

namespace {

constexpr VkSampleCountFlagBits kTwo = VK_SAMPLE_COUNT_2_BIT;
constexpr VkSampleCountFlagBits kFour = VK_SAMPLE_COUNT_4_BIT;
constexpr VkSampleCountFlagBits kEight = VK_SAMPLE_COUNT_8_BIT;

// Pixel x has its left (x + 1) eighths covered, in the value 8.
std::vector<PixelVertex> widening_bars() {
  std::vector<PixelVertex> bars;
  for (int x = 0; x < 8; ++x) {
    const auto left = static_cast<float>(x);
    bars = bars + rectangle(left, 0, left + (left + 1) / 8, 1, 8);
  }
  return bars;
}

TEST_CASE("Each sample count has its standard locations") {
  CHECK(Drawing(1, kTwo).draw(widening_bars()) == Picture{"..444488"});
  CHECK(Drawing(1, kFour).draw(widening_bars()) == Picture{".2244668"});
  CHECK(Drawing(1, kEight).draw(widening_bars()) == Picture{"12345678"});
}

TEST_CASE("Each of eight samples has its own depth, mask bit and shading") {
  Drawing drawing(1, kEight);
  drawing.add_depth(VK_FORMAT_D32_SFLOAT);
  drawing.desc.depth_stencil = kDepthLess;
  CHECK(drawing.draw(widening_bars() + rectangle(0, 0, 8, 1, 0, .5)) == Picture{"12345678"});
  drawing.desc.depth_stencil = {};
  drawing.desc.fragment =
      value_fragment_shader("color = vec4(gl_SampleID >= int(gl_FragCoord.x) ? 8.0 / 255 : 0);");
  CHECK(drawing.draw(rectangle(0, 0, 8, 1)) == Picture{"87654321"});
  drawing.desc.fragment = value_fragment_shader("gl_SampleMask[0] = 0xe0;");
  CHECK(drawing.draw(rectangle(0, 0, 8, 1, 0)) == Picture{"54321..."});
}

TEST_CASE("Samples lie where the pipeline puts them") {
  Drawing drawing(1, kFour, 1, Extended({"VK_EXT_sample_locations"}));
  const VkSampleLocationEXT places[] = {{0, 0}, {0, .5}, {.5, .25}, {.9375, .9375}};
  const VkPipelineSampleLocationsStateCreateInfoEXT custom = {
      VK_STRUCTURE_TYPE_PIPELINE_SAMPLE_LOCATIONS_STATE_CREATE_INFO_EXT,
      nullptr,
      VK_TRUE,
      {VK_STRUCTURE_TYPE_SAMPLE_LOCATIONS_INFO_EXT, nullptr, kFour, {1, 1}, 4, places}};
  drawing.desc.multisample.pNext = &custom;
  CHECK(drawing.draw(widening_bars()) == Picture{"44446668"});
}

TEST_CASE("A single-sampled attachment can be drawn with many samples, over what it held") {
  Drawing drawing(1, VK_SAMPLE_COUNT_1_BIT, 1,
                  Extended({"VK_EXT_multisampled_render_to_single_sampled"})
                      .with(FEATURES_OF(MULTISAMPLED_RENDER_TO_SINGLE_SAMPLED_FEATURES_EXT)));
  drawing.target = drawing.device.image(
      {.width = 8, .flags = VK_IMAGE_CREATE_MULTISAMPLED_RENDER_TO_SINGLE_SAMPLED_BIT_EXT});
  drawing.pass.colors = {cleared(drawing.target)};
  drawing.draw(rectangle(0, 0, 2, 1, 8));
  const VkMultisampledRenderToSingleSampledInfoEXT eight = {
      VK_STRUCTURE_TYPE_MULTISAMPLED_RENDER_TO_SINGLE_SAMPLED_INFO_EXT, nullptr, VK_TRUE, kEight};
  drawing.pass.next = &eight;
  drawing.pass.colors[0].resolve_mode = VK_RESOLVE_MODE_AVERAGE_BIT;
  drawing.desc.samples = kEight;
  CHECK(drawing.draw(widening_bars()) == Picture{"88345678"});
}

TEST_CASE("Advanced blending gives the specification's colors") {
  struct Case {
    VkBlendOp op;
    Float4 result;
  };
  // Premultiplied: the source is (1, .5, 0) at one half, over an opaque (.5, .25, 1).
  const Case each = GENERATE(values<Case>({{VK_BLEND_OP_MULTIPLY_EXT, {.5, .1875, .5, 1}},
                                           {VK_BLEND_OP_DIFFERENCE_EXT, {.5, .25, 1, 1}},
                                           {VK_BLEND_OP_DARKEN_EXT, {.5, .25, .5, 1}},
                                           {VK_BLEND_OP_SRC_IN_EXT, {.5, .25, 0, .5}},
                                           {VK_BLEND_OP_PLUS_EXT, {1, .5, 1, 1.5}}}));
  TestDevice device(Extended({"VK_EXT_blend_operation_advanced"}));
  const Image target = device.image({.format = VK_FORMAT_R32G32B32A32_SFLOAT});
  const Pipeline pipeline = device.graphics(
      {.fragment = "layout(location = 0) out vec4 c; void main() { c = vec4(.5, .25, 0, .5); }",
       .color_formats = {target.desc.format},
       .blend = {{.blendEnable = VK_TRUE,
                  .colorBlendOp = each.op,
                  .alphaBlendOp = each.op,
                  .colorWriteMask = 0xf}}});
  device.run([&](Commands commands) {
    commands.begin_rendering({{cleared(target, {.5, .25, 1, 1})}});
    commands.bind(pipeline);
    commands.draw(3);
    commands.end_rendering();
  });
  CHECK(device.read<Float4>(target)[0] == each.result);
}

TEST_CASE("Unrestricted depths are stored and ordered as floats") {
  Drawing drawing(1, VK_SAMPLE_COUNT_1_BIT, 1, Extended({"VK_EXT_depth_range_unrestricted"}));
  const Image depth = drawing.add_depth(VK_FORMAT_D32_SFLOAT, 3);
  drawing.desc.depth_stencil = kDepthLess;
  drawing.desc.viewports[0].minDepth = -4;
  drawing.desc.viewports[0].maxDepth = 4;
  CHECK(drawing.draw(rectangle(0, 0, 2, 1, 1, 0) + rectangle(0, 0, 4, 1, 2, .25) +
                     rectangle(0, 0, 6, 1, 3, .75) + rectangle(0, 0, 8, 1, 4, 1)) ==
        Picture{"112233.."});
  CHECK(drawing.device.read<float>(depth) == std::vector<float>{-4, -4, -2, -2, 2, 2, 3, 3});
}

TEST_CASE("A shader reads what earlier fragments of its own draw wrote") {
  Drawing drawing(1, VK_SAMPLE_COUNT_1_BIT, 1,
                  Extended({"VK_KHR_dynamic_rendering_local_read",
                            "VK_EXT_rasterization_order_attachment_access"})
                      .with(FEATURES_OF(DYNAMIC_RENDERING_LOCAL_READ_FEATURES))
                      .with(FEATURES_OF(RASTERIZATION_ORDER_ATTACHMENT_ACCESS_FEATURES_EXT)));
  drawing.target = drawing.device.image(
      {.width = 8, .tiling = GENERATE(VK_IMAGE_TILING_OPTIMAL, VK_IMAGE_TILING_LINEAR)});
  drawing.pass.colors = {cleared(drawing.target, {1.0F / 255, 0, 0, 0})};
  drawing.desc.bindings = {input_attachment(drawing.target.view)};
  drawing.desc.blend_state.flags =
      VK_PIPELINE_COLOR_BLEND_STATE_CREATE_RASTERIZATION_ORDER_ATTACHMENT_ACCESS_BIT_EXT;
  drawing.desc.fragment =
      "layout(input_attachment_index = 0, binding = 0) uniform subpassInput earlier;" +
      value_fragment_shader("color = 2 * subpassLoad(earlier);");
  CHECK(drawing.draw(rectangle(0, 0, 6, 1) + rectangle(0, 0, 4, 1) + rectangle(0, 0, 2, 1)) ==
        Picture{"88442211"});
}

TEST_CASE("A chosen index restarts a strip, until the next index buffer is bound") {
  Drawing drawing(1, VK_SAMPLE_COUNT_1_BIT, 1,
                  Extended({"VK_EXT_primitive_restart_index"}, false)
                      .with(FEATURES_OF(PRIMITIVE_RESTART_INDEX_FEATURES_EXT)));
  drawing.desc.topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST;
  drawing.desc.primitive_restart = true;
  const Buffer indices = drawing.device.buffer(std::vector<uint16_t>{0, 1, 2, 0xffff});
  const bool binds_again = GENERATE(false, true);
  const auto record = [&](Commands commands) {
    vkCmdBindIndexBuffer(commands, indices, 0, VK_INDEX_TYPE_UINT16);
    DEVICE_FUNCTION(drawing.device, vkCmdSetPrimitiveRestartIndexEXT)(commands, 1);
    if (binds_again) vkCmdBindIndexBuffer(commands, indices, 0, VK_INDEX_TYPE_UINT16);
    vkCmdDrawIndexed(commands, binds_again ? 4 : 3, 1, 0, 0, 0);
  };
  CHECK(drawing.draw({{.5, .5, 1}, {1.5, .5, 2}, {2.5, .5, 3}}, record) ==
        Picture{binds_again ? "123....." : "1.3....."});
}

}  // namespace
