// Descriptors at their edges: null ones, wrong indices, and several that name the same memory.
#include <sys/resource.h>

#include "tests/api/support/api.hpp"

namespace {

using Words = std::vector<uint32_t>;

// Writes to null buffers and reads them, with offsets of every shape, from zero to 4 GiB.
void check_null_buffers(TestDevice& device) {
  const Buffer out = device.buffer(Words(64, 7));
  const Buffer real = device.buffer(Words(64, 1));
  const Binding null_storage = storage_buffer(VK_NULL_HANDLE);
  device.dispatch({R"(
    #extension GL_EXT_nonuniform_qualifier : require
    layout(local_size_x = 64) in;
    layout(binding = 0) buffer Out { uint sums[]; };
    layout(binding = 1) buffer Null { uint words[]; };
    layout(binding = 2) uniform NullUniform { uvec4 constants[4096]; };
    layout(binding = 3) buffer Mixed { uint words[]; } mixed[2];
    void main() {
      uint i = gl_LocalInvocationIndex, sum = constants[i * 64].y + constants[4095].w;
      for (uint start = 0; start < 1u << 30; start = start * 5 + 1) {
        words[start] = words[start + i] = words[start + i * i] = 3;
        sum += atomicAdd(words[start], 1) + atomicExchange(words[start + i], 2);
        sum += words[start] + words[start + i] + words[start + i * i] + words[start + 200000000];
      }
      mixed[nonuniformEXT(i & 1)].words[i] += 4;
      sums[i] = sum + mixed[nonuniformEXT(i & 1)].words[i] + words.length();
    })",
                   {storage_buffer(out), null_storage, uniform_buffer(VK_NULL_HANDLE),
                    array_of({null_storage, storage_buffer(real)})}});
  for (uint32_t i = 0; i < 64; ++i) CHECK(out.data<uint32_t>()[i] == (i % 2 == 1 ? 5 : 0));
}

}  // namespace

TEST_CASE("A null buffer takes no write, and reads as zeroes at any offset") {
  TestDevice device({.robust = GENERATE(false, true)});
  check_null_buffers(device);
}

TEST_CASE("Null buffers in limited address space", "[.]") {
  const rlimit limit{rlim_t{1} << 46, RLIM_INFINITY};
  REQUIRE(setrlimit(RLIMIT_AS, &limit) == 0);
  TestDevice device;
  check_null_buffers(device);
}

TEST_CASE("Null buffers need no spare address space") {
  const ProcessResult child = run_test_in_child("Null buffers in limited address space");
  INFO(child.out << child.err);
  CHECK(child.status == 0);
}

TEST_CASE("An index past the descriptors that are bound takes the last, with no robust access") {
  // The array is unsized, as long as the layout's, or longer.
  const std::string length = GENERATE("", "2", "100");
  TestDevice device({.validate = false});
  const Buffer out = device.buffer(16 * 4);
  const Image images[] = {device.image({.format = VK_FORMAT_R32_UINT}),
                          device.image({.format = VK_FORMAT_R32_UINT})};
  device.write(images[0], Words{100});
  device.write(images[1], Words{200});
  const auto holding = [&](uint32_t word) { return storage_buffer(device.buffer(Words{word})); };
  device.dispatch(
      {R"(
    #extension GL_EXT_nonuniform_qualifier : require
    layout(local_size_x = 16) in;
    layout(binding = 0) buffer Out { uint sums[]; };
    layout(binding = 1) buffer In { uint word; } buffers[)" +
           length + R"(];
    layout(binding = 2, r32ui) uniform uimage2D images[)" +
           length + R"(];
    layout(binding = 3) buffer Neighbour { uint neighbour; };
    void main() {
      uint i = gl_LocalInvocationIndex, index = i < 4 ? i : i << 2 * i - 2;
      sums[i] = buffers[nonuniformEXT(index)].word + imageLoad(images[nonuniformEXT(index)], ivec2(0)).x +
                buffers[gl_NumWorkGroups.x + 5].word * 1000;
    })",
       {storage_buffer(out), array_of({holding(1), holding(2)}),
        array_of({storage_image(images[0].view), storage_image(images[1].view)}), holding(9)}});
  Words expected(16, 2202);
  expected[0] = 2101;
  CHECK(out.read<uint32_t>() == expected);
}

TEST_CASE("Additions through one binding are seen through another that overlaps it") {
  TestDevice device;
  constexpr uint32_t kCounters = 64;
  const Buffer shared = device.buffer(2 * kCounters * 4);
  const Buffer seen = device.buffer(kCounters * 4);
  const bool is_texel_buffer = GENERATE(false, true);
  const std::string declaration =
      is_texel_buffer ? "layout(binding = 1, r32ui) coherent uniform uimageBuffer all;\n"
                        "#define READ(i) imageLoad(all, int(i)).x\n"
                      : "layout(binding = 1) coherent buffer All { uint all[]; };\n"
                        "#define READ(i) all[i]\n";
  device.dispatch({declaration + R"(
    layout(local_size_x = 64) in;
    layout(binding = 0) coherent buffer SecondHalf { uint counters[]; };
    layout(binding = 2) buffer Seen { uint seen[]; };
    void main() {
      uint i = gl_LocalInvocationIndex;
      atomicAdd(counters[i], i + 1);
      memoryBarrier();
      barrier();
      seen[i] = READ(64 + (i ^ 63));
    })",
                   {storage_buffer(shared, kCounters * 4),
                    is_texel_buffer ? storage_texel_buffer(device.view(shared, VK_FORMAT_R32_UINT))
                                    : storage_buffer(shared),
                    storage_buffer(seen)}});
  for (uint32_t i = 0; i < kCounters; ++i) CHECK(seen.data<uint32_t>()[i] == kCounters - i);
}
