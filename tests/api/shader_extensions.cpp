// Atomics on halves and 64-bit texels, derivatives in compute shaders, and the clock.

#include "tests/api/support/extended.hpp"

namespace {

TEST_CASE("Atomics on halves lose no update, and leave their neighbours alone") {
  TestDevice device(Extended({"VK_EXT_shader_atomic_float2"})
                        .with(FEATURES_OF(SHADER_ATOMIC_FLOAT_2_FEATURES_EXT), 11));
  const Buffer halves = device.buffer(std::vector<uint16_t>{0, 0x3c00, 0x1234, 0});
  device.dispatch({R"(
    #extension GL_EXT_shader_explicit_arithmetic_types_float16 : require
    #extension GL_EXT_shader_atomic_float2 : require
    layout(local_size_x = 32) in;
    layout(binding = 0) buffer Halves { float16_t sum, least, untouched, most; };
    void main() {
      atomicAdd(sum, 1.0hf);
      atomicMin(least, -float16_t(gl_LocalInvocationIndex));
      atomicMax(most, float16_t(gl_WorkGroupID.x));
    })",
                   {storage_buffer(halves)}},
                  32);
  // 1024, -31, and 31.
  CHECK(halves.read<uint16_t>() == std::vector<uint16_t>{0x6400, 0xcfc0, 0x1234, 0x4fc0});
}

TEST_CASE("A 64-bit texel is read, written and added to whole") {
  TestDevice device(Extended({"VK_EXT_shader_image_atomic_int64"})
                        .with(FEATURES_OF(SHADER_IMAGE_ATOMIC_INT64_FEATURES_EXT)));
  const Image image = device.image({.format = VK_FORMAT_R64_UINT, .width = 3});
  device.write(image, std::vector<uint64_t>{0xffff'ffff, 0x5'0000'0007, 0});
  device.dispatch({R"(
    #extension GL_EXT_shader_explicit_arithmetic_types_int64 : require
    #extension GL_EXT_shader_image_int64 : require
    layout(local_size_x = 4) in;
    layout(binding = 0, r64ui) uniform u64image2D wide;
    void main() {
      imageAtomicAdd(wide, ivec2(0), 1ul);
      u64vec4 texel = imageLoad(wide, ivec2(1, 0));
      imageStore(wide, ivec2(2, 0), u64vec4(texel.x + texel.y + texel.w));
    })",
                   {storage_image(image.view)}});
  CHECK(device.read<uint64_t>(image) ==
        std::vector<uint64_t>{0x1'0000'0003, 0x5'0000'0007, 0x5'0000'0008});
}

TEST_CASE("A compute shader's derivatives come from squares of its workgroup") {
  TestDevice device(Extended({"VK_KHR_compute_shader_derivatives"}, false)
                        .with(FEATURES_OF(COMPUTE_SHADER_DERIVATIVES_FEATURES_KHR), 2));
  const Buffer out = device.buffer(48 * sizeof(float));
  device.dispatch({R"(
    #extension GL_NV_compute_shader_derivatives : require
    layout(local_size_x = 6, local_size_y = 4, local_size_z = 2, derivative_group_quadsNV) in;
    layout(binding = 0) buffer Out { float slopes[]; };
    void main() {
      float height = dot(vec3(gl_LocalInvocationID), vec3(1, 10, 100));
      slopes[gl_LocalInvocationIndex] = dFdx(height) + 2 * dFdy(height);
    })",
                   {storage_buffer(out)}});
  CHECK(out.read<float>() == std::vector<float>(48, 21));
}

TEST_CASE("The shader clock moves on") {
  TestDevice device(
      Extended({"VK_KHR_shader_clock"}).with(FEATURES_OF(SHADER_CLOCK_FEATURES_KHR), 2));
  const Buffer times = device.buffer(2 * sizeof(uint64_t));
  const ComputeDesc desc = {R"(
    #extension GL_EXT_shader_realtime_clock : require
    layout(binding = 0) buffer Times { uvec2 earlier, later; };
    void main() { earlier = later; later = clockRealtime2x32EXT(); })",
                            {storage_buffer(times)}};
  device.dispatch(desc);
  device.dispatch(desc);
  CHECK(times.read<uint64_t>()[0] > 0);
  CHECK(times.read<uint64_t>()[1] > times.read<uint64_t>()[0]);
}

TEST_CASE(
    "Without the freedom to ignore them, signed zeros are ordered and infinities have angles") {
  TestDevice device(Extended({"VK_KHR_shader_float_controls2"})
                        .with(FEATURES_OF(SHADER_FLOAT_CONTROLS_2_FEATURES)));
  constexpr uint32_t kSign = 0x80000000;
  const Buffer words = device.buffer(std::vector<uint32_t>{0, kSign, 0x7f800000, 0});
  device.dispatch({R"(
    OpCapability Shader
    OpCapability FloatControls2
    OpExtension "SPV_KHR_float_controls2"
    %glsl = OpExtInstImport "GLSL.std.450"
    OpMemoryModel Logical GLSL450
    OpEntryPoint GLCompute %main "main" %buffer
    OpExecutionMode %main LocalSize 1 1 1
    OpExecutionModeId %main FPFastMathDefault %float %zero
    OpDecorate %block Block
    OpMemberDecorate %block 0 Offset 0
    OpDecorate %buffer DescriptorSet 0
    OpDecorate %buffer Binding 0
    %void = OpTypeVoid
    %function = OpTypeFunction %void
    %uint = OpTypeInt 32 0
    %zero = OpConstant %uint 0
    %float = OpTypeFloat 32
    %vec4 = OpTypeVector %float 4
    %block = OpTypeStruct %vec4
    %block_pointer = OpTypePointer StorageBuffer %block
    %vec4_pointer = OpTypePointer StorageBuffer %vec4
    %buffer = OpVariable %block_pointer StorageBuffer
    %main = OpFunction %void None %function
    %entry = OpLabel
    %place = OpAccessChain %vec4_pointer %buffer %zero
    %given = OpLoad %vec4 %place
    %plus = OpCompositeExtract %float %given 0
    %minus = OpCompositeExtract %float %given 1
    %infinity = OpCompositeExtract %float %given 2
    %a = OpExtInst %float %glsl FMin %plus %minus
    %b = OpExtInst %float %glsl FMin %minus %plus
    %c = OpExtInst %float %glsl NMax %plus %minus
    %d = OpExtInst %float %glsl Atan2 %infinity %infinity
    %results = OpCompositeConstruct %vec4 %a %b %c %d
    OpStore %place %results
    OpReturn
    OpFunctionEnd)",
                   {storage_buffer(words)}},
                  1);
  const std::vector<uint32_t> bits = words.read<uint32_t>();
  CHECK(std::vector(bits.begin(), bits.end() - 1) == std::vector<uint32_t>{kSign, kSign, 0});
  CHECK(words.read<float>()[3] == Approx(0.785398));
}

}  // namespace
