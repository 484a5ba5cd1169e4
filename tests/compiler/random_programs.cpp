// Random structured programs, each made both as GLSL and as closures that interpret it.
#include <functional>
#include <random>

#include "tests/compiler/compiled_stage.hpp"

using namespace scoria::test;

namespace {

// v[0] starts as data, v[1] as the invocation's index, and the rest as uniform values.
struct State {
  uint32_t v[5];
  uint32_t array[12];
};
enum class Jump { kNone, kBreak, kContinue, kReturn };

struct Expression {
  std::string text;
  std::function<uint32_t(const State&)> value;
};
struct Statement {
  std::string text;
  std::function<Jump(State&)> run;
};

class Generator {
 public:
  explicit Generator(uint32_t seed) : random_(seed) {}

  Statement block(int depth, bool in_loop) {
    const Statement first = statement(depth, in_loop);
    const Statement second = statement(depth, in_loop);
    return {first.text + second.text, [=](State& s) {
              const Jump jump = first.run(s);
              return jump != Jump::kNone ? jump : second.run(s);
            }};
  }

 private:
  uint32_t below(uint32_t limit) { return random_() % limit; }
  static std::string number(uint32_t value) { return std::to_string(value) + "u"; }

  Expression expression() {
    const uint32_t a = below(5), b = below(5), k = below(7) + 1;
    const std::string x = "v[" + number(a) + "]", y = "v[" + number(b) + "]";
    switch (below(5)) {
      case 0: return {x + " + " + number(k), [=](const State& s) { return s.v[a] + k; }};
      case 1: return {x + " * 3u + " + y, [=](const State& s) { return s.v[a] * 3 + s.v[b]; }};
      case 2:
        return {x + " ^ " + y + " >> 1", [=](const State& s) { return s.v[a] ^ s.v[b] >> 1; }};
      case 3:
        return {"array[" + x + " % 12u]", [=](const State& s) { return s.array[s.v[a] % 12]; }};
      default: return {number(k), [=](const State&) { return k; }};
    }
  }

  Expression modulo(uint32_t divisor) {
    const Expression e = expression();
    return {"(" + e.text + ") % " + number(divisor),
            [=](const State& s) { return e.value(s) % divisor; }};
  }

  Statement assignment() {
    const Expression e = expression();
    const uint32_t a = below(5);
    if (below(4) != 0) {
      return {"v[" + number(a) + "] += " + e.text + ";\n", [=](State& s) {
                s.v[a] += e.value(s);
                return Jump::kNone;
              }};
    }
    return {"array[v[" + number(a) + "] % 12u] = " + e.text + ";\n", [=](State& s) {
              s.array[s.v[a] % 12] = e.value(s);
              return Jump::kNone;
            }};
  }

  Statement conditional_jump(bool in_loop) {
    const Expression e = modulo(3 + below(3));
    const auto jump = in_loop ? static_cast<Jump>(1 + below(3)) : Jump::kReturn;
    const char* word = jump == Jump::kBreak      ? "break"
                       : jump == Jump::kContinue ? "continue"
                                                 : "return";
    return {"if (" + e.text + " == 0u) " + word + ";\n",
            [=](State& s) { return e.value(s) == 0 ? jump : Jump::kNone; }};
  }

  Statement branch(int depth, bool in_loop) {
    const Expression e = modulo(2);
    const Statement yes = block(depth - 1, in_loop), no = statement(depth - 1, in_loop);
    return {"if (" + e.text + " == 0u) {\n" + yes.text + "} else {\n" + no.text + "}\n",
            [=](State& s) { return e.value(s) == 0 ? yes.run(s) : no.run(s); }};
  }

  Statement loop(int depth) {
    const Expression limit = modulo(5);
    const Statement body = block(depth - 1, true);
    return {
        "for (uint i = 0u, n = " + limit.text + "; i < n; i++) {\nv[4] += i;\n" + body.text + "}\n",
        [=](State& s) {
          for (uint32_t i = 0, n = limit.value(s); i < n; ++i) {
            s.v[4] += i;
            const Jump jump = body.run(s);
            if (jump == Jump::kReturn) return jump;
            if (jump == Jump::kBreak) break;
          }
          return Jump::kNone;
        }};
  }

  // Case 0 falls through to the default, and that to case 1.
  Statement choice(int depth, bool in_loop) {
    const Expression e = modulo(4);
    std::vector<Statement> cases;
    for (int i = 0; i < 4; ++i) cases.push_back(statement(depth - 1, in_loop));
    return {"switch (" + e.text + ") {\ncase 0u: " + cases[0].text + "default: " + cases[1].text +
                "case 1u: " + cases[2].text + "break;\ncase 2u: " + cases[3].text + "}\n",
            [=](State& s) {
              constexpr size_t kFirst[] = {0, 2, 3, 1};
              Jump jump = Jump::kNone;
              for (size_t i = kFirst[e.value(s)]; jump == Jump::kNone; ++i) {
                jump = cases[i].run(s);
                if (i >= 2) break;
              }
              return jump == Jump::kBreak ? Jump::kNone : jump;
            }};
  }

  Statement statement(int depth, bool in_loop) {
    switch (below(depth == 0 ? 3 : 8)) {
      case 0:
      case 1: return assignment();
      case 2: return conditional_jump(in_loop);
      case 3:
      case 4: return branch(depth, in_loop);
      case 5: return choice(depth, in_loop);
      default: return loop(depth);
    }
  }

  std::mt19937 random_;
};

}  // namespace

TEST_CASE("Random control flow gives each invocation what it would get alone") {
  constexpr uint32_t kInvocations = 40;
  const uint32_t seed = GENERATE(range(0U, 24U));
  const Statement body = Generator(seed).block(3, false);
  const Words source = random_words(kInvocations, seed);
  const Words expected = tabulate(kInvocations, [&](uint32_t i) {
    State state{{source[i], i, source[0], source[1], 1}, {}};
    body.run(state);
    uint32_t sum = state.array[state.v[0] % 12];
    for (const uint32_t value : state.v) sum = sum * 31 + value;
    return sum;
  });
  check_compute(R"(
    layout(local_size_x = 40) in;
    uint v[5], array[12];
    void body() {)" +
                    body.text + R"(}
    void main() {
      uint i = gl_LocalInvocationIndex;
      v = uint[](source[i], i, source[0], source[1], 1u);
      for (int k = 0; k < 12; k++) array[k] = 0u;
      body();
      barrier();
      uint sum = array[v[0] % 12u];
      for (int k = 0; k < 5; k++) sum = sum * 31u + v[k];
      target[i] = sum;
    })",
                source, expected);
}
