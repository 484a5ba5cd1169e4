// SPIR-V modules with each verdict.
#pragma once

#include "bench/harness/shader.hpp"

namespace scoria::cache::samples {

// A compute shader whose main() runs `body`. `declarations` come after %void and %function.
inline harness::Spirv compute_module(const std::string& declarations, const std::string& body,
                                     const std::string& functions = "",
                                     const std::string& annotations = "",
                                     const std::string& entry_points = "") {
  return harness::assemble_spirv(R"(
    OpCapability Shader
    OpMemoryModel Logical GLSL450
    OpEntryPoint GLCompute %main "main"
    )" + entry_points + R"(
    OpExecutionMode %main LocalSize 1 1 1
    )" + annotations + R"(
    %void = OpTypeVoid
    %function = OpTypeFunction %void
    )" + declarations + R"(
    %main = OpFunction %void None %function
    %start = OpLabel
    )" + body + R"(
    OpReturn
    OpFunctionEnd
    )" + functions,
                                 3);
}

inline harness::Spirv valid_module(uint32_t number = 0) {
  return harness::compile_glsl(VK_SHADER_STAGE_COMPUTE_BIT,
                               "layout(binding = 0) buffer Out { uint value; };"
                               "void main() { value = " +
                                   std::to_string(number) + "; }");
}

// Declares a uniform outside any block, as OpenGL allows.
inline harness::Spirv tolerated_module() {
  return compute_module(R"(
    %float = OpTypeFloat 32
    %pointer = OpTypePointer UniformConstant %float
    %loose_uniform = OpVariable %pointer UniformConstant)",
                        "");
}

// Adds a float to an integer.
inline harness::Spirv rejected_module() {
  return compute_module(R"(
    %float = OpTypeFloat 32
    %int = OpTypeInt 32 1
    %one = OpConstant %float 1
    %two = OpConstant %int 2)",
                        "%sum = OpIAdd %int %one %two");
}

}  // namespace scoria::cache::samples
