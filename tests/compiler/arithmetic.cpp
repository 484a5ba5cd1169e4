// Numbers against the host's own arithmetic, on every tier.
#include <bit>
#include <cmath>
#include <numbers>

#include "tests/compiler/compiled_stage.hpp"

using namespace scoria;
using namespace scoria::test;

namespace {

constexpr uint32_t kSamples = 4096;

uint32_t bits(float value) { return std::bit_cast<uint32_t>(value); }

std::string for_each_word(const std::string& expression) {
  return R"(layout(local_size_x = 16) in;
    void main() {
      uint i = gl_GlobalInvocationID.x, a = source[i], b = source[i ^ 1];
      float x = uintBitsToFloat(a);
      target[i] = uint()" +
         expression + "); }";
}

void check_words(const std::string& expression, Words source,
                 uint32_t (*expected)(uint32_t a, uint32_t b)) {
  source.resize((source.size() + 15) / 16 * 16);
  check_compute(
      for_each_word(expression), source,
      tabulate(source.size(), [&](uint32_t i) { return expected(source[i], source[i ^ 1]); }),
      {static_cast<uint32_t>(source.size() / 16), 1, 1});
}

// The error may be `absolute`, plus `ulps` units in the last place.
void check_function(const std::string& expression, double (*expected)(double), double low,
                    double high, double ulps, double absolute = 0) {
  INFO(expression);
  const Words spirv = to_spirv(kBuffers + for_each_word("floatBitsToUint(" + expression + ")"));
  const Words source =
      tabulate(kSamples, [&](uint32_t i) { return bits(low + (high - low) * i / (kSamples - 1)); });
  Words fused_results;
  for (const Tier tier : runnable_tiers()) {
    std::vector<Words> buffers{source, Words(kSamples)};
    CompiledStage(spirv, key_for(tier)).dispatch(buffers, {kSamples / 16, 1, 1});
    uint32_t wrong = 0;
    for (uint32_t i = 0; i < kSamples; ++i) {
      const double exact = expected(std::bit_cast<float>(source[i]));
      const double ulp = exact == 0 ? 0 : std::ldexp(1, std::ilogb(exact) - 23);
      wrong += !(std::fabs(std::bit_cast<float>(buffers[1][i]) - exact) <= absolute + ulps * ulp);
    }
    CHECK(wrong == 0);
    if (tier == Tier::kAvx2) fused_results = buffers[1];
    if (tier == Tier::kAvx512) CHECK((buffers[1] == fused_results));
  }
}

double half_value(uint32_t half) {
  const int exponent = static_cast<int>(half >> 10 & 31);
  return std::ldexp((half & 0x3ff) + (exponent != 0 ? 0x400 : 0), std::max(exponent, 1) - 25);
}

}  // namespace

TEST_CASE("Transcendental functions are within Vulkan's precision, and alike with FMA") {
  constexpr double kPi = std::numbers::pi;
  check_function("exp2(x)", [](double x) { return std::exp2(x); }, -100, 127, 3);
  check_function("exp(x)", [](double x) { return std::exp(x); }, -1, 1, 3);
  check_function("log2(x)", [](double x) { return std::log2(x); }, 2, 1e6, 3);
  check_function("log(x)", [](double x) { return std::log(x); }, 0.5, 2, 0, 0x1p-21);
  check_function("sin(x)", [](double x) { return std::sin(x); }, -10 * kPi, 10 * kPi, 0, 0x1p-20);
  check_function("cos(x)", [](double x) { return std::cos(x); }, -10 * kPi, 10 * kPi, 0, 0x1p-20);
  check_function("atan(x, -2.0)", [](double x) { return std::atan2(x, -2); }, -9, 9, 64);
  check_function("acos(x)", [](double x) { return std::acos(x); }, -1, 1, 64);
  check_function("tanh(x)", [](double x) { return std::tanh(x); }, -100, 100, 0, 0x1p-20);
  check_function("pow(x, 2.2)", [](double x) { return std::pow(x, 2.2F); }, 0, 1, 0, 0x1p-20);
  check_function("pow(x, -1.5)", [](double x) { return std::pow(x, -1.5); }, 0.01, 100, 3);
  check_function("pow(x, 200.0)", [](double x) { return std::pow(x, 200); }, 0.9, 1.1, 200);
  check_function(
      "unpackUnorm2x16(uint(x)).x", [](double x) { return std::floor(x) / 65535; }, 0, 65535, 0.5);
  check_function("inversesqrt(x)", [](double x) { return 1 / std::sqrt(x); }, 0.01, 100, 2);
  check_function("x / 0.4", [](double x) { return x / 0.4F; }, -100, 100, 2.5);
}

TEST_CASE("Zero to the power of zero is one, however the power is written") {
  const Words powers{0, 0, 0, bits(2), bits(3), 0};
  const auto expected = [](uint32_t a, uint32_t b) {
    return bits(std::pow(std::bit_cast<float>(a), std::bit_cast<float>(b)));
  };
  check_words("floatBitsToUint(pow(x, uintBitsToFloat(b)))", powers, expected);
  check_words("floatBitsToUint(exp2(log2(x) * uintBitsToFloat(b)))", powers, expected);
}

TEST_CASE("Integer division is exact, and never traps") {
  Words source = random_words(256);
  for (uint32_t i = 0; i < source.size(); i += 2) source[i] >>= i % 31;
  source.insert(source.end(), {0x80000000, 0xffffffff, 5, 0, 0xffffffff, 0xfffffffe});
  check_words("a / b", source, [](uint32_t a, uint32_t b) { return b == 0 ? a : a / b; });
  check_words("int(a) / int(b)", source, [](uint32_t a, uint32_t b) {
    return b == 0
               ? a
               : static_cast<uint32_t>(int64_t{static_cast<int32_t>(a)} / static_cast<int32_t>(b));
  });
  check_words("(uint64_t(a) << 20) % uint64_t(b)", source, [](uint32_t a, uint32_t b) {
    return b == 0 ? 0 : static_cast<uint32_t>((uint64_t{a} << 20) % b);
  });
}

TEST_CASE("Narrow integers wrap at their own width") {
  check_words("int(int8_t(a) * int8_t(b))", random_words(64), [](uint32_t a, uint32_t b) {
    return static_cast<uint32_t>(int32_t{static_cast<int8_t>(a * b)});
  });
  check_words("uint16_t(a) + uint16_t(b)", random_words(64),
              [](uint32_t a, uint32_t b) { return (a + b) & 0xffff; });
}

TEST_CASE("Bit operations") {
  Words source = random_words(62);
  source.insert(source.end(), {0, ~0U});
  check_words("findMSB(a) + 64 * bitCount(b)", source, [](uint32_t a, uint32_t b) -> uint32_t {
    return std::bit_width(a) - 1 + 64 * std::popcount(b);
  });
  check_words("bitfieldExtract(int(a), int(b & 15), 9)", source, [](uint32_t a, uint32_t b) {
    return static_cast<uint32_t>(static_cast<int32_t>(a >> (b & 15) << 23) >> 23);
  });
}

TEST_CASE("Every finite half converts exactly, and ties round to even") {
  const Words halves = tabulate(0x7bff, [](uint32_t i) { return i; });
  check_words("floatBitsToUint(unpackHalf2x16(a).x)", halves,
              [](uint32_t a, uint32_t) { return bits(half_value(a)); });
  check_words("packHalf2x16(vec2(0.5 * (unpackHalf2x16(a).x + unpackHalf2x16(a + 1).x), 1e9))",
              halves, [](uint32_t a, uint32_t) { return 0x7c000000 + a + a % 2; });
}

TEST_CASE("A half is rounded before it is compared, converted or stored") {
  const std::string sum = "(float16_t(x) + float16_t(0.25))";
  const Words source = {bits(1024), bits(2047), bits(65504)};
  const auto always = [](uint32_t, uint32_t) { return 1U; };
  check_words("i % 16 > 2 || " + sum + " == float16_t(x)", source, always);
  check_words("i % 16 > 2 || float" + sum + " == x", source, always);
  check_words("i % 16 > 2 || fract" + sum + " == float16_t(0)", source, always);
  check_words("i % 16 > 2 || packFloat2x16(f16vec2(" + sum + ", 0)) == packHalf2x16(vec2(x, 0))",
              source, always);
}

TEST_CASE("Precise halves are rounded after each operation") {
  check_compute(R"(layout(local_size_x = 1) in;
    void main() {
      float16_t large = float16_t(source[0]), small = float16_t(source[1]);
      precise float16_t lost = (large + small) - large;
      target[0] = uint(lost);
    })",
                {4096, 1}, {0});
}

TEST_CASE("Other halves stay in floats from one operation to the next") {
  const auto function = optimized_ir(kBuffers + for_each_word(R"(packFloat2x16(f16vec2(
      max(float16_t(x) * float16_t(b) + float16_t(3), float16_t(2)) * float16_t(x), 0)))"));
  // One rounds the integer, and one the result.
  CHECK(nodes_of(*function, compiler::ir::Op::kFloatToHalf).size() == 2);
}

TEST_CASE("Floats that no unsigned integer holds convert alike on every tier") {
  check_words("x", {bits(-5), bits(3e9), bits(1e20), bits(7.9F)}, [](uint32_t a, uint32_t) {
    return static_cast<uint32_t>(std::clamp<double>(std::bit_cast<float>(a), 0, UINT32_MAX));
  });
}

TEST_CASE("Floats that no signed integer holds become the least one") {
  check_words("int(x)", {bits(3e9), bits(-3e9), bits(NAN), bits(-7.9F)}, [](uint32_t a, uint32_t) {
    return a == 0 ? 0 : a == bits(-7.9F) ? -7U : 0x80000000;
  });
}

TEST_CASE("A signalling NaN loses to a constant, as a quiet one does") {
  const Words nans = {0x7f800001, 0xff912345, 0x7fc00000};
  for (const std::string greater : {"max(x, 0.5)", "x > 0.5 ? x : 0.5", "clamp(x, 0.5, 1.0)"}) {
    check_words("floatBitsToUint(" + greater + ")", nans,
                [](uint32_t, uint32_t) { return bits(0.5F); });
  }
}

TEST_CASE("Specialization constants fold, with the operations on them") {
  const Words spirv = to_spirv(kBuffers + std::string(R"(
    layout(local_size_x_id = 0) in;
    layout(constant_id = 1) const int n = 1;
    layout(constant_id = 2) const bool negate = false;
    layout(constant_id = 3) const int unset = 100;
    const int m = (negate ? -n : n) * 3 / 2 + unset;
    void main() { target[gl_LocalInvocationIndex] = m; })"));
  StageKey key = key_for(host_tier());
  key.specialization = {{0, 3}, {1, 7}, {2, 1}};
  std::vector<Words> buffers{{}, Words(4)};
  CompiledStage(spirv, key).dispatch(buffers);
  CHECK(buffers[1] == Words{90, 90, 90, 0});
}

TEST_CASE("ldexp reaches every exponent, and underflows to zero") {
  const Words exponents{0, 7, -253U, -254U, -255U, -400U, 0x80000000};
  check_words("floatBitsToUint(ldexp(exp2(127.0), min(int(a), 0)))", exponents,
              [](uint32_t a, uint32_t) {
                const int exponent = std::min(static_cast<int>(a), 0);
                return exponent < -253 ? 0 : bits(std::ldexp(0x1p127F, exponent));
              });
}
