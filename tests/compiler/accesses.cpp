// Loads and stores whose lanes are neither alike nor in a row.
#include <cstring>

#include "tests/compiler/compiled_stage.hpp"

using namespace scoria;
using namespace scoria::test;

namespace {

constexpr uint32_t kInvocations = 64;

// GLSL that makes an index from `i` and the uniform `start`, and the same on the host.
struct Index {
  const char* glsl;
  uint32_t (*host)(uint32_t i, uint32_t start);
};

constexpr Index kIndices[] = {
    {"start + i / 2", [](uint32_t i, uint32_t start) { return start + i / 2; }},
    {"(start + i) / 4 * 9 + (i & 1)",
     [](uint32_t i, uint32_t start) { return (start + i) / 4 * 9 + (i & 1); }},
    {"start + 900 - i * 13", [](uint32_t i, uint32_t start) { return start + 900 - i * 13; }},
    {"i * start % 701", [](uint32_t i, uint32_t start) { return i * start % 701; }}};

template <class Element>
std::vector<Element> elements_of(const Words& words) {
  std::vector<Element> elements(words.size() * sizeof(uint32_t) / sizeof(Element));
  std::memcpy(elements.data(), words.data(), words.size() * sizeof(uint32_t));
  return elements;
}

// A start of 32 keeps the lanes' pattern, and one of 7 breaks that of a division.
template <class Element>
void check_loads(const std::string& type, uint32_t count) {
  for (const Index& index : kIndices) {
    std::string glsl = "layout(local_size_x = 64) in;\nlayout(binding = 0) buffer View { " + type +
                       " view[]; };\nvoid main() { uint i = gl_LocalInvocationIndex, sum = 0;"
                       "uint start = source[gl_WorkGroupID.x];"
                       "if (start == 7 && i % 5 == 0) return; uint at = " +
                       index.glsl + ";";
    for (uint32_t k = 0; k < count; ++k) {
      glsl += "sum = sum * 3 + view[at + " + std::to_string(k) + "];";
    }
    Words source = random_words(1024);
    source[0] = 32;
    source[1] = 7;
    const std::vector<Element> view = elements_of<Element>(source);
    const Words expected = tabulate(2 * kInvocations, [&](uint32_t global) {
      const uint32_t i = global % kInvocations;
      const uint32_t start = source[global / kInvocations];
      uint32_t sum = 0;
      for (uint32_t k = 0; k < count; ++k) sum = sum * 3 + view[index.host(i, start) + k];
      return start == 7 && i % 5 == 0 ? 0 : sum;
    });
    check_compute(glsl + "target[gl_GlobalInvocationID.x] = sum; }", source, expected, {2, 1, 1});
  }
}

}  // namespace

TEST_CASE("Neighbouring scalars of any size load from wherever each lane points") {
  for (const uint32_t count : {1, 2, 3, 4}) check_loads<uint32_t>("uint", count);
  for (const uint32_t count : {1, 2, 4}) check_loads<uint16_t>("uint16_t", count);
  for (const uint32_t count : {1, 4}) check_loads<uint8_t>("uint8_t", count);
}

TEST_CASE("Neighbouring scalars are stored wherever each lane points") {
  for (const uint32_t count : {1, 2, 3, 4}) {
    std::string glsl =
        "layout(local_size_x = 64) in; void main() {"
        "uint i = gl_LocalInvocationIndex, at = source[i] * 4;";
    Words expected(4 * kInvocations);
    const Words places = tabulate(kInvocations, [](uint32_t i) { return i * 27 % kInvocations; });
    for (uint32_t k = 0; k < count; ++k) {
      glsl += "target[at + " + std::to_string(k) + "] = i * 10 + " + std::to_string(k) + ";";
      for (uint32_t i = 0; i < kInvocations; ++i) expected[places[i] * 4 + k] = i * 10 + k;
    }
    check_compute(glsl + "}", places, expected);
  }
}

TEST_CASE("Robust access keeps the scalars of a run that are inside the buffer") {
  const Words spirv = to_spirv(std::string(kBuffers) + R"(
    layout(local_size_x = 16) in;
    void main() {
      int at = int(gl_LocalInvocationIndex) * 3 - 1;
      uint a = source[at], b = source[at + 1], c = source[at + 2];
      target[at] = a + 1;
      target[at + 1] = b + 1;
      target[at + 2] = c + 1;
    })");
  for (const Tier tier : runnable_tiers()) {
    StageKey key = key_for(tier);
    key.robust_buffers = true;
    std::vector<Words> buffers = {Words(21, 5), Words(40)};
    CompiledStage(spirv, key).dispatch(buffers);
    CHECK((buffers[1] == tabulate(40, [](uint32_t i) { return i < 21 ? 6U : 1U; })));
  }
}
