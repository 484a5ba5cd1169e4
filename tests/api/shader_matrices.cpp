// Cooperative matrices and dot products of bytes. Debian 12's glslang has neither.
#include "tests/api/support/api.hpp"

namespace {

constexpr uint32_t kSize = 16;
constexpr uint32_t kStride = 64;  // In bytes, whatever the type is.

constexpr const char* kBuffers = R"(
  OpEntryPoint GLCompute %main "main" %a %b %c
  OpExecutionMode %main LocalSize 16 1 1
  OpDecorate %words ArrayStride 4
  OpDecorate %block Block
  OpMemberDecorate %block 0 Offset 0
  OpDecorate %a DescriptorSet 0
  OpDecorate %b DescriptorSet 0
  OpDecorate %c DescriptorSet 0
  OpDecorate %a Binding 0
  OpDecorate %b Binding 1
  OpDecorate %c Binding 2
  %void = OpTypeVoid
  %function = OpTypeFunction %void
  %uint = OpTypeInt 32 0
  %words = OpTypeRuntimeArray %uint
  %block = OpTypeStruct %words
  %to_block = OpTypePointer StorageBuffer %block
  %to_word = OpTypePointer StorageBuffer %uint
  %a = OpVariable %to_block StorageBuffer
  %b = OpVariable %to_block StorageBuffer
  %c = OpVariable %to_block StorageBuffer
  %0 = OpConstant %uint 0
  %1 = OpConstant %uint 1
  %2 = OpConstant %uint 2
  %3 = OpConstant %uint 3
  %16 = OpConstant %uint 16
)";

constexpr const char* kStart = R"(
  %main = OpFunction %void None %function
  %start = OpLabel
  %at_a = OpAccessChain %to_word %a %0 %0
  %at_b = OpAccessChain %to_word %b %0 %0
  %at_c = OpAccessChain %to_word %c %0 %0
)";

// A is read by rows and B by columns; the sum is read by rows, and written by columns.
std::string product_shader(const std::string& factor, const std::string& sum,
                           const std::string& flags) {
  return R"(
    OpCapability Shader
    OpCapability Float16
    OpCapability Int8
    OpCapability VulkanMemoryModel
    OpCapability CooperativeMatrixKHR
    OpExtension "SPV_KHR_cooperative_matrix"
    OpMemoryModel Logical Vulkan)" +
         std::string(kBuffers) + R"(
    %byte = OpTypeInt 8 0
    %half = OpTypeFloat 16
    %float = OpTypeFloat 32
    %A = OpTypeCooperativeMatrixKHR )" +
         factor + R"( %3 %16 %16 %0
    %B = OpTypeCooperativeMatrixKHR )" +
         factor + R"( %3 %16 %16 %1
    %C = OpTypeCooperativeMatrixKHR )" +
         sum + " %3 %16 %16 %2" + kStart + R"(
    %left = OpCooperativeMatrixLoadKHR %A %at_a %0 %16
    %right = OpCooperativeMatrixLoadKHR %B %at_b %1 %16
    %before = OpCooperativeMatrixLoadKHR %C %at_c %0 %16
    %after = OpCooperativeMatrixMulAddKHR %C %left %right %before )" +
         flags + R"(
    OpCooperativeMatrixStoreKHR %at_c %after %1 %16
    OpReturn
    OpFunctionEnd)";
}

// Small whole numbers, so that every sum is exact even as a half.
int element(uint32_t matrix, uint32_t line, uint32_t place) {
  return static_cast<int>((matrix + 3) * (line * 7 + place * place) % 11) - 5;
}

template <class Number>
std::vector<Number> lines_of(uint32_t matrix) {
  std::vector<Number> numbers(kSize * kStride / sizeof(Number));
  for (uint32_t i = 0; i < numbers.size(); ++i) {
    const uint32_t in_line = kStride / sizeof(Number);
    numbers[i] = static_cast<Number>(element(matrix, i / in_line, i % in_line));
  }
  return numbers;
}

template <class Factor, class Sum>
void check_product(const std::string& factor, const std::string& sum,
                   const std::string& flags = "") {
  TestDevice device({.validate = false});
  const Buffer a = device.buffer(lines_of<Factor>(0));
  const Buffer b = device.buffer(lines_of<Factor>(1));
  const Buffer c = device.buffer(lines_of<Sum>(2));
  device.dispatch({product_shader(factor, sum, flags),
                   {storage_buffer(a), storage_buffer(b), storage_buffer(c)}},
                  1);
  const std::vector<Sum> got = c.read<Sum>();
  uint32_t wrong = 0;
  for (uint32_t row = 0; row < kSize; ++row) {
    for (uint32_t column = 0; column < kSize; ++column) {
      double expected = element(2, row, column);
      for (uint32_t k = 0; k < kSize; ++k) {
        expected += static_cast<double>(static_cast<Factor>(element(0, row, k))) *
                    static_cast<double>(static_cast<Factor>(element(1, column, k)));
      }
      wrong += static_cast<double>(got[column * kStride / sizeof(Sum) + row]) != expected;
    }
  }
  CHECK(wrong == 0);
}

}  // namespace

TEST_CASE("Cooperative matrices multiply in each listed type, and in both layouts") {
  check_product<_Float16, _Float16>("%half", "%half");
  check_product<_Float16, float>("%half", "%float");
  check_product<float, float>("%float", "%float");
  check_product<uint8_t, int32_t>("%byte", "%uint");
  check_product<int8_t, int32_t>("%byte", "%uint",
                                 "MatrixASignedComponentsKHR|MatrixBSignedComponentsKHR");
}

TEST_CASE("A cooperative matrix that leaves its buffer reads as zeroes") {
  TestDevice device({.validate = false});
  const Buffer small = device.buffer(std::vector<float>(100, 1));
  const Buffer c = device.buffer(std::vector<float>(256, 3));
  device.dispatch({product_shader("%float", "%float", ""),
                   {storage_buffer(small), storage_buffer(small), storage_buffer(c)}},
                  1);
  CHECK(c.read<float>() == std::vector<float>(256, 3));
}

TEST_CASE("Packed bytes have signed, unsigned and mixed dot products") {
  const std::pair<const char*, int32_t> kCases[] = {{"OpSDot", 128 * 128 - 127 - 2 + 12},
                                                    {"OpUDot", 128 * 128 + 127 * 255 + 510 + 12},
                                                    {"OpSUDot", -128 * 128 + 127 * 255 - 2 + 12}};
  TestDevice device;
  for (const auto& [op, expected] : kCases) {
    const Buffer a = device.buffer(std::vector<uint32_t>{0x807fff03});
    const Buffer b = device.buffer(std::vector<uint32_t>{0x80ff0204});
    const Buffer c = device.buffer(4);
    const std::string shader = R"(
      OpCapability Shader
      OpCapability DotProduct
      OpCapability DotProductInput4x8BitPacked
      OpExtension "SPV_KHR_integer_dot_product"
      OpMemoryModel Logical GLSL450)" +
                               std::string(kBuffers) + kStart + R"(
      %left = OpLoad %uint %at_a
      %right = OpLoad %uint %at_b
      %sum = )" + op + R"( %uint %left %right PackedVectorFormat4x8Bit
      OpStore %at_c %sum
      OpReturn
      OpFunctionEnd)";
    device.dispatch({shader, {storage_buffer(a), storage_buffer(b), storage_buffer(c)}}, 1);
    CHECK(c.read<int32_t>()[0] == expected);
  }
}
