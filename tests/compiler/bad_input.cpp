// The compiler by itself, without the validator before it, refuses what it cannot compile.
#include <random>

#include "tests/compiler/compiled_stage.hpp"

using namespace scoria;
using namespace scoria::test;
using compiler::Status;

namespace {

Words module_of(const std::string& declarations, const std::string& body,
                const std::string& functions = "") {
  return to_spirv(R"(
    OpCapability Shader
    OpMemoryModel Logical GLSL450
    OpEntryPoint GLCompute %main "main"
    %void = OpTypeVoid
    %function = OpTypeFunction %void
    %bool = OpTypeBool
    %uint = OpTypeInt 32 0
    %float = OpTypeFloat 32
    %one = OpConstant %uint 1
    %true = OpConstantTrue %bool
  )" + declarations +
                  "\n%main = OpFunction %void None %function\n%entry = OpLabel\n" + body +
                  "\nOpReturn\nOpFunctionEnd\n" + functions);
}

void check_rejected(const Words& spirv, const std::string& cause) {
  const compiler::Compilation result = compile(spirv, key_for(host_tier()));
  INFO(result.message);
  CHECK(result.status == Status::kRejected);
  CHECK(result.message.find(cause) != std::string::npos);
}

}  // namespace

TEST_CASE("Broken modules are rejected with their cause") {
  Words valid = module_of("", "");
  REQUIRE(compile(valid, key_for(host_tier())).status == Status::kSuccess);
  CHECK(compile(valid, key_for(host_tier(), VK_SHADER_STAGE_VERTEX_BIT))
            .message.find("entry point") != std::string::npos);
  check_rejected({}, "header");
  check_rejected(Words(valid.begin(), valid.end() - 2), "ends inside a function");
  valid[5] = 0;
  check_rejected(valid, "wrong length");
  check_rejected(module_of("", "%x = OpIAdd %uint %one %missing"), "is not defined");
  check_rejected(module_of("", "%x = OpIAdd %uint %one %true"), "do not suit");
  check_rejected(module_of("", "%x = OpIAdd %float %one %one"), "does not match its type");
  check_rejected(module_of("", "%x = OpCompositeExtract %uint %one 3"), "no such part");
  check_rejected(module_of("", "%x = OpFunctionCall %void %main"), "calls itself");
}

TEST_CASE("Modules past the limits are rejected") {
  check_rejected(module_of(R"(%many = OpConstant %uint 2000000000
                              %row = OpTypeArray %uint %many
                              %rows = OpTypeArray %row %many
                              %pointer = OpTypePointer Function %rows)",
                           "%x = OpVariable %pointer Function"),
                 "too large");
  check_rejected(module_of("%circle = OpTypeStruct %circle", "%x = OpUndef %circle"),
                 "nested too deeply");
  check_rejected(
      module_of("", "OpBranch %again\n%again = OpLabel\nOpBranch %again\n%end = OpLabel"),
      "too large");

  std::string doubling =
      "%f0 = OpFunction %void None %function\n%l0 = OpLabel\nOpReturn\nOpFunctionEnd\n";
  for (int i = 1; i <= 40; ++i) {
    const std::string n = std::to_string(i),
                      call = " = OpFunctionCall %void %f" + std::to_string(i - 1);
    doubling += "%f" + n + " = OpFunction %void None %function\n%l" + n + " = OpLabel\n%a" + n +
                call + "\n%b" + n + call + "\nOpReturn\nOpFunctionEnd\n";
  }
  check_rejected(module_of("", "%x = OpFunctionCall %void %f40", doubling), "too large");

  std::string nest;
  for (int i = 0; i < 20; ++i) {
    const std::string label = "%n" + std::to_string(i);
    nest += label + " = OpLabel\nOpSelectionMerge %entry None\nOpBranchConditional %true %n" +
            std::to_string((i + 1) % 20) + " %entry\n";
  }
  check_rejected(module_of("", "OpBranch %n0\n" + nest + "%end = OpLabel"), "nested too deeply");
}

TEST_CASE("A damaged module either compiles or is rejected") {
  const Words valid = to_spirv(kBuffers + std::string(R"(
    layout(local_size_x = 32) in;
    layout(binding = 2) uniform sampler2D image;
    shared mat2 matrix;
    float sum(float values[9], uint n) { float s = 0; while (n-- > 0) s += values[n]; return s; }
    void main() {
      float values[9];
      switch (source[0]) { case 1: values[source[1]] = textureLod(image, matrix[0], 0).x; default: barrier(); }
      atomicAdd(target[gl_GlobalInvocationID.x], uint(subgroupAdd(sum(values, source[2]))));
    })"));
  std::mt19937 random(1);
  int rejected = 0;
  for (int i = 0; i < 300; ++i) {
    Words damaged = valid;
    uint32_t& word = damaged[5 + random() % (damaged.size() - 5)];
    word = i % 2 == 0 ? random() % valid[3] : word ^ 1U << random() % 20;
    const compiler::Compilation result = compile(damaged, key_for(host_tier()), {.llvm = true});
    INFO(result.message);
    CHECK((result.status == Status::kSuccess) == result.message.empty());
    CHECK(result.message.find("LLVM") == std::string::npos);
    rejected += result.status == Status::kRejected;
  }
  CHECK(rejected > 100);
}
