// Random programs, on which the interpreter and machine code must agree. CompiledStage compares.
#include <bit>
#include <cstdlib>
#include <map>
#include <random>

#include "tests/compiler/compiled_stage.hpp"

using namespace scoria;
using namespace scoria::test;

namespace {

// TEST_PROGRAMS asks for a longer search.
uint32_t program_count() {
  const char* asked = std::getenv("TEST_PROGRAMS");
  return asked != nullptr ? std::stoul(asked) : 12;
}

// In a pattern, $F, $U and $B stand for any float, unsigned and boolean expression, and $S for a
// statement. The first choices of each have none of these, and end the recursion.
class Grammar {
 public:
  explicit Grammar(uint32_t seed) : random_(seed) {}

  void allow(char kind, const std::vector<std::string>& more) {
    choices_[kind].insert(choices_[kind].end(), more.begin(), more.end());
  }

  std::string expand(const std::string& pattern, int depth) {
    std::string text;
    for (size_t i = 0; i < pattern.size(); ++i) {
      if (pattern[i] != '$') {
        text += pattern[i];
        continue;
      }
      const char kind = pattern[++i];
      const std::vector<std::string>& choices = choices_.at(kind);
      const std::string& choice = choices[random_() % (depth > 0 ? choices.size() : kLeaves)];
      text += kind == 'S' ? expand(choice, depth - 1) : '(' + expand(choice, depth - 1) + ')';
    }
    return text;
  }

 private:
  static constexpr size_t kLeaves = 4;

  std::mt19937 random_;
  // A NaN's sign and payload may differ, so floats become integers only through tame().
  std::map<char, std::vector<std::string>> choices_ = {
      {'F',
       {"x",
        "y",
        "z",
        "0.3",
        "-1.0",
        "0.0",
        "$F + $F",
        "$F - $F",
        "$F * $F",
        "$F * $F + $F",
        "$F / $F",
        "-$F",
        "abs($F)",
        "min($F, $F)",
        "max($F, $F)",
        "floor($F)",
        "ceil($F)",
        "fract($F)",
        "roundEven($F)",
        "sqrt($F)",
        "sin($F)",
        "exp2(tame($F))",
        "log2($F)",
        "float($U)",
        "float(int($U))",
        "$B ? $F : $F",
        "float(double($F) * 1.1lf + double($F))",
        "float(float16_t($F) * float16_t($F))",
        "list[$U % 12u]"}},
      {'U',
       {"a",
        "b",
        "same",
        "7u",
        "$U + $U",
        "$U * $U",
        "$U / $U",
        "$U % $U",
        "$U >> $U",
        "$U << $U",
        "$U ^ $U",
        "$U & 3u",
        "uint(int($U) / int($U))",
        "uint(int($U) >> 3)",
        "min($U, $U)",
        "uint(tame($F))",
        "uint(int(tame($F)))",
        "floatBitsToUint(tame($F))",
        "uint(bitCount($U))",
        "uint(findMSB($U))",
        "uint(findLSB($U))",
        "bitfieldReverse($U)",
        "$B ? $U : $U",
        "uint(uint64_t($U) * uint64_t($U) >> 19)",
        "uint(int16_t($U) * int16_t($U) / int16_t($U))",
        "uint(uint8_t($U) >> uint8_t($U))"}},
      {'B',
       {"x < y", "a < b", "same < 5u", "(a & 1u) == 0u", "$F < $F", "$F == $F", "$F >= $F",
        "$U < $U", "int($U) < int($U)", "$B && $B", "!$B", "isnan($F)"}},
      {'S',
       {"x = y * z;", "y += 1.5;", "a += b;", "b ^= a >> 3;", "x = $F;", "y = $F;", "z += $F;",
        "a = $U;", "b += $U;", "list[$U % 12u] = $F;", "if ($B) { $S $S }",
        "if ($B) { $S } else { $S $S }", "if ($B) return;",
        "for (uint i = $U % 4u; i > 0u; i--) { $S if ($B) continue; $S }",
        "for (uint i = 0u; i < same; i++) { $S if ($B) break; $S }",
        "switch ($U % 3u) { case 0u: $S case 1u: $S break; default: $S }"}}};
};

std::string make_work(Grammar& grammar) {
  return R"(
    float x, y, z, list[12];
    uint a, b, same;
    float tame(float f) { return isnan(f) ? 1.0 : f; }
    void work() {
      for (int i = 0; i < 12; i++) list[i] = x * i;)" +
         grammar.expand("$S\n$S\n$S\n$S\n$S\nx = $F;\na += $U;\n}", 4);
}

// Mostly small, and often at an edge.
uint32_t random_float(std::mt19937& random) {
  constexpr uint32_t kEdges[] = {0,          0x80000000, 0x3f800000, 0xbf000000, 0x7f800000,
                                 0xff800000, 0x7fc00000, 0x4f000000, 0x00800000, 0x7f7fffff};
  if (random() % 8 == 0) return kEdges[random() % std::size(kEdges)];
  return std::bit_cast<uint32_t>(static_cast<float>(static_cast<int>(random() % 2001) - 1000) / 97);
}

}  // namespace

TEST_CASE("Random compute shaders give the same bits when interpreted") {
  const uint32_t seed = GENERATE(range(0U, program_count()));
  Grammar grammar(seed);
  grammar.allow('U',
                {"source[$U % 64u]", "source[gl_LocalInvocationIndex + 3u]", "subgroupAdd($U)",
                 "subgroupBallot($B).x", "subgroupBroadcastFirst($U)", "atomicAdd(counter, $U)"});
  const std::string glsl =
      kBuffers +
      ("layout(local_size_x = 8, local_size_y = 5) in; shared uint counter;" + make_work(grammar)) +
      R"(
    void main() {
      uint i = gl_LocalInvocationIndex;
      counter = 0u;
      barrier();
      x = uintBitsToFloat(source[i]), y = uintBitsToFloat(source[i + 40u]), z = 0.5;
      a = source[i + 7u], b = i, same = source[0] % 4u;
      work();
      target[i] = floatBitsToUint(x), target[i + 40u] = floatBitsToUint(y + z);
      target[i + 80u] = a ^ b;
    })";
  INFO(glsl);
  std::mt19937 random(seed);
  const Words spirv = to_spirv(glsl);
  for (const Tier tier : runnable_tiers()) {
    StageKey key = key_for(tier);
    key.robust_buffers = seed % 2 == 0;
    std::vector<Words> buffers{tabulate(80, [&](uint32_t) { return random_float(random); }),
                               Words(120)};
    CompiledStage(spirv, key).dispatch(buffers);
    CHECK(buffers[1] != Words(120));
  }
}

// A derivative in divergent control flow sees what inactive lanes hold.
TEST_CASE("Random fragment shaders give the same bits when interpreted, in inactive lanes too") {
  const uint32_t seed = GENERATE(range(0U, program_count()));
  Grammar grammar(seed);
  grammar.allow('F', {"dFdxFine($F)", "dFdy($F)", "fwidth($F)"});
  grammar.allow('B', {"helperInvocationEXT()"});
  grammar.allow('S', {"if ($B) discard;", "if ($B) demote;"});
  const std::string glsl = R"(
    #extension GL_EXT_shader_explicit_arithmetic_types : enable
    #extension GL_EXT_demote_to_helper_invocation : enable
    layout(location = 0) in vec3 given;
    layout(location = 1) flat in uvec2 whole;
    layout(location = 0) out vec3 floats;
    layout(location = 1) out uvec2 integers;)" +
                           make_work(grammar) + R"(
    void main() {
      x = given.x, y = given.y, z = given.z, a = whole.x, b = whole.y, same = 3u;
      work();
      floats = vec3(x, y, z), integers = uvec2(a, b);
    })";
  INFO(glsl);
  std::mt19937 random(seed);
  const Words spirv = to_spirv(glsl, VK_SHADER_STAGE_FRAGMENT_BIT);
  for (const Tier tier : runnable_tiers()) {
    std::vector<GraphicsBatch> batches(kMaxBatches);
    for (GraphicsBatch& batch : batches) {
      for (uint32_t i = 0; i < 6 * kLanes; ++i)
        batch.in[i / kLanes].u[i % kLanes] = random_float(random);
      batch.mask = kAllLanes;
      for (uint32_t thinning = random() % 2 * 2; thinning > 0; --thinning) batch.mask &= random();
    }
    batches[0].more_batches = kMaxBatches - 1;
    CompiledStage(spirv, key_for(tier, VK_SHADER_STAGE_FRAGMENT_BIT)).run(batches[0]);
  }
}
