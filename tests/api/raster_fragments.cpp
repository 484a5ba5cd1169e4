// What happens to fragments: depth, stencil, multisampling, blending and clears.
#include "tests/api/raster_drawing.hpp"

namespace {

constexpr VkImageAspectFlags kStencil = VK_IMAGE_ASPECT_STENCIL_BIT;

TEST_CASE("Each depth comparison passes its own relations") {
  const char* const expected[] = {"........", "1.......", ".1......", "11......",
                                  "..1.....", "1.1.....", ".11.....", "111....."};
  Drawing drawing(1);
  drawing.add_depth(
      GENERATE(VK_FORMAT_D16_UNORM, VK_FORMAT_D24_UNORM_S8_UINT, VK_FORMAT_D32_SFLOAT), 0.25);
  for (uint32_t op = 0; op < 8; ++op) {
    drawing.pass.colors[0].load = VK_ATTACHMENT_LOAD_OP_CLEAR;
    drawing.desc.depth_stencil = {.depthTestEnable = VK_TRUE, .depthCompareOp = VkCompareOp(op)};
    CHECK(drawing.draw(rectangle(0, 0, 1, 1, 1, 0) + rectangle(1, 0, 2, 1, 1, 0.25) +
                       rectangle(2, 0, 3, 1, 1, 1)) == Picture{expected[op]});
  }
}

TEST_CASE("A depth of -0.0 compares as zero") {
  const char* const expected[] = {"........", "........", "1.......", "1.......",
                                  ".1......", ".1......", "11......", "11......"};
  Drawing drawing(1);
  drawing.add_depth(VK_FORMAT_D32_SFLOAT, -0.0F);
  for (uint32_t op = 0; op < 8; ++op) {
    drawing.pass.colors[0].load = VK_ATTACHMENT_LOAD_OP_CLEAR;
    drawing.desc.depth_stencil = {.depthTestEnable = VK_TRUE, .depthCompareOp = VkCompareOp(op)};
    CHECK(drawing.draw(rectangle(0, 0, 1, 1, 1, 0) + rectangle(1, 0, 2, 1, 1, 0.5)) ==
          Picture{expected[op]});
  }
}

TEST_CASE("Alpha to coverage leaves an integer attachment alone") {
  TestDevice device;
  const Image target = device.image({.format = VK_FORMAT_R8G8B8A8_UINT});
  device.draw(
      target,
      {.fragment = "layout(location = 0) out uvec4 c; void main() { c = uvec4(1, 2, 3, 4); }",
       .multisample = {.alphaToCoverageEnable = VK_TRUE}});
  check_pixels(device, target, Rgba8{1, 2, 3, 4});
}

TEST_CASE("A discarded fragment leaves no depth, and a written depth is the one tested") {
  Drawing drawing(1);
  const Image depth = drawing.add_depth(VK_FORMAT_D32_SFLOAT);
  drawing.desc.depth_stencil = kDepthLess;
  drawing.desc.fragment = value_fragment_shader("if (value == 1 && gl_FragCoord.x > 4) discard;");
  CHECK(drawing.draw(rectangle(0, 0, 8, 1, 1, .25) + rectangle(2, 0, 6, 1, 2, .5)) ==
        Picture{"111122.."});
  drawing.desc.fragment = value_fragment_shader("gl_FragDepth = 0.375;");
  CHECK(drawing.draw(rectangle(0, 0, 7, 1, 3, 1)) == Picture{"1111333."});
  CHECK(drawing.device.read<float>(depth) ==
        std::vector<float>{.25, .25, .25, .25, .375, .375, .375, 1});
}

TEST_CASE("Early tests write depth even for a fragment that is then discarded") {
  Drawing drawing(1);
  drawing.add_depth(VK_FORMAT_D32_SFLOAT);
  drawing.desc.depth_stencil = kDepthLess;
  drawing.desc.fragment =
      "layout(early_fragment_tests) in;" + value_fragment_shader("if (value == 1) discard;");
  CHECK(drawing.draw(rectangle(0, 0, 4, 1, 1, .25) + rectangle(0, 0, 8, 1, 2, .5)) ==
        Picture{"....2222"});
}

TEST_CASE("The bounds test looks at the depth that is stored") {
  Drawing drawing(1);
  drawing.add_depth(VK_FORMAT_D16_UNORM);
  drawing.desc.depth_stencil = kDepthLess;
  drawing.draw(rectangle(0, 0, 2, 1, 1, .2f) + rectangle(2, 0, 5, 1, 1, .5));
  drawing.desc.depth_stencil = {
      .depthBoundsTestEnable = VK_TRUE, .minDepthBounds = .3f, .maxDepthBounds = .6f};
  CHECK(drawing.draw(rectangle(0, 0, 8, 1, 2)) == Picture{"11222..."});
}

TEST_CASE("Depth bias has a constant, a slope and a clamp") {
  Drawing drawing(1);
  const Image depth = drawing.add_depth(VK_FORMAT_D32_SFLOAT);
  const float clamp = GENERATE(0.0f, 0.0625f);
  drawing.desc.depth_stencil = kDepthLess;
  drawing.desc.rasterization = {.depthBiasEnable = VK_TRUE,
                                .depthBiasConstantFactor = 1 << 18,
                                .depthBiasClamp = clamp,
                                .depthBiasSlopeFactor = 4};
  std::vector<PixelVertex> ramp = rectangle(0, 0, 8, 1);
  for (PixelVertex& vertex : ramp) vertex.z = 0.5f + vertex.x / 32;
  drawing.draw(ramp);
  const float bias = clamp != 0 ? clamp : 4.0f / 32 + 1.0f / 64;
  CHECK(drawing.device.read<float>(depth)[0] == Approx(0.5f + 0.5f / 32 + bias));
}

TEST_CASE("A depth bias of one unit always tells two surfaces apart") {
  Drawing drawing(8);
  drawing.add_depth(
      GENERATE(VK_FORMAT_D16_UNORM, VK_FORMAT_D24_UNORM_S8_UINT, VK_FORMAT_D32_SFLOAT));
  drawing.desc.depth_stencil = kDepthLess;
  for (const float value : {1.0f, 2.0f}) {
    std::vector<PixelVertex> ramp = rectangle(0, 0, 8, 8, value);
    for (PixelVertex& vertex : ramp) vertex.z = 0.3f + vertex.x / 29 + vertex.y / 31;
    drawing.desc.rasterization = {.depthBiasEnable = VK_TRUE, .depthBiasConstantFactor = 1 - value};
    drawing.draw(ramp);
  }
  CHECK(drawing.picture() == Picture(8, "22222222"));
}

TEST_CASE("A unit of depth bias is close to one step of a 16-bit format") {
  Drawing drawing(1);
  const Image depth = drawing.add_depth(VK_FORMAT_D16_UNORM);
  drawing.desc.depth_stencil = kDepthLess;
  drawing.desc.rasterization = {.depthBiasEnable = VK_TRUE, .depthBiasConstantFactor = 1000};
  drawing.draw(rectangle(0, 0, 8, 1));
  CHECK(drawing.device.read<uint16_t>(depth)[0] == Approx(1000).epsilon(0.01));
}

TEST_CASE("One minus a negative color is a factor above one") {
  TestDevice device;
  const Image target = device.image({.format = VK_FORMAT_R8_SNORM});
  device.draw(target,
              {.fragment = "layout(location = 0) out vec4 c; void main() { c = vec4(-0.5); }",
               .blend = {{.blendEnable = VK_TRUE,
                          .srcColorBlendFactor = VK_BLEND_FACTOR_ONE_MINUS_SRC_COLOR,
                          .colorWriteMask = 0xf}}});
  CHECK(int{device.read<int8_t>(target)[0]} == -95);
}

TEST_CASE("Each stencil operation applies to its own face, under the write mask") {
  const uint8_t results[] = {0xff, 0x80, 0xaa, 0xff, 0xfe, 0x80, 0x80, 0xfe};
  Drawing drawing(1);
  const Image stencil = drawing.add_depth(VK_FORMAT_D32_SFLOAT_S8_UINT, 1, 0xff);
  for (uint32_t op = 0; op < 8; ++op) {
    drawing.pass.depth_stencil.load = VK_ATTACHMENT_LOAD_OP_CLEAR;
    drawing.desc.depth_stencil = {
        .stencilTestEnable = VK_TRUE,
        .front = {.failOp = VK_STENCIL_OP_REPLACE, .writeMask = 0xff, .reference = 7},
        .back = {VK_STENCIL_OP_KEEP, VkStencilOp(op), VK_STENCIL_OP_KEEP, VK_COMPARE_OP_EQUAL, 0x0a,
                 0x7f, 0x2a}};
    CHECK(drawing.draw(rectangle(0, 0, 1, 1) + rectangle(2, 0, 1, 1)) == Picture{"1......."});
    CHECK(drawing.device.read<uint8_t>(stencil, {.aspect = kStencil}) ==
          std::vector<uint8_t>{results[op], 7, 255, 255, 255, 255, 255, 255});
  }
}

TEST_CASE("A shader can give the stencil reference") {
  Drawing drawing(1);
  const Image stencil = drawing.add_depth(VK_FORMAT_D24_UNORM_S8_UINT);
  const VkStencilOpState replace = {
      .passOp = VK_STENCIL_OP_REPLACE, .compareOp = VK_COMPARE_OP_ALWAYS, .writeMask = 0xff};
  drawing.desc.depth_stencil = {.stencilTestEnable = VK_TRUE, .front = replace, .back = replace};
  drawing.desc.fragment = "#extension GL_ARB_shader_stencil_export : require\n" +
                          value_fragment_shader("gl_FragStencilRefARB = int(gl_FragCoord.x) * 3;");
  drawing.draw(rectangle(0, 0, 8, 1));
  CHECK(drawing.device.read<uint8_t>(stencil, {.aspect = kStencil}) ==
        std::vector<uint8_t>{0, 3, 6, 9, 12, 15, 18, 21});
}

TEST_CASE("Samples are covered, masked and counted one by one") {
  Drawing drawing(1, VK_SAMPLE_COUNT_4_BIT);
  const auto steps =
      rectangle(0, 0, 1.25, 1, 8) + rectangle(2, 0, 3.5, 1, 8) + rectangle(4, 0, 5.75, 1, 8);
  SECTION("by edges") {
    CHECK(drawing.query(VK_QUERY_TYPE_OCCLUSION, 1, steps) == std::vector<uint64_t>{18});
    CHECK(drawing.picture() == Picture{"828486.."});
  }
  SECTION("by the pipeline's mask") {
    const VkSampleMask mask = 0b0101;
    drawing.desc.multisample.pSampleMask = &mask;
    CHECK(drawing.draw(steps) == Picture{"424444.."});
  }
  SECTION("by the shader's mask") {
    drawing.desc.fragment = value_fragment_shader("gl_SampleMask[0] = gl_SampleMaskIn[0] & 0xa;");
    CHECK(drawing.query(VK_QUERY_TYPE_OCCLUSION, 1, steps) == std::vector<uint64_t>{7});
    CHECK(drawing.picture() == Picture{"4.4.42.."});
  }
  SECTION("by alpha") {
    drawing.desc.multisample.alphaToCoverageEnable = VK_TRUE;
    drawing.desc.multisample.alphaToOneEnable = VK_TRUE;
    drawing.desc.fragment = value_fragment_shader("color.a = floor(gl_FragCoord.x) / 4;");
    CHECK(drawing.draw(rectangle(0, 0, 6, 1, 8)) == Picture{".24688.."});
    CHECK(near(drawing.device.read(drawing.target)[2], {4, 4, 4, 128}));
  }
}

TEST_CASE("Inputs are interpolated where the shader asks") {
  Drawing drawing(1, VK_SAMPLE_COUNT_4_BIT);
  const auto draw = [&](const std::string& qualifier, const std::string& test, float right) {
    drawing.desc.vertex =
        "layout(location = 1) out float x;" + pixel_vertex_shader("x = vertex.x;");
    drawing.desc.fragment = "layout(location = 1) " + qualifier + " in float x;" +
                            value_fragment_shader("if (!(" + test + ")) color.r = 0;");
    return drawing.draw(rectangle(0, 0, right, 1, 8));
  };
  CHECK(draw("centroid", "x < 2.25", 2.25) == Picture{"882....."});
  CHECK(draw("", "interpolateAtCentroid(x) < 3.25", 3.25) == Picture{"8882...."});
  CHECK(draw("sample", "abs(fract(x) - gl_SamplePosition.x) < 0.01 && gl_SampleID != 0", 8) ==
        Picture{"66666666"});
  CHECK(draw("", "abs(interpolateAtSample(x, 1) - x - 0.375) < 0.01", 4) == Picture{"88886666"});
  CHECK(draw("", "abs(interpolateAtOffset(x, vec2(-0.25)) - x + 0.25) < 0.01", 8) ==
        Picture{"88888888"});
}

TEST_CASE("Depth resolves by the mode that is asked") {
  const auto [mode, expected] =
      GENERATE(table<VkResolveModeFlagBits, float>({{VK_RESOLVE_MODE_SAMPLE_ZERO_BIT, .5f},
                                                    {VK_RESOLVE_MODE_MIN_BIT, .25f},
                                                    {VK_RESOLVE_MODE_MAX_BIT, 1}}));
  Drawing drawing(1, VK_SAMPLE_COUNT_4_BIT);
  drawing.add_depth(VK_FORMAT_D32_SFLOAT);
  const Image resolved = drawing.device.image({.format = VK_FORMAT_D32_SFLOAT, .width = 8});
  drawing.pass.depth_stencil.resolve = resolved.view;
  drawing.pass.depth_stencil.resolve_mode = mode;
  drawing.desc.depth_stencil = kDepthLess;
  drawing.draw(rectangle(0, 0, .5, 1, 1, .5) + rectangle(0, 0, .25, 1, 1, .25));
  CHECK(drawing.device.read<float>(resolved)[0] == expected);
}

TEST_CASE("Every blend factor and operation gives the specification's value") {
  TestDevice device;
  const Image target = device.image({.format = VK_FORMAT_R32G32B32A32_SFLOAT});
  const auto blend = [&](VkBlendFactor from_source, VkBlendFactor from_target, VkBlendOp op) {
    const Pipeline pipeline = device.graphics(
        {.fragment = R"(
          layout(location = 0, index = 0) out vec4 first;
          layout(location = 0, index = 1) out vec4 second;
          void main() { first = vec4(0.5, 0, 0, 0.75); second = vec4(0.3, 0, 0, 0.4); })",
         .color_formats = {target.desc.format},
         .blend = {{VK_TRUE, from_source, from_target, op, from_source, from_target, op, 0xf}},
         .blend_state = {.blendConstants = {0.1f, 0, 0, 0.2f}}});
    device.run([&](Commands commands) {
      commands.begin_rendering({{cleared(target, {0.125, 0, 0, 0.375})}});
      commands.bind(pipeline);
      commands.draw(3);
      commands.end_rendering();
    });
    return device.read<Float4>(target)[0].x;
  };
  const float factors[] = {0,   1,   .5,  .5,  .125, .875, .75, .25, .375, .625,
                           .1f, .9f, .2f, .8f, .625, .3f,  .7f, .4f, .6f};
  for (uint32_t i = 0; i < std::size(factors); ++i) {
    CAPTURE(i);
    CHECK(blend(VkBlendFactor(i), VkBlendFactor(i), VK_BLEND_OP_ADD) == Approx(.625 * factors[i]));
  }
  const float results[] = {.625, .375, -.375, .125, .5};
  for (uint32_t op = 0; op < std::size(results); ++op) {
    CHECK(blend(VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_ONE, VkBlendOp(op)) == results[op]);
  }
}

TEST_CASE("Alpha blending is done in linear light, in tiled and linear images") {
  TestDevice device;
  const bool srgb = GENERATE(false, true);
  const Image target =
      device.image({.format = srgb ? VK_FORMAT_R8G8B8A8_SRGB : VK_FORMAT_R8G8B8A8_UNORM,
                    .width = 70,
                    .height = 5,
                    .tiling = GENERATE(VK_IMAGE_TILING_OPTIMAL, VK_IMAGE_TILING_LINEAR)});
  device.draw(
      target,
      {.fragment = "layout(location = 0) out vec4 c; void main() { c = vec4(2, 0, -1, 0.5); }",
       .blend = {kAlphaBlend}},
      3);
  check_pixels(device, target, Rgba8{uint8_t(srgb ? 188 : 128), 0, 0, 128}, 1);
}

TEST_CASE("Logic operations combine bits, and the write mask keeps channels") {
  const uint8_t results[] = {0x00, 0x08, 0x04, 0x0c, 0x02, 0x0a, 0x06, 0x0e,
                             0xf1, 0xf9, 0xf5, 0xfd, 0xf3, 0xfb, 0xf7, 0xff};
  Drawing drawing(1);
  drawing.pass.colors[0] =
      cleared(drawing.target, {10 / 255.f, 10 / 255.f, 10 / 255.f, 10 / 255.f});
  drawing.desc.blend = {{.colorWriteMask = VK_COLOR_COMPONENT_R_BIT | VK_COLOR_COMPONENT_A_BIT}};
  for (uint32_t op = 0; op < 16; ++op) {
    drawing.pass.colors[0].load = VK_ATTACHMENT_LOAD_OP_CLEAR;
    drawing.desc.blend_state = {.logicOpEnable = VK_TRUE, .logicOp = VkLogicOp(op)};
    drawing.draw(rectangle(0, 0, 8, 1, 12));
    check_pixels(drawing.device, drawing.target, Rgba8{results[op], 10, 10, results[op]});
  }
}

TEST_CASE("Clears take their place among draws, and keep to their rectangle") {
  Drawing drawing(2);
  drawing.draw(rectangle(0, 0, 8, 2, 9));
  drawing.pass.colors[0].load = VK_ATTACHMENT_LOAD_OP_CLEAR;
  drawing.pass.area = {{1, 0}, {6, 2}};
  drawing.desc.scissors = {drawing.pass.area};
  CHECK(drawing.draw(rectangle(0, 0, 8, 1, 1) + rectangle(4, 0, 5, 2, 3), [](Commands commands) {
    const VkClearAttachment clear = {VK_IMAGE_ASPECT_COLOR_BIT, 0, {{{2 / 255.f}}}};
    const VkClearRect rect = {{{3, 0}, {3, 2}}, 0, 1};
    commands.draw(6);
    vkCmdClearAttachments(commands, 1, &clear, 1, &rect);
    vkCmdDraw(commands, 6, 1, 6, 0);
  }) == Picture{"91123219", "9..232.9"});
}

}  // namespace
