// Verdicts, reflection and limits, from the validator module.
#include "compiler/modules.hpp"
#include "tests/cache/modules.hpp"
#include "tests/support/catch.hpp"

using namespace scoria;
using namespace scoria::cache::samples;
using harness::Spirv;
using std::to_string;

namespace {

ValidationRecord validate(const Spirv& spirv) { return validator_module().validate(spirv); }

void check_rejected(const Spirv& spirv, const std::string& cause) {
  const ValidationRecord record = validate(spirv);
  CAPTURE(record.message, cause);
  CHECK(record.verdict == Verdict::kRejected);
  CHECK(record.message.find(cause) != std::string::npos);
}

constexpr const char* kTrue = "%bool = OpTypeBool\n%true = OpConstantTrue %bool\n";

std::string open_if(const std::string& n) {
  return "OpSelectionMerge %end" + n + " None\nOpBranchConditional %true %then" + n + " %end" + n +
         "\n%then" + n + " = OpLabel\n";
}

std::string close_if(const std::string& n) {
  return "OpBranch %end" + n + "\n%end" + n + " = OpLabel\n";
}

Spirv nested_ifs(int depth) {
  std::string body;
  for (int i = 0; i < depth; ++i) body += open_if(to_string(i));
  for (int i = depth - 1; i >= 0; --i) body += close_if(to_string(i));
  return compute_module(kTrue, body);
}

// Each function calls the next `calls` times, and the last one has the body `last`.
Spirv call_chain(int length, int calls, const std::string& last = "") {
  std::string functions;
  for (int i = 0; i <= length; ++i) {
    const std::string n = to_string(i);
    functions += "%f" + n + " = OpFunction %void None %function\n%l" + n + " = OpLabel\n";
    for (int call = 0; call < calls && i < length; ++call) {
      functions +=
          "%c" + n + '_' + to_string(call) + " = OpFunctionCall %void %f" + to_string(i + 1) + '\n';
    }
    functions += (i == length ? last : "") + "\nOpReturn\nOpFunctionEnd\n";
  }
  return compute_module("", "%call = OpFunctionCall %void %f0", functions);
}

Spirv nested_structs(int depth, int members) {
  std::string types = "%t0 = OpTypeFloat 32\n";
  for (int i = 1; i <= depth; ++i) {
    types += "%t" + to_string(i) + " = OpTypeStruct";
    for (int member = 0; member < members; ++member) types += " %t" + to_string(i - 1);
    types += '\n';
  }
  return compute_module(types, "");
}

// The array's length is a constant that is squared so many times.
Spirv array_of_squares(int count) {
  std::string types = "%uint = OpTypeInt 32 0\n%s0 = OpSpecConstant %uint 1\n";
  for (int i = 1; i <= count; ++i) {
    const std::string operand = " %s" + to_string(i - 1);
    types += "%s" + to_string(i) + " = OpSpecConstantOp %uint IMul" + operand + operand + '\n';
  }
  return compute_module(types + "%array = OpTypeArray %uint %s" + to_string(count), "");
}

}  // namespace

TEST_CASE("There are three verdicts") {
  CHECK(validate(valid_module()).verdict == Verdict::kValid);
  CHECK(validate(valid_module()).message.empty());

  const ValidationRecord tolerated = validate(tolerated_module());
  CHECK(tolerated.verdict == Verdict::kTolerated);
  CHECK(tolerated.message.find("UniformConstant") != std::string::npos);
  CHECK(tolerated.reflection.entry_points.size() == 1);

  check_rejected(rejected_module(), "IAdd");
}

TEST_CASE("A capability that is used but not declared is tolerated") {
  const ValidationRecord record = validate(compute_module("%double = OpTypeFloat 64", ""));
  CHECK(record.verdict == Verdict::kTolerated);
  CHECK(record.message.find("Float64") != std::string::npos);

  const Spirv needs_extension_too = harness::assemble_spirv(R"(
    OpCapability Shader
    OpMemoryModel Logical GLSL450
    OpEntryPoint Fragment %main "main"
    OpExecutionMode %main OriginUpperLeft
    %void = OpTypeVoid
    %function = OpTypeFunction %void
    %main = OpFunction %void None %function
    %start = OpLabel
    OpDemoteToHelperInvocation
    OpReturn
    OpFunctionEnd)",
                                                            3);
  CHECK(validate(needs_extension_too).verdict == Verdict::kTolerated);
}

TEST_CASE("A capability that is newer than its module is tolerated") {
  Spirv spirv = harness::compile_glsl(VK_SHADER_STAGE_VERTEX_BIT, R"(
    #extension GL_ARB_shader_viewport_layer_array : require
    void main() { gl_Layer = gl_ViewportIndex = 1; })");
  REQUIRE(validate(spirv).verdict == Verdict::kValid);
  spirv[1] = 0x10400;
  CHECK(validate(spirv).verdict == Verdict::kTolerated);
}

TEST_CASE("A repeated decoration is valid, and a misplaced one is tolerated") {
  const auto verdict_with = [](const std::string& annotations) {
    const std::string block = R"(
      %uint = OpTypeInt 32 0
      %block = OpTypeStruct %uint
      %pointer = OpTypePointer Uniform %block
      %buffer = OpVariable %pointer Uniform)";
    return validate(compute_module(block, "", "", R"(
      OpDecorate %block BufferBlock
      OpMemberDecorate %block 0 Offset 0
      OpDecorate %buffer DescriptorSet 0
      OpDecorate %buffer Binding 0
      )" + annotations))
        .verdict;
  };
  CHECK(verdict_with("OpMemberDecorate %block 0 Coherent\nOpMemberDecorate %block 0 Coherent") ==
        Verdict::kValid);
  CHECK(verdict_with("OpDecorate %buffer Binding 1") == Verdict::kTolerated);
  CHECK(verdict_with("OpDecorate %uint NonWritable") == Verdict::kTolerated);
}

TEST_CASE("What the device's features allow is valid") {
  CHECK(validate(harness::compile_glsl(VK_SHADER_STAGE_COMPUTE_BIT, R"(
    #extension GL_EXT_scalar_block_layout : require
    layout(local_size_x_id = 0) in;
    layout(binding = 0, scalar) buffer B { float a; vec3 b[2]; vec2 c; };
    void main() { a = b[1].x + c.y; })",
                                       6))
            .message.empty());

  // VK_KHR_maintenance8 allows an offset that is not constant.
  CHECK(validate(harness::assemble_spirv(R"(
    OpCapability Shader
    OpCapability ImageGatherExtended
    OpMemoryModel Logical GLSL450
    OpEntryPoint GLCompute %main "main" %texture
    OpExecutionMode %main LocalSize 1 1 1
    OpDecorate %texture DescriptorSet 0
    OpDecorate %texture Binding 0
    %void = OpTypeVoid
    %function = OpTypeFunction %void
    %int = OpTypeInt 32 1
    %ivec2 = OpTypeVector %int 2
    %ivec4 = OpTypeVector %int 4
    %image = OpTypeImage %int 2D 0 0 0 1 Unknown
    %pointer = OpTypePointer UniformConstant %image
    %texture = OpVariable %pointer UniformConstant
    %at = OpUndef %ivec2
    %main = OpFunction %void None %function
    %start = OpLabel
    %loaded = OpLoad %image %texture
    %texel = OpImageFetch %ivec4 %loaded %at Offset %at
    OpReturn
    OpFunctionEnd)"))
            .verdict == Verdict::kValid);
}

TEST_CASE("A record reflects entry points, bindings and push constants") {
  const Reflection reflection = validate(harness::compile_glsl(VK_SHADER_STAGE_FRAGMENT_BIT, R"(
    #extension GL_EXT_nonuniform_qualifier : require
    layout(constant_id = 0) const int kCount = 3;
    layout(set = 1, binding = 2) uniform sampler2D maps[kCount + 1];
    layout(set = 1, binding = 0) uniform texture2D all[];
    layout(set = 0, binding = 5) uniform samplerBuffer texels;
    layout(set = 0, binding = 1) uniform Camera { mat4 view; };
    layout(set = 0, binding = 2) buffer Counts { uint counts[]; };
    layout(set = 0, binding = 3, r32f) uniform image2D target;
    layout(push_constant) uniform Push { layout(offset = 16) vec4 tint; int index; } push;
    layout(location = 0) out vec4 color;
    layout(set = 2, binding = 0) uniform sampler linear;
    void main() { color = push.tint * texture(sampler2D(all[push.index], linear), vec2(0)); })"))
                                    .reflection;
  CHECK(reflection.entry_points ==
        std::vector<ReflectedEntryPoint>{{"main", VK_SHADER_STAGE_FRAGMENT_BIT}});
  CHECK(reflection.bindings ==
        std::vector<ReflectedBinding>{{"Camera", 0, 1, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, 1},
                                      {"Counts", 0, 2, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1},
                                      {"target", 0, 3, VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, 1},
                                      {"texels", 0, 5, VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER, 1},
                                      {"all", 1, 0, VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE, 0},
                                      {"maps", 1, 2, VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, 4},
                                      {"linear", 2, 0, VK_DESCRIPTOR_TYPE_SAMPLER, 1}});
  CHECK(reflection.push_constants == std::vector<ReflectedPushConstants>{{"push", 16, 20}});
}

TEST_CASE("What is not a shader is rejected with its cause") {
  Spirv spirv = valid_module();
  check_rejected({}, "shorter than a SPIR-V header");
  check_rejected(Spirv(10, 0x72657623), "0x72657623, not SPIR-V's magic number");
  check_rejected(Spirv(10, 0x03022307), "big-endian");
  check_rejected({spirv[0], 0x10700, 0, 10, 0}, "newer than 1.6");
  check_rejected({spirv[0], 0x10000, 0, UINT32_MAX, 0}, "ID bound");
  check_rejected(harness::assemble_spirv("OpCapability Kernel"), "OpenCL");
  for (spirv.pop_back(); !spirv.empty(); spirv.pop_back()) {
    REQUIRE(validate(spirv).verdict == Verdict::kRejected);
  }
}

TEST_CASE("A decoration of a member that does not exist is rejected") {
  check_rejected(compute_module("%int = OpTypeInt 32 1\n%pair = OpTypeStruct %int %int", "", "",
                                "OpMemberDecorate %pair 2000000000 Offset 0"),
                 "out of bounds");
}

TEST_CASE("Modules past a limit are rejected") {
  Spirv huge = valid_module();
  huge.resize(validator::kMaxModuleBytes / 4 + 1);
  check_rejected(huge, "64 MiB");
  check_rejected(nested_structs(256, 1), "Structure Nesting Depth");
  check_rejected(nested_structs(20000, 1), "type's nesting depth");
  check_rejected(array_of_squares(60), "count of members");
  check_rejected(nested_structs(60, 2), "count of members");
  check_rejected(call_chain(80, 2), "with all calls inlined");
  check_rejected(call_chain(3, 1, "%again = OpFunctionCall %void %f1"), "recursive");
}

TEST_CASE("The instructions of a very long function are still checked") {
  std::string body;
  for (int i = 0; i < 300; ++i) body += open_if(to_string(i)) + close_if(to_string(i));
  check_rejected(compute_module(kTrue, body + "%sum = OpIAdd %bool %true %true\n"), "IAdd");
}

TEST_CASE("Modules within the limits are valid") {
  std::string in_a_row;
  for (int i = 0; i < 1100; ++i) in_a_row += open_if(to_string(i)) + close_if(to_string(i));
  CHECK(validate(compute_module(kTrue, in_a_row)).message.empty());
  CHECK(validate(nested_ifs(30)).message.empty());
  CHECK(validate(nested_ifs(5000)).message.empty());
  CHECK(validate(nested_structs(255, 1)).message.empty());
  CHECK(validate(call_chain(8, 2)).message.empty());
  CHECK(validate(call_chain(300, 1)).message.empty());
}
