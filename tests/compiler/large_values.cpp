// Arrays, structs and constants that are too large to take apart into scalars.
#include "compiler/interpreter/interpreter.hpp"
#include "tests/compiler/compiled_stage.hpp"

using namespace scoria;
using namespace scoria::test;
using compiler::ir::Op;

namespace {

constexpr const char* kSixteen = "layout(local_size_x = 16) in;\n";

std::string list_of_squares(uint32_t count) {
  std::string text;
  for (uint32_t i = 0; i < count; ++i) text += std::to_string(i * i) + "u, ";
  return "{" + text + "}";
}

uint32_t instructions_in(const std::string& glsl) {
  return optimized_ir(kBuffers + glsl)->stage.info.instruction_count;
}

}  // namespace

TEST_CASE("A large array is copied when it is passed, returned and assigned") {
  const auto shader = [](uint32_t length) {
    return kSixteen + ("#define N " + std::to_string(length)) + R"(
      struct Bag { bool odd; uint items[N]; double weight; };
      Bag bumped(Bag bag, uint i) { bag.items[i]++; bag.odd = !bag.odd; return bag; }
      void main() {
        uint lane = gl_LocalInvocationIndex;
        Bag first, second;
        first.odd = false, first.weight = lane;
        for (uint i = 0; i < N; i++) first.items[i] = i * lane;
        second = first;
        for (uint round = 0; round < lane % 4; round++) {
          Bag third = bumped(first, lane);
          first = second, second = third;
        }
        target[lane] = first.items[lane] + 1000 * second.items[lane] + uint(second.odd) +
                       uint(bumped(second, 0).weight);
      })";
  };
  const Words expected = tabulate(16, [](uint32_t lane) {
    const uint32_t first = lane % 4 / 2, second = (lane % 4 + 1) / 2;
    return lane * lane + first + 1000 * (lane * lane + second) + second % 2 + lane;
  });
  check_compute(shader(300), {0}, expected);
  CHECK(instructions_in(shader(30'000)) == instructions_in(shader(300)));
}

TEST_CASE("A constant table is stored once, and never copied, however it is reached") {
  const std::string glsl = kSixteen + ("const uint squares[] = " + list_of_squares(300)) + R"(;
    uint never_written[] = )" +
                           list_of_squares(20) + R"(;
    uint look(uint i) { return squares[i]; }
    uint look_in(uint table[300], uint i) { return table[i]; }
    void main() {
      uint i = gl_LocalInvocationIndex;
      target[i] = look(i) + look(i + 1) + look_in(squares, 299 - i) + never_written[i];
    })";
  check_compute(glsl, {0}, tabulate(16, [](uint32_t i) {
                  return i * i + (i + 1) * (i + 1) + (299 - i) * (299 - i) + i * i;
                }));
  const auto function = optimized_ir(kBuffers + glsl);
  CHECK(nodes_of(*function, Op::kStoreVariable).empty());
  CHECK(std::ranges::count_if(function->variables, [](auto& v) { return !v.table.empty(); }) == 2);
}

TEST_CASE("A variable that starts as a constant may still be changed") {
  const std::string change = GENERATE("copy[i] = 5;", "change(copy, i);", "change_one(copy[i]);",
                                      "if (i < 99) copy = fives();");
  check_compute(kSixteen + ("const uint squares[] = " + list_of_squares(300)) + R"(;
    void change_one(out uint item) { item = 5; }
    void change(inout uint table[300], uint i) { change_one(table[i]); }
    uint[300] fives() { uint all[300]; for (int i = 0; i < 300; i++) all[i] = 5; return all; }
    void main() {
      uint i = gl_LocalInvocationIndex, copy[300] = squares;)" +
                    change + R"(
      target[i] = copy[i] + squares[i];
    })",
                {0}, tabulate(16, [](uint32_t i) { return 5 + i * i; }));
}

TEST_CASE("A large value keeps what its buffer held when it was loaded") {
  check_compute(R"(
    layout(local_size_x = 1) in;
    layout(binding = 1) buffer Whole { uint words[400]; };
    void main() {
      uint[400] before = words;
      for (uint i = 0; i < 400; i++) words[i] = source[i];
      uint[400] after = words;
      for (uint i = 0; i < 400; i++) after[i] += before[i] + 1;
      words = after;
    })",
                tabulate(400, [](uint32_t i) { return 3 * i; }),
                tabulate(400, [](uint32_t i) { return 3 * i + 1; }));
}

TEST_CASE("A zeroed array costs a loop, and arrays that live in turn share their memory") {
  const auto shader = [](int calls) {
    std::string glsl =
        "#extension GL_EXT_null_initializer : require\n" + std::string(kSixteen) + R"(
      uint count(uint i) { uint seen[5000] = {}; seen[i]++; return seen[i] + seen[i + 1]; }
      void main() { uint i = gl_LocalInvocationIndex, sum = 0;)";
    for (int call = 0; call < calls; ++call) glsl += "sum += count(i + sum);";
    return glsl + "target[i] = sum; }";
  };
  check_compute(shader(10), {0}, Words(16, 10));
  CHECK(instructions_in(shader(1)) < 50);
  const StageBinary draft = compiler::interpreter::lower(*optimized_ir(kBuffers + shader(10)));
  CHECK(draft.info.scratch_bytes < 2 * 5000 * sizeof(Register));
}
