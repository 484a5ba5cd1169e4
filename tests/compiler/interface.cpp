// What the rasterizer sees of a stage: its slots, its masks, and the facts in its StageInfo.
#include <memory>

#include "tests/compiler/compiled_stage.hpp"

using namespace scoria;
using namespace scoria::test;

namespace {

CompiledStage compiled(const char* glsl, VkShaderStageFlagBits stage, Tier tier = host_tier()) {
  return {to_spirv(glsl, stage), key_for(tier, stage)};
}

Words slots_in(const SlotSet& set) {
  Words slots;
  set.for_each([&](uint32_t slot) { slots.push_back(slot); });
  return slots;
}

}  // namespace

TEST_CASE("A stage lists only the slots that it uses") {
  const CompiledStage stage = compiled(R"(
    layout(location = 0) in vec4 unused;
    layout(location = 1, component = 1) in vec2 uv;
    layout(location = 2) out double wide;
    out float gl_ClipDistance[2];
    void main() { gl_ClipDistance[0] = 0; wide = uv.y; gl_ClipDistance[gl_VertexIndex % 2] = uv.y; })",
                                       VK_SHADER_STAGE_VERTEX_BIT);
  const StageInfo& info = stage.binary().info;
  CHECK(slots_in(info.inputs) == Words{slot::user(1, 2), slot::kVertexIndex});
  CHECK(slots_in(info.outputs) == Words{8, 9, slot::kClipDistance, slot::kClipDistance + 1});
  CHECK(info.clip_distances == 2);
  CHECK(info.cull_distances == 0);
}

TEST_CASE("Transform feedback decorations become captured words") {
  const CompiledStage stage = compiled(R"(
    layout(location = 3, xfb_buffer = 1, xfb_offset = 8, xfb_stride = 24) out vec2 captured;
    void main() { captured = vec2(1); })",
                                       VK_SHADER_STAGE_VERTEX_BIT);
  const auto& outputs = stage.binary().feedback_outputs;
  REQUIRE(outputs.size() == 2);
  CHECK(outputs[1].slot == slot::user(3, 1));
  CHECK(outputs[1].buffer == 1);
  CHECK(outputs[1].offset_bytes == 12);
  CHECK(stage.binary().info.feedback_strides[1] == 24);
}

TEST_CASE("Helpers feed derivatives, and discarded lanes leave the mask") {
  for (const Tier tier : runnable_tiers()) {
    const CompiledStage stage = compiled(R"(
      #extension GL_EXT_demote_to_helper_invocation : require
      layout(location = 0) in float x;
      layout(location = 0) out vec2 color;
      void main() {
        if (x == 16) demote;
        float y = x;
        for (int i = 0; i < int(x); i++) y += 1;
        color = vec2(dFdxFine(y), dFdyFine(y));
        if (x == 81) discard;
      })",
                                         VK_SHADER_STAGE_FRAGMENT_BIT, tier);
    CHECK(stage.binary().info.uses_quads);
    CHECK(stage.binary().info.may_discard);
    const auto batch = std::make_unique<GraphicsBatch>();
    for (uint32_t lane = 0; lane < kLanes; ++lane)
      batch->in[0].f[lane] = static_cast<float>(lane * lane);
    batch->mask = 0x0231;
    stage.run(*batch);
    CHECK(batch->mask == 0x0021);
    CHECK(batch->out[0].f[0] == 2 * (1 - 0));
    CHECK(batch->out[1].f[0] == 2 * (4 - 0));
    CHECK(batch->out[0].f[5] == 2 * (25 - 16));
  }
}

TEST_CASE("One call of a control shader runs a patch of two subgroups") {
  const CompiledStage stage = compiled(R"(
    layout(vertices = 20) out;
    layout(location = 1) in uint given[];
    layout(location = 2) out uint doubled[];
    layout(location = 3) patch out uint last;
    void main() {
      doubled[gl_InvocationID] = 2 * given[gl_InvocationID];
      barrier();
      if (gl_InvocationID == 0) last = doubled[19];
    })",
                                       VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT);
  std::vector<SlotValues> in(kMaxPatchVertices), out(20);
  SlotValues patch{};
  for (uint32_t i = 0; i < in.size(); ++i) in[i].slots[slot::user(1)] = i + 100;
  const auto batch = std::make_unique<GraphicsBatch>();
  batch->control_points_in = in.data();
  batch->control_points_out = out.data();
  batch->patch = &patch;
  stage.run(*batch);
  CHECK(out[3].slots[slot::user(2)] == 206);
  CHECK(patch.slots[slot::user(3)] == 238);
}

TEST_CASE("Equal arguments give equal bytes, which survive being stored") {
  const Words spirv =
      to_spirv(kBuffers + std::string("layout(local_size_x = 64) in; void main() { "
                                      "target[source[0]] = uint(sin(source[1])); }"));
  const auto plain = compile(spirv, key_for(Tier::kAvx512));
  const auto listed = compile(spirv, key_for(Tier::kAvx512), {true, true, true});
  std::vector<std::byte> bytes = serialize(plain.binary);
  CHECK((bytes == serialize(listed.binary)));
  CHECK(listed.assembly.find("ret") != std::string::npos);
  CHECK((serialize(parse_stage_binary(bytes).value()) == bytes));
  bytes.pop_back();
  CHECK_FALSE(parse_stage_binary(bytes));
}

TEST_CASE("Any host compiles for neon, with a fence only for a scope that spans threads") {
  const auto assembly = [](const std::string& barrier) {
    const Words spirv = to_spirv(
        kBuffers +
        ("layout(local_size_x = 64) in; void main() { target[gl_LocalInvocationIndex] = 1;" +
         barrier + "; target[source[0]] = 2; }"));
    return compile(spirv, key_for(Tier::kNeon), {.assembly = true}).assembly;
  };
  const std::string within_workgroup = assembly("groupMemoryBarrier(); barrier()");
  CHECK(within_workgroup.find("\tret") != std::string::npos);
  CHECK(within_workgroup.find("\tdmb") == std::string::npos);
  CHECK(assembly("memoryBarrierBuffer()").find("\tdmb") != std::string::npos);
}

TEST_CASE("TessCoord comes from the lane even if it is decorated Patch") {
  const CompiledStage stage = compiled(R"(
    OpCapability Tessellation
    OpMemoryModel Logical GLSL450
    OpEntryPoint TessellationEvaluation %main "main" %in %out
    OpDecorate %in BuiltIn TessCoord
    OpDecorate %in Patch
    OpDecorate %out Location 0
    %void = OpTypeVoid
    %function = OpTypeFunction %void
    %float = OpTypeFloat 32
    %vector = OpTypeVector %float 3
    %input = OpTypePointer Input %vector
    %output = OpTypePointer Output %vector
    %in = OpVariable %input Input
    %out = OpVariable %output Output
    %main = OpFunction %void None %function
    %entry = OpLabel
    OpCopyMemory %out %in
    OpReturn
    OpFunctionEnd)",
                                       VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT);
  CHECK(slots_in(stage.binary().info.inputs) ==
        Words{slot::kTessCoord, slot::kTessCoord + 1, slot::kTessCoord + 2});
}
