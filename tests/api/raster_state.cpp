// State that extensions add or make dynamic.
#include "tests/api/raster_drawing.hpp"

TEST_CASE("Vertex input and strides may be dynamic") {
  Drawing drawing(1);
  std::vector<PixelVertex> spaced;
  for (const PixelVertex& vertex : rectangle(2, 0, 5, 1, 3))
    spaced.insert(spaced.end(), {{}, vertex});

  SECTION("the whole layout") {
    drawing.desc.dynamic_states = {VK_DYNAMIC_STATE_VERTEX_INPUT_EXT};
    const VkVertexInputBindingDescription2EXT binding = {
        VK_STRUCTURE_TYPE_VERTEX_INPUT_BINDING_DESCRIPTION_2_EXT,
        nullptr,
        0,
        32,
        VK_VERTEX_INPUT_RATE_VERTEX,
        1};
    const VkVertexInputAttributeDescription2EXT attribute = {
        VK_STRUCTURE_TYPE_VERTEX_INPUT_ATTRIBUTE_DESCRIPTION_2_EXT,
        nullptr,
        0,
        0,
        VK_FORMAT_R32G32B32A32_SFLOAT,
        16};
    CHECK(drawing.draw(spaced, [&](Commands commands) {
      DEVICE_FUNCTION(drawing.device, vkCmdSetVertexInputEXT)(commands, 1, &binding, 1, &attribute);
      commands.draw(6);
    }) == Picture{"..333..."});
  }
  SECTION("the stride") {
    drawing.desc.dynamic_states = {VK_DYNAMIC_STATE_VERTEX_INPUT_BINDING_STRIDE};
    spaced.emplace_back();
    const Buffer buffer = drawing.device.buffer(spaced);
    const VkDeviceSize offset = 16;
    const VkDeviceSize stride = 32;
    CHECK(drawing.draw(spaced, [&](Commands commands) {
      vkCmdBindVertexBuffers2(commands, 0, 1, &buffer.handle, &offset, nullptr, &stride);
      commands.draw(6);
    }) == Picture{"..333..."});
  }
}

TEST_CASE("Culling, color writes and the logic operation may change between draws") {
  Drawing drawing(1);
  drawing.desc.blend_state.logicOpEnable = VK_TRUE;
  drawing.desc.dynamic_states = {VK_DYNAMIC_STATE_CULL_MODE, VK_DYNAMIC_STATE_LOGIC_OP_EXT,
                                 VK_DYNAMIC_STATE_COLOR_WRITE_ENABLE_EXT};
  const auto vertices =
      rectangle(0, 0, 4, 1, 3) + rectangle(2, 0, 6, 1, 6) + rectangle(0, 0, 8, 1, 8);
  CHECK(drawing.draw(vertices, [&](Commands commands) {
    const auto draw = [&](uint32_t first, VkCullModeFlags cull, VkLogicOp op, VkBool32 writes) {
      vkCmdSetCullMode(commands, cull);
      DEVICE_FUNCTION(drawing.device, vkCmdSetLogicOpEXT)(commands, op);
      DEVICE_FUNCTION(drawing.device, vkCmdSetColorWriteEnableEXT)(commands, 1, &writes);
      vkCmdDraw(commands, 6, 1, first, 0);
    };
    draw(0, VK_CULL_MODE_NONE, VK_LOGIC_OP_COPY, VK_TRUE);
    draw(6, VK_CULL_MODE_NONE, VK_LOGIC_OP_XOR, VK_TRUE);
    draw(12, VK_CULL_MODE_FRONT_AND_BACK, VK_LOGIC_OP_COPY, VK_TRUE);
    draw(12, VK_CULL_MODE_NONE, VK_LOGIC_OP_COPY, VK_FALSE);
  }) == Picture{"335566.."});
}

TEST_CASE("The size of a patch may be dynamic, and the domain's origin decides the winding") {
  Drawing drawing(1);
  const bool lower_left = GENERATE(false, true);
  const VkPipelineTessellationDomainOriginStateCreateInfo origin = {
      VK_STRUCTURE_TYPE_PIPELINE_TESSELLATION_DOMAIN_ORIGIN_STATE_CREATE_INFO, nullptr,
      lower_left ? VK_TESSELLATION_DOMAIN_ORIGIN_LOWER_LEFT
                 : VK_TESSELLATION_DOMAIN_ORIGIN_UPPER_LEFT};
  drawing.desc.tessellation_next = &origin;
  drawing.desc.topology = VK_PRIMITIVE_TOPOLOGY_PATCH_LIST;
  drawing.desc.dynamic_states = {VK_DYNAMIC_STATE_PATCH_CONTROL_POINTS_EXT};
  drawing.desc.vertex = "void main() {}";
  drawing.desc.vertex_attributes = {};
  drawing.desc.tess_control = R"(
    layout(vertices = 1) out;
    layout(location = 0) patch out float size;
    void main() {
      size = gl_PatchVerticesIn;
      gl_TessLevelOuter = float[](1, 1, 1, 1);
      gl_TessLevelInner = float[](1, 1);
    })";
  drawing.desc.tess_evaluation = R"(
    layout(quads, ccw) in;
    layout(location = 0) patch in float size;
    layout(location = 0) flat out float value;
    void main() { gl_Position = vec4(gl_TessCoord.xy * 2 - 1, 0, 1); value = size; })";
  drawing.desc.fragment = value_fragment_shader("if (!gl_FrontFacing) color.r += 1.0 / 255;");
  CHECK(drawing.draw({{}}, [&](Commands commands) {
    DEVICE_FUNCTION(drawing.device, vkCmdSetPatchControlPointsEXT)(commands, 5);
    commands.draw(5);
  }) == Picture{lower_left ? "66666666" : "55555555"});
}

TEST_CASE("Depth clipping may be on while depth is clamped") {
  Drawing drawing(1);
  const VkPipelineRasterizationDepthClipStateCreateInfoEXT clip = {
      VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_DEPTH_CLIP_STATE_CREATE_INFO_EXT, nullptr, 0,
      VK_TRUE};
  drawing.desc.rasterization = {.pNext = &clip, .depthClampEnable = VK_TRUE};
  std::vector<PixelVertex> ramp = rectangle(0, 0, 8, 1);
  for (PixelVertex& vertex : ramp) vertex.z = (vertex.x - 2) / 4;
  CHECK(drawing.draw(ramp) == Picture{"..1111.."});
}

TEST_CASE("A restart index drops the unfinished primitive of a list") {
  Drawing drawing(1);
  drawing.desc.topology = VK_PRIMITIVE_TOPOLOGY_LINE_LIST;
  drawing.desc.primitive_restart = true;
  const Buffer indices = drawing.device.buffer(std::vector<uint16_t>{0, 0xffff, 1, 2});
  CHECK(drawing.draw({{0, .5}, {3, .5}, {6, .5}}, [&](Commands commands) {
    vkCmdBindIndexBuffer(commands, indices, 0, VK_INDEX_TYPE_UINT16);
    vkCmdDrawIndexed(commands, 4, 1, 0, 0, 0);
  }) == Picture{"...111.."});
}

TEST_CASE("A draw may take its length from a byte count, and shaders see its bases") {
  Drawing drawing(1);
  drawing.desc.topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST;
  drawing.desc.vertex = pixel_vertex_shader("value = 1 + gl_BaseVertex + gl_BaseInstance;");
  const Buffer counter = drawing.device.buffer(std::vector<uint32_t>{8 + 2 * 16 + 15});
  CHECK(drawing.draw({{.5, .5}, {1.5, .5}, {2.5, .5}, {3.5, .5}}, [&](Commands commands) {
    DEVICE_FUNCTION(drawing.device, vkCmdDrawIndirectByteCountEXT)(commands, 1, 4, counter, 0, 8,
                                                                   16);
    vkCmdDraw(commands, 1, 1, 3, 0);
  }) == Picture{"55.4...."});
}

TEST_CASE("Sample shading runs the shader for each sample") {
  Drawing drawing(1, VK_SAMPLE_COUNT_4_BIT);
  drawing.desc.multisample = {.sampleShadingEnable = VK_TRUE, .minSampleShading = 1};
  drawing.desc.fragment = value_fragment_shader("if (fract(gl_FragCoord.x) < 0.5) color *= 0;");
  CHECK(drawing.draw(rectangle(0, 0, 8, 1, 8)) == Picture{"44444444"});
}

TEST_CASE("A secondary command buffer counts into the query that it inherits") {
  Drawing drawing(1);
  TestDevice& device = drawing.device;
  const Pipeline pipeline = device.graphics(drawing.desc);
  const Buffer vertices = device.buffer(rectangle(1, 0, 6, 1));
  const VkCommandBufferInheritanceRenderingInfo formats = {
      .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_RENDERING_INFO,
      .colorAttachmentCount = 1,
      .pColorAttachmentFormats = drawing.desc.color_formats.data(),
      .rasterizationSamples = VK_SAMPLE_COUNT_1_BIT};
  const VkCommandBufferInheritanceInfo inheritance = {
      .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_INFO,
      .pNext = &formats,
      .occlusionQueryEnable = VK_TRUE,
      .queryFlags = VK_QUERY_CONTROL_PRECISE_BIT};
  const Commands secondary = device.record(
      [&](Commands commands) {
        commands.bind(pipeline);
        commands.bind_vertices(vertices);
        commands.draw(6);
      },
      0, &inheritance);

  const VkQueryPool pool = device.create(
      vkCreateQueryPool, vkDestroyQueryPool,
      {VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, nullptr, 0, VK_QUERY_TYPE_OCCLUSION, 1});
  drawing.pass.flags = VK_RENDERING_CONTENTS_SECONDARY_COMMAND_BUFFERS_BIT;
  device.run([&](Commands commands) {
    vkCmdResetQueryPool(commands, pool, 0, 1);
    vkCmdBeginQuery(commands, pool, 0, VK_QUERY_CONTROL_PRECISE_BIT);
    commands.begin_rendering(drawing.pass);
    vkCmdExecuteCommands(commands, 1, &secondary.handle);
    commands.end_rendering();
    vkCmdEndQuery(commands, pool, 0);
  });
  uint32_t samples = 0;
  check(vkGetQueryPoolResults(device, pool, 0, 1, 4, &samples, 4, VK_QUERY_RESULT_WAIT_BIT));
  CHECK(samples == 5);
}
