// Valid modules that are easy to refuse: with remarks from tools to come, deeply nested, or with
// their execution modes in the other stage.
#include <pthread.h>

#include <algorithm>

#include "tests/api/support/api.hpp"

namespace {

using std::to_string;

// A compute shader whose `body` leaves a word in %result, which it stores.
struct Assembly {
  std::string imports = "", debug = "", annotations = "", declarations = "", body = "",
              functions = "";

  Spirv assemble() const {
    return assemble_spirv("OpCapability Shader\n" + imports + R"(
      OpMemoryModel Logical GLSL450
      OpEntryPoint GLCompute %main "main"
      OpExecutionMode %main LocalSize 1 1 1
      )" + debug + R"(
      OpDecorate %block Block
      OpMemberDecorate %block 0 Offset 0
      OpDecorate %buffer DescriptorSet 0
      OpDecorate %buffer Binding 0
      )" + annotations + R"(
      %void = OpTypeVoid
      %function = OpTypeFunction %void
      %bool = OpTypeBool
      %uint = OpTypeInt 32 0
      %zero = OpConstant %uint 0
      %one = OpConstant %uint 1
      %block = OpTypeStruct %uint
      %block_pointer = OpTypePointer StorageBuffer %block
      %word_pointer = OpTypePointer StorageBuffer %uint
      %buffer = OpVariable %block_pointer StorageBuffer
      )" + declarations + R"(
      %main = OpFunction %void None %function
      %start = OpLabel
      %word = OpAccessChain %word_pointer %buffer %zero
      %input = OpLoad %uint %word
      )" + body + R"(
      OpStore %word %result
      OpReturn
      OpFunctionEnd
      )" + functions,
                          3);
  }
};

// Makes the module and the pipeline on a thread with little stack, and runs the shader on `input`.
uint32_t run(const Spirv& spirv, uint32_t input) {
  const ScopedVariable strict("SCORIA_VALIDATE", "strict");
  TestDevice device({.validate = false});
  const Buffer buffer = device.buffer(4, &input);
  std::string failure;
  std::function<void()> work = [&] {
    try {
      device.dispatch({spirv, {storage_buffer(buffer)}});
    } catch (const std::exception& error) {
      failure = error.what();
    }
  };
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, 128 << 10);
  const auto start = [](void* function) -> void* {
    (*static_cast<std::function<void()>*>(function))();
    return nullptr;
  };
  pthread_t thread;
  REQUIRE(pthread_create(&thread, &attributes, start, &work) == 0);
  pthread_join(thread, nullptr);
  pthread_attr_destroy(&attributes);
  INFO(failure);
  CHECK(failure.empty());
  return *buffer.data<uint32_t>();
}

// The text once for each level, with # for its number and @ for the next.
std::string for_levels(int first, int last, const std::string& text) {
  std::string result;
  for (int level = first, step = first < last ? 1 : -1; level != last + step; level += step) {
    for (const char letter : text) {
      result += letter == '#'   ? to_string(level)
                : letter == '@' ? to_string(level + 1)
                                : std::string(1, letter);
    }
    result += '\n';
  }
  return result;
}

constexpr const char* kIncrement = "%result = OpIAdd %uint %input %one";

}  // namespace

TEST_CASE("A module may come from any language and any tool") {
  Spirv spirv = Assembly{.debug = "OpSource GLSL 123456789", .body = kIncrement}.assemble();
  spirv[2] = 0xfffe0001;
  std::ranges::find(spirv, 123456789U)[-1] = GENERATE(11U, 200U, 0x7ffffffeU);
  CHECK(run(spirv, 41) == 42);
}

TEST_CASE("Remarks never get a module refused, even if they break their own rules") {
  const Assembly assembly{.imports = R"(
        %future = OpExtInstImport "NonSemantic.NotYetInvented.3"
        %debug = OpExtInstImport "NonSemantic.Shader.DebugInfo.100"
        %reflection = OpExtInstImport "NonSemantic.ClspvReflection.999")",
                          .debug = R"(
        %file = OpString "shader.future"
        OpName %remark "remark"
        OpName %stripped "stripped"
        OpMemberName %block 4000000000 "missing")",
                          .annotations = R"(
        OpDecorate %remark RelaxedPrecision
        OpDecorateString %buffer UserTypeGOOGLE "rwstructuredbuffer:<uint>"
        OpMemberDecorateString %block 0 UserSemantic "WORD"
        OpDecorateId %buffer CounterBuffer %stripped)",
                          .declarations = R"(
        %remark = OpExtInst %void %future 7 %file %main
        %ahead = OpExtInstWithForwardRefsKHR %void %future 8 %later
        %later = OpExtInst %void %debug DebugTypeBasic %one %one %one %one
        %kernel = OpExtInst %void %reflection Kernel %one %one)",
                          .body = R"(
        OpLine %file 1 1
        OpBranch %next
        %next = OpLabel
        %before = OpExtInst %void %future 1
        %copy = OpPhi %uint %input %start
        %between = OpExtInstWithForwardRefsKHR %void %future 2 %result
        %added = OpPhi %uint %one %start
        %result = OpIAdd %uint %copy %added)"};
  CHECK(run(assembly.assemble(), 41) == 42);
}

TEST_CASE("Selections nest by the hundred") {
  constexpr int kLast = 399;  // spirv-val's time grows with the cube of this.
  // Each level that is below the input adds one.
  const Assembly assembly{.declarations = for_levels(0, kLast, "%n# = OpConstant %uint #"),
                          .body = "OpBranch %if0\n" + for_levels(0, kLast, R"(
        %if# = OpLabel
        %deeper# = OpULessThan %bool %n# %input
        OpSelectionMerge %end# None
        OpBranchConditional %deeper# %if@ %end#)") +
                                  R"(
        %if400 = OpLabel
        OpBranch %end400
        %end400 = OpLabel
        %sum400 = OpIAdd %uint %one %zero
        )" + for_levels(kLast, 0, R"(
        OpBranch %end#
        %end# = OpLabel
        %inner# = OpPhi %uint %zero %if# %sum@ %end@
        %sum# = OpIAdd %uint %inner# %one)") +
                                  "%result = OpCopyObject %uint %inner0"};
  CHECK(run(assembly.assemble(), 390) == 390);
}

TEST_CASE("Loops nest by the hundred") {
  constexpr int kLast = 299;
  // The innermost counts the word down, and each goes on while it is above 5.
  const Assembly assembly{.declarations = "%five = OpConstant %uint 5",
                          .body = "OpBranch %loop0\n" + for_levels(0, kLast, R"(
        %loop# = OpLabel
        OpLoopMerge %end# %again# None
        OpBranch %loop@)") + R"(
        %loop300 = OpLabel
        %old = OpAtomicISub %uint %word %one %zero %one
        )" + for_levels(kLast, 0, R"(
        OpBranch %again#
        %again# = OpLabel
        %now# = OpLoad %uint %word
        %more# = OpUGreaterThan %bool %now# %five
        OpBranchConditional %more# %loop# %end#
        %end# = OpLabel)") + "%result = OpLoad %uint %word"};
  CHECK(run(assembly.assemble(), 50) == 5);
}

TEST_CASE("Calls, types and constant expressions nest by the thousand") {
  SECTION("calls") {
    const Assembly assembly{.declarations = "%step = OpTypeFunction %uint %uint",
                            .body = "%result = OpFunctionCall %uint %f0 %input",
                            .functions = for_levels(0, 2999, R"(
        %f# = OpFunction %uint None %step
        %x# = OpFunctionParameter %uint
        %label# = OpLabel
        %inner# = OpFunctionCall %uint %f@ %x#
        %sum# = OpIAdd %uint %inner# %one
        OpReturnValue %sum#
        OpFunctionEnd)") + R"(
        %f3000 = OpFunction %uint None %step
        %x = OpFunctionParameter %uint
        %label = OpLabel
        OpReturnValue %x
        OpFunctionEnd)"};
    CHECK(run(assembly.assemble(), 7) == 3007);
  }
  SECTION("types and constants") {
    const Assembly assembly{
        .declarations = "%s0 = OpSpecConstant %uint 0\n" +
                        for_levels(0, 1999, "%s@ = OpSpecConstantOp %uint IAdd %s# %one") +
                        "%t0 = OpTypeArray %uint %one\n%c0 = OpSpecConstantComposite %t0 %s2000\n" +
                        for_levels(0, 1199,
                                   "%t@ = OpTypeArray %t# %one\n"
                                   "%c@ = OpSpecConstantComposite %t@ %c#"),
        .body = "%part1200 = OpCopyObject %t1200 %c1200\n" +
                for_levels(1199, 0, "%part# = OpCompositeExtract %t# %part@ 0") +
                "%result = OpCompositeExtract %uint %part0 0"};
    CHECK(run(assembly.assemble(), 0) == 2000);
  }
}

TEST_CASE("A control shader takes the size of its patch from the evaluation shader") {
  constexpr uint32_t kExecutionMode = 4 << 16 | 16;
  constexpr uint32_t kOutputVertices = 26;
  const uint32_t vertices = GENERATE(1, 5, 16, 20, 32);
  TestDevice device;
  const Buffer sums = device.buffer(8);
  Spirv control = compile_glsl(VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT, R"(
    layout(vertices = 32) out;
    layout(binding = 0) buffer Sums { uint invocations, total; };
    layout(location = 0) out uint number[];
    void main() {
      atomicAdd(invocations, 1);
      number[gl_InvocationID] = gl_InvocationID;
      barrier();
      number[gl_InvocationID] += 1;
      for (int i = 0; i < 4; i++) gl_TessLevelOuter[i] = 1;
    })");
  Spirv evaluation = compile_glsl(VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT, R"(
    layout(isolines) in;
    layout(binding = 0) buffer Sums { uint invocations, total; };
    layout(location = 0) in uint number[];
    void main() {
      uint sum = 0;
      for (int i = 0; i < gl_PatchVerticesIn; i++) sum += number[i];
      atomicMax(total, sum);
      gl_Position = vec4(0);
    })");
  const auto mode = std::ranges::find(control, kExecutionMode);
  REQUIRE(mode[2] == kOutputVertices);
  control.erase(mode, mode + 4);
  const auto other_mode = std::ranges::find(evaluation, kExecutionMode - (1 << 16));
  evaluation.insert(other_mode, {kExecutionMode, other_mode[1], kOutputVertices, vertices});

  device.draw(device.image({}),
              {.vertex = "void main() {}",
               .tess_control = control,
               .tess_evaluation = evaluation,
               .fragment = "layout(location = 0) out vec4 color; void main() { color = vec4(1); }",
               .bindings = {storage_buffer(sums)},
               .topology = VK_PRIMITIVE_TOPOLOGY_PATCH_LIST});
  CHECK(sums.read<uint32_t>() == std::vector{vertices, vertices * (vertices + 1) / 2});
}
