// Shader features that reach memory and descriptors, through the loader.
#include "tests/api/support/api.hpp"

using Words = std::vector<uint32_t>;

TEST_CASE("Every workgroup of a large dispatch runs once") {
  TestDevice device;
  const Buffer counts = device.buffer(7 * 11 * 13 * 4);
  device.dispatch({R"(
    layout(local_size_x = 20) in;
    layout(binding = 0) buffer Counts { uint counts[]; };
    void main() {
      uvec3 id = gl_WorkGroupID, size = gl_NumWorkGroups;
      for (int i = 0; i < counts.length() / 500; i++) {
        atomicAdd(counts[(id.z * size.y + id.y) * size.x + id.x], 1);
      }
    })",
                   {storage_buffer(counts)}},
                  7, 11, 13);
  CHECK(counts.read<uint32_t>() == Words(7 * 11 * 13, 40));
}

TEST_CASE("Narrow and wide types keep their scalar layout") {
  struct Item {
    double real;
    int64_t wide;
    uint16_t half;
    int16_t narrow;
    uint8_t bytes[4];
  };
  TestDevice device;
  std::vector<Item> items;
  for (uint8_t i = 0; i < 20; ++i) items.push_back({i + 0x1p-40, -i, 0x3e00, 300, {i, 2, 200, 9}});
  const Buffer buffer = device.buffer(items);
  device.dispatch({R"(
    #extension GL_EXT_shader_explicit_arithmetic_types : require
    #extension GL_EXT_scalar_block_layout : require
    layout(local_size_x = 20) in;
    struct Item { double real; int64_t wide; float16_t half_; int16_t narrow; u8vec3 bytes; uint8_t kept; };
    layout(binding = 0, scalar) buffer Items { Item items[]; };
    void main() {
      uint i = gl_LocalInvocationIndex;
      items[i].real *= 3;
      items[i].wide <<= 40;
      items[i].half_ *= items[i].half_;
      items[i].narrow *= int16_t(-200);
      items[i].bytes = items[i].bytes.zyx + uint8_t(100);
    })",
                   {storage_buffer(buffer)}});
  for (uint8_t i = 0; i < 20; ++i) {
    const Item item = buffer.data<Item>()[i];
    CHECK(item.real == 3 * (i + 0x1p-40));
    CHECK(item.wide == -i * (int64_t{1} << 40));
    CHECK(item.half == 0x4080);  // 1.5 squared
    CHECK(item.narrow == 65536 - 60000);
    CHECK(Words(item.bytes, item.bytes + 4) == Words{44, 102, i + 100U, 9});
  }
}

TEST_CASE("Row-major matrices are read by their layout") {
  TestDevice device;
  const Buffer matrix = device.buffer(std::vector<float>{1, 2, 3, 0, 4, 5, 6, 0});
  const Buffer out = device.buffer(3 * 8);
  device.dispatch({R"(
    layout(local_size_x = 3) in;
    layout(binding = 0, row_major) uniform Matrix { mat3x2 m; };
    layout(binding = 1) buffer Out { vec2 results[]; };
    void main() { results[gl_LocalInvocationIndex] = m[gl_LocalInvocationIndex] + m * vec3(100, 0, 10); })",
                   {uniform_buffer(matrix), storage_buffer(out)}});
  CHECK(out.read<float>() == std::vector<float>{131, 464, 132, 465, 133, 466});
}

TEST_CASE("Each lane follows its own chain of device addresses") {
  struct Link {
    uint64_t next;
    uint64_t value;
  };
  TestDevice device;
  const Buffer links = device.buffer(16 * sizeof(Link));
  for (uint64_t i = 0; i < 16; ++i) {
    links.data<Link>()[i] = {i == 0 ? 0 : links.address + (i - 1) * sizeof(Link), i};
  }
  const Buffer out = device.buffer(16 * 4);
  device.dispatch({R"(
    #extension GL_EXT_buffer_reference : require
    #extension GL_EXT_shader_explicit_arithmetic_types_int64 : require
    layout(local_size_x = 16) in;
    layout(buffer_reference) buffer Link;
    layout(buffer_reference, buffer_reference_align = 8) buffer Link { Link next; uint value; };
    layout(binding = 0) buffer Heads { uint64_t heads[]; };
    layout(binding = 1) buffer Out { uint sums[]; };
    void main() {
      uint i = gl_LocalInvocationIndex;
      for (Link link = Link(heads[2 * i]); uint64_t(link) != 0; link = link.next) sums[i] += link.value;
    })",
                   {storage_buffer(links), storage_buffer(out)}});
  for (uint32_t i = 0; i < 16; ++i) CHECK(out.data<uint32_t>()[i] == i * (i - 1) / 2);
}

TEST_CASE("A variable pointer picks a buffer for each lane") {
  TestDevice device;
  const Buffer even = device.buffer(16), odd = device.buffer(16);
  device.dispatch({R"(
    OpCapability Shader
    OpCapability VariablePointers
    OpMemoryModel Logical GLSL450
    OpEntryPoint GLCompute %main "main" %index %even %odd
    OpExecutionMode %main LocalSize 4 1 1
    OpDecorate %index BuiltIn LocalInvocationIndex
    OpDecorate %words ArrayStride 4
    OpDecorate %word_pointer ArrayStride 4
    OpDecorate %block Block
    OpMemberDecorate %block 0 Offset 0
    OpDecorate %even DescriptorSet 0
    OpDecorate %even Binding 0
    OpDecorate %odd DescriptorSet 0
    OpDecorate %odd Binding 1
    %void = OpTypeVoid
    %function = OpTypeFunction %void
    %bool = OpTypeBool
    %uint = OpTypeInt 32 0
    %zero = OpConstant %uint 0
    %one = OpConstant %uint 1
    %words = OpTypeRuntimeArray %uint
    %block = OpTypeStruct %words
    %block_pointer = OpTypePointer StorageBuffer %block
    %word_pointer = OpTypePointer StorageBuffer %uint
    %input_pointer = OpTypePointer Input %uint
    %index = OpVariable %input_pointer Input
    %even = OpVariable %block_pointer StorageBuffer
    %odd = OpVariable %block_pointer StorageBuffer
    %main = OpFunction %void None %function
    %entry = OpLabel
    %i = OpLoad %uint %index
    %parity = OpBitwiseAnd %uint %i %one
    %is_odd = OpIEqual %bool %parity %one
    %chosen = OpSelect %block_pointer %is_odd %odd %even
    %first = OpAccessChain %word_pointer %chosen %zero %zero
    %own = OpPtrAccessChain %word_pointer %first %i
    %value = OpIAdd %uint %i %one
    OpStore %own %value
    OpReturn
    OpFunctionEnd)",
                   {storage_buffer(even), storage_buffer(odd)}});
  CHECK(even.read<uint32_t>() == Words{1, 0, 3, 0});
  CHECK(odd.read<uint32_t>() == Words{0, 2, 0, 4});
}

TEST_CASE("Each lane indexes arrays of descriptors by itself") {
  TestDevice device;
  std::vector<Binding> buffers, textures;
  for (uint8_t i = 0; i < 3; ++i) {
    buffers.push_back(storage_buffer(device.buffer(Words{1000U * i})));
    const Image image = device.image({});
    device.write(image, std::vector<Rgba8>{{static_cast<uint8_t>(10 + i), 0, 0, 0}});
    textures.push_back(combined_sampler(image.view, device.sampler()));
  }
  const Buffer out = device.buffer(16 * 4);
  device.dispatch({R"(
    #extension GL_EXT_nonuniform_qualifier : require
    layout(local_size_x = 16) in;
    layout(binding = 0) buffer In { uint value; } buffers[3];
    layout(binding = 1) uniform sampler2D textures[3];
    layout(binding = 2) buffer Out { uint sums[]; };
    void main() {
      uint i = gl_LocalInvocationIndex;
      sums[i] = buffers[nonuniformEXT(i % 3)].value +
                uint(round(255 * textureLod(textures[nonuniformEXT(i / 6)], vec2(0), 0).r));
    })",
                   {array_of(buffers), array_of(textures), storage_buffer(out)}});
  for (uint32_t i = 0; i < 16; ++i) CHECK(out.data<uint32_t>()[i] == i % 3 * 1000 + 10 + i / 6);
}

TEST_CASE("Atomics on 64-bit integers, floats and images are atomic across workgroups") {
  struct Totals {
    uint64_t sum;
    int64_t least;
    float real;
  };
  TestDevice device;
  const Buffer totals = device.buffer(sizeof(Totals));
  const Image image = device.image({.format = VK_FORMAT_R32_UINT, .width = 2});
  device.write(image, Words{0, 0});
  device.dispatch({R"(
    #extension GL_EXT_shader_explicit_arithmetic_types_int64 : require
    #extension GL_EXT_shader_atomic_int64 : require
    #extension GL_EXT_shader_atomic_float : require
    layout(local_size_x = 32) in;
    layout(binding = 0) buffer Totals { uint64_t sum; int64_t least; float real; };
    layout(binding = 1, r32ui) uniform uimage2D counts;
    void main() {
      uint i = gl_GlobalInvocationID.x;
      atomicAdd(sum, 1ul << 33);
      atomicMin(least, -int64_t(i) << 32);
      atomicAdd(real, 0.5);
      imageAtomicAdd(counts, ivec2(i % 2, 0), 1 + i % 2);
    })",
                   {storage_buffer(totals), storage_image(image.view)}},
                  1000);
  CHECK(totals.data<Totals>()->sum == uint64_t{32'000} << 33);
  CHECK(totals.data<Totals>()->least == -31'999 * (int64_t{1} << 32));
  CHECK(totals.data<Totals>()->real == 16'000);
  CHECK(device.read<uint32_t>(image) == Words{16'000, 32'000});
}

TEST_CASE("Integer dot products saturate, in a workgroup sized by an id") {
  TestDevice device;
  const Buffer words = device.buffer(Words{0x7f7fff02, 0x7fffff00, 0});
  device.dispatch({R"(
    OpCapability Shader
    OpCapability DotProduct
    OpCapability DotProductInput4x8BitPacked
    OpExtension "SPV_KHR_integer_dot_product"
    OpMemoryModel Logical GLSL450
    OpEntryPoint GLCompute %main "main" %buffer
    OpExecutionModeId %main LocalSizeId %one %one %one
    OpDecorate %block Block
    OpMemberDecorate %block 0 Offset 0
    OpMemberDecorate %block 1 Offset 4
    OpMemberDecorate %block 2 Offset 8
    OpDecorate %buffer DescriptorSet 0
    OpDecorate %buffer Binding 0
    %void = OpTypeVoid
    %function = OpTypeFunction %void
    %int = OpTypeInt 32 1
    %one = OpConstant %int 1
    %block = OpTypeStruct %int %int %int
    %pointer = OpTypePointer StorageBuffer %block
    %buffer = OpVariable %pointer StorageBuffer
    %main = OpFunction %void None %function
    %entry = OpLabel
    %all = OpLoad %block %buffer
    %packed = OpCompositeExtract %int %all 0
    %large = OpCompositeExtract %int %all 1
    %signed = OpSDot %int %packed %packed PackedVectorFormat4x8Bit
    %mixed = OpSUDot %int %packed %packed PackedVectorFormat4x8Bit
    %capped = OpSDotAccSat %int %packed %packed %large PackedVectorFormat4x8Bit
    %results = OpCompositeConstruct %block %signed %mixed %capped
    OpStore %buffer %results
    OpReturn
    OpFunctionEnd)",
                   {storage_buffer(words)}});
  CHECK(words.read<uint32_t>() ==
        Words{2 * 127 * 127 + 1 + 4, 2 * 127 * 127 - 255 + 4, 0x7fffffff});
}

TEST_CASE("Under the memory model, whoever acquires the last release sees every write") {
  TestDevice device;
  const Buffer buffer = device.buffer(4 * (2 + 4096));
  device.dispatch({R"(
    #pragma use_vulkan_memory_model
    #extension GL_KHR_memory_scope_semantics : require
    layout(binding = 0) devicecoherent buffer B { uint done; uint sum; uint values[4096]; };
    void main() {
      values[gl_WorkGroupID.x] = gl_WorkGroupID.x;
      if (atomicAdd(done, 1u, gl_ScopeDevice, gl_StorageSemanticsBuffer, gl_SemanticsAcquireRelease) == 4095) {
        for (int i = 0; i < 4096; ++i) sum += values[i];
      }
    })",
                   {storage_buffer(buffer)}},
                  4096);
  CHECK(buffer.read<uint32_t>()[1] == 4095 * 4096 / 2);
}

TEST_CASE("Writes just outside a workgroup array harm nothing else") {
  TestDevice device;
  const Buffer results = device.buffer(64 * 4);
  device.dispatch({R"(
    layout(local_size_x = 64) in;
    layout(binding = 0) buffer Results { uint results[]; };
    shared uvec4 cache[64];
    void main() {
      int own = int(gl_LocalInvocationIndex);
      uint kept = results[own] + own;
      cache[own] = uvec4(own * 100);
      for (int row = 1; row < 9; row++) cache[own + row * 64] = cache[own - row * 64] = uvec4(~0u);
      barrier();
      results[own] = kept + cache[63 - own].x;
    })",
                   {storage_buffer(results)}});
  Words expected;
  for (uint32_t i = 0; i < 64; ++i) expected.push_back(i + (63 - i) * 100);
  CHECK(results.read<uint32_t>() == expected);
}

TEST_CASE("Atomic additions whose results are unused all arrive, however their addresses collide") {
  constexpr uint32_t kBins = 5000, kItems = 64 * 3000;
  TestDevice device;
  const Buffer bins = device.buffer(std::vector<uint32_t>(kBins, 5));
  device.dispatch({R"(
    layout(local_size_x = 64) in;
    layout(binding = 0) buffer Bins { uint bins[]; };
    void main() {
      uint i = gl_GlobalInvocationID.x;
      atomicAdd(bins[i * 1024 % 5000], i);
      atomicAdd(bins[7], -1);
    })",
                   {storage_buffer(bins)}},
                  kItems / 64);
  std::vector<uint32_t> expected(kBins, 5);
  for (uint32_t i = 0; i < kItems; ++i) expected[i * 1024 % kBins] += i;
  expected[7] -= kItems;
  CHECK((bins.read<uint32_t>() == expected));
}

TEST_CASE("A shader sees its own atomic additions") {
  const std::string read = GENERATE("sums[i]", "atomicOr(sums[i], 0)");
  TestDevice device;
  const Buffer sums = device.buffer(std::vector<uint32_t>{10, 20});
  const Buffer seen = device.buffer(8);
  device.dispatch({R"(
    layout(local_size_x = 2) in;
    layout(binding = 0) coherent buffer Sums { uint sums[]; };
    layout(binding = 1) buffer Seen { uint seen[]; };
    void main() {
      uint i = gl_GlobalInvocationID.x;
      atomicAdd(sums[i], 3);
      seen[i] = )" + read +
                       "; }",
                   {storage_buffer(sums), storage_buffer(seen)}});
  CHECK(seen.read<uint32_t>() == std::vector<uint32_t>{13, 23});
}

TEST_CASE("Under robust access, an index past an array of descriptors takes the last") {
  TestDevice device({.robust = true});
  const Buffer io = device.buffer(Words{0, 1, 2, 1U << 27});
  device.dispatch({R"(
    layout(binding = 0) buffer Io { uint io[4]; };
    layout(binding = 1) uniform Source { uint value; } sources[2];
    void main() { io[gl_WorkGroupID.x] = sources[io[gl_WorkGroupID.x]].value; })",
                   {storage_buffer(io), array_of({uniform_buffer(device.buffer(Words{10})),
                                                  uniform_buffer(device.buffer(Words{20}))})}},
                  4);
  CHECK(io.read<uint32_t>() == Words{10, 20, 20, 20});
}
