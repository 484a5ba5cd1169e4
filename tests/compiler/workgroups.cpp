// Memory access patterns, barriers and subgroup operations, on every tier.
#include <algorithm>
#include <numeric>

#include "tests/compiler/compiled_stage.hpp"

using namespace scoria;
using namespace scoria::test;

TEST_CASE("Every workgroup shape numbers its invocations in order") {
  using Size = std::array<uint32_t, 3>;
  const Size size = GENERATE(Size{1, 1, 1}, Size{4, 4, 4}, Size{8, 3, 2}, Size{32, 2, 3},
                             Size{5, 3, 7}, Size{1, 20, 1});
  const uint32_t count = size[0] * size[1] * size[2];
  const Words expected = tabulate(2 * count, [&](uint32_t i) {
    const uint32_t local = i % count;
    return local % size[0] + i / count * size[0] + local / size[0] % size[1] * 1000 +
           local / size[0] / size[1] * 100'000;
  });
  check_compute("layout(local_size_x = " + std::to_string(size[0]) +
                    ", local_size_y = " + std::to_string(size[1]) +
                    ", local_size_z = " + std::to_string(size[2]) + R"() in;
    void main() {
      uvec3 id = gl_GlobalInvocationID, size = gl_WorkGroupSize;
      target[gl_WorkGroupID.x * size.x * size.y * size.z + gl_LocalInvocationIndex] =
          id.x + id.y * 1000 + id.z * 100000;
    })",
                {}, expected, {2, 1, 1});
}

TEST_CASE("Strided stores leave the gaps and the inactive lanes alone") {
  const uint32_t stride = GENERATE(1, 2, 3, 4, 5);
  const Words source = random_words(64 * stride);
  const Words expected = tabulate(source.size(), [&](uint32_t i) {
    return i % stride == stride - 1 && i / stride % 19 != 3 ? source[i] + 1 : 0;
  });
  check_compute("layout(local_size_x = 64) in; const uint n = " + std::to_string(stride) + R"(;
    void main() {
      uint i = gl_GlobalInvocationID.x;
      if (i % 19 != 3) target[i * n + n - 1] = source[i * n + n - 1] + 1;
    })",
                source, expected);
}

TEST_CASE("Vectors move whole, in order or scattered") {
  const Words source = random_words(4 * 32);
  const Words expected = tabulate(source.size(), [&](uint32_t i) {
    const uint32_t from = source[i / 4 * 4] % 32;
    return source[from * 4 + 3 - i % 4] + source[i];
  });
  check_compute(R"(
    layout(local_size_x = 32) in;
    layout(binding = 0) buffer Vectors { uvec4 vectors[]; };
    layout(binding = 1) buffer Sums { uvec4 sums[]; };
    void main() {
      uvec4 own = vectors[gl_GlobalInvocationID.x];
      sums[gl_GlobalInvocationID.x] = own + vectors[own.x % 32].wzyx;
    })",
                source, expected);
}

TEST_CASE("A clamped stencil is right inside and at the edges") {
  constexpr int kWidth = 27, kHeight = 11;
  const Words source = random_words(kWidth * kHeight);
  const Words expected = tabulate(source.size(), [&](int i) {
    const auto at = [&](int dx, int dy) {
      return source[std::clamp(i / kWidth + dy, 0, kHeight - 1) * kWidth +
                    std::clamp(i % kWidth + dx, 0, kWidth - 1)];
    };
    return at(-1, 0) + 2 * at(1, 0) + 3 * at(0, -1) + source[i / kWidth];
  });
  check_compute(R"(
    layout(local_size_x = 8, local_size_y = 8) in;
    const ivec2 size = ivec2(27, 11);
    uint at(ivec2 p) { p = clamp(p, ivec2(0), size - 1); return source[p.y * size.x + p.x]; }
    void main() {
      ivec2 p = ivec2(gl_GlobalInvocationID.xy);
      if (any(greaterThanEqual(p, size))) return;
      target[p.y * size.x + p.x] =
          at(p - ivec2(1, 0)) + 2 * at(p + ivec2(1, 0)) + 3 * at(p - ivec2(0, 1)) + source[p.y];
    })",
                source, expected, {4, 2, 1});
}

TEST_CASE("Barriers work inside loops, branches and calls") {
  const Words source = random_words(100);
  Words expected(source.size());
  std::partial_sum(source.begin(), source.end(), expected.begin());
  check_compute(R"(
    layout(local_size_x = 100) in;
    shared uint sums[100];
    void add(uint i, uint reach) {
      uint earlier = i >= reach ? sums[i - reach] : 0;
      barrier();
      sums[i] += earlier;
      barrier();
    }
    void main() {
      uint i = gl_LocalInvocationIndex;
      sums[i] = source[i];
      barrier();
      for (uint reach = 1; reach < 100; reach++) {
        if ((reach & (reach - 1)) == 0) add(i, reach);
      }
      target[i] = sums[i];
    })",
                source, expected);
}

TEST_CASE("What a loop computed outlasts a barrier, whether or not that is reached") {
  const uint32_t barriers = GENERATE(0U, 3U);
  check_compute(R"(
    layout(local_size_x = 64) in;
    void main() {
      uint i = gl_LocalInvocationIndex, rounds = source[0], x = i, sum = 0;
      do x = x * 3 + 1; while (--rounds != 0);
      for (uint k = 0; k < source[1]; k++) {
        barrier();
        for (uint j = 0; j < source[0]; j++) sum += x ^ j;
      }
      target[i] = sum + x;
    })",
                {2, barriers}, tabulate(64, [&](uint32_t i) {
                  const uint32_t x = 9 * i + 4;
                  return barriers * (x + (x ^ 1)) + x;
                }));
}

TEST_CASE("Subgroups that have returned do not hold up a barrier") {
  check_compute(R"(
    layout(local_size_x = 64) in;
    shared uint values[64];
    void main() {
      uint i = gl_LocalInvocationIndex;
      if (i >= 20) return;
      values[i] = i;
      barrier();
      target[i] = values[19 - i];
    })",
                {}, tabulate(20, [](uint32_t i) { return 19 - i; }));
}

TEST_CASE("Workgroup memory starts as zero if the shader asks") {
  check_compute(R"(
    #extension GL_EXT_null_initializer : require
    layout(local_size_x = 20) in;
    shared uint values[20] = {};
    void main() { target[gl_GlobalInvocationID.x] = ++values[gl_LocalInvocationIndex]; })",
                {}, Words(40, 1), {2, 1, 1});
}

TEST_CASE("Atomics count every active lane once") {
  const Words source = random_words(64);
  Words expected(8 + 1 + 64);
  for (const uint32_t value : source) ++expected[value % 8];
  for (uint32_t i = 0; i < 64; i += 2)
    expected[9 + i] = std::exchange(expected[8], expected[8] + i);
  check_compute(R"(
    layout(local_size_x = 64) in;
    shared uint bins[8];
    void main() {
      uint i = gl_LocalInvocationIndex;
      if (i < 8) bins[i] = 0;
      barrier();
      atomicAdd(bins[source[i] % 8], 1);
      if (i % 2 == 0) target[9 + i] = atomicAdd(target[8], i);
      barrier();
      if (i < 8) atomicAdd(target[i], bins[i]);
    })",
                source, expected);
}

TEST_CASE("Subgroup operations see only the active lanes") {
  const Words source = random_words(16);
  Words expected(16 * 5);
  for (uint32_t i = 0; i < 16; ++i) {
    if (i % 3 == 0) continue;
    for (uint32_t other = 0; other < 16; ++other) {
      if (other % 3 == 0) continue;
      expected[i * 5] += source[other];
      if (other < i) expected[i * 5 + 1] ^= source[other];
      if (other / 4 == i / 4) expected[i * 5 + 2] = std::max(expected[i * 5 + 2], source[other]);
      expected[i * 5 + 3] |= (source[other] & 1) << other;
    }
    expected[i * 5 + 4] = source[1] - source[source[i] % 2 + 4];
  }
  check_compute(R"(
    layout(local_size_x = 16) in;
    void main() {
      uint i = gl_SubgroupInvocationID, x = source[i];
      if (i % 3 == 0) return;
      target[i * 5] = subgroupAdd(x);
      target[i * 5 + 1] = subgroupExclusiveXor(x);
      target[i * 5 + 2] = subgroupClusteredMax(x, 4);
      target[i * 5 + 3] = subgroupBallot(x % 2 == 1).x;
      target[i * 5 + 4] = subgroupBroadcastFirst(x) - subgroupShuffle(x, x % 2 + 4);
    })",
                source, expected);
}

TEST_CASE("Robust access reads zero and drops writes outside a buffer") {
  const Words spirv = to_spirv(kBuffers + std::string(R"(
    layout(local_size_x = 32) in;
    void main() {
      uint i = gl_GlobalInvocationID.x;
      target[i - 3] = source[i] + source[i * i] + source[1000000] + source[i + 500000];
      atomicAdd(target[i * 1000 + 1000], 1);
      target[100] = 1;
    })"));
  const Words source = random_words(10);
  const Words expected = tabulate(20, [&](uint32_t k) {
    const uint32_t i = k + 3;
    return (i < 10 ? source[i] : 0) + (i * i < 10 ? source[i * i] : 0);
  });
  for (const Tier tier : runnable_tiers()) {
    StageKey key = key_for(tier);
    key.robust_buffers = true;
    std::vector<Words> buffers{source, Words(20, 7)};
    CompiledStage(spirv, key).dispatch(buffers);
    CHECK(buffers[1] == expected);
  }
}

TEST_CASE("A function may return from inside one arm of a branch, and from all of the other") {
  check_compute(R"(
    layout(local_size_x = 16) in;
    uint classify(uint x) {
      if (x < 8) {
        if (x == source[0]) return 100;
        target[x] = 0;
      } else {
        return 200;
      }
      return x;
    }
    void main() { target[gl_LocalInvocationIndex] = classify(gl_LocalInvocationIndex); })",
                {3}, tabulate(16, [](uint32_t i) { return i == 3  ? 100
                                                          : i < 8 ? i
                                                                  : 200; }));
}

TEST_CASE("A uniform load is not made when no lane reaches it") {
  check_compute(R"(
    layout(local_size_x = 16) in;
    void main() {
      uint i = gl_LocalInvocationIndex;
      target[i] = source[i] != 0 ? source[source[0] + 400000000] : i;
    })",
                Words(16), tabulate(16, [](uint32_t i) { return i; }));
}
