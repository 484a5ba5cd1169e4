#include "bench/latency/large_shaders.hpp"

namespace scoria::bench {
namespace {

constexpr uint32_t kInvocations = 16;

std::string with(std::string text, char mark, uint32_t number) {
  for (size_t at = 0; (at = text.find(mark, at)) != std::string::npos;) {
    text.replace(at, 1, std::to_string(number));
  }
  return text;
}

// Each @ becomes the copy's index, and each $ a number that looks random.
std::string repeated(const std::string& pattern, uint32_t count) {
  std::string text;
  for (uint32_t i = 0; i < count; ++i)
    text += with(with(pattern, '@', i), '$', i * 2654435761U >> 8);
  return text;
}

std::string many_functions(uint32_t count) {
  return repeated("float f@(float x) { return sin(x * (1 + @ / 8192.0)) * cos(x + @ % 7); }\n",
                  count) +
         "uint work(uint x) { float y = float(x % 16u) / 8, sum = 0;\n" +
         repeated("sum += f@(y);\n", count) + with("return uint(abs(sum) <= #); }", '#', count);
}

std::string fanning_calls(uint32_t count) {
  return "uint leaf(uint x) { return (x ^ x >> 7) * 33u + 5u; }\n"
         "uint twig(uint x) {" +
         repeated("x = leaf(x + @u);", 6) +
         "return x; }\n"
         "uint branch(uint x) {" +
         repeated("x = twig(x ^ $u);", 6) +
         "return x; }\n"
         "uint work(uint x) {" +
         repeated("x = branch(x + $u);\n", count) + "return x; }";
}

std::string arrays_by_value(uint32_t count) {
  return with(R"(
    uint[#] bump(uint a[#], uint i) { a[i % #u] += i; return a; }
    uint work(uint x) {
      uint a[#];
      for (uint i = 0; i < #u; i++) a[i] = i * x;
      a = bump(bump(bump(a, x), x + 1u), x);
      return a[x % #u] + a[7];
    })",
              '#', count);
}

std::string structs_by_value(uint32_t count) {
  return with(R"(
    struct Node { uvec4 key; uint links[4]; };
    struct Tree { uint count; Node nodes[#]; };
    Tree touched(Tree tree, uint i) { tree.nodes[i % #u].key.y += tree.count++; return tree; }
    uint work(uint x) {
      Tree tree;
      tree.count = x;
      for (uint i = 0; i < #u; i++) tree.nodes[i] = Node(uvec4(i * x), uint[](i, x, 1u, 2u));
      Tree other = touched(touched(tree, x), x);
      return other.nodes[x % #u].key.y + tree.nodes[x % #u].links[x % 4u];
    })",
              '#', count);
}

std::string constant_table(uint32_t count) {
  return "const uint table[] = {" + repeated("$u, ", count * 32) + "};\n" +
         with("uint look(uint i) { return table[i % #u]; }\n", '#', count * 32) +
         "uint work(uint x) {" + repeated("x += look(x);\n", count) + "return x; }";
}

std::string zeroed_array(uint32_t count) {
  return with(R"(
    uint work(uint x) {
      uint a[#] = {};
      for (uint i = 0; i < 8u; i++) a[(x + i * 977u) % #u] += x;
      return a[x % #u] + a[(x + 1u) % #u];
    })",
              '#', count);
}

std::string wide_integers(uint32_t count) {
  return "uint work(uint x) { uint high = x, low = ~x, carry;\n" +
         repeated("umulExtended(x, low | $u, high, low); x = uaddCarry(x, high, carry) + carry;\n",
                  count) +
         "return x; }";
}

std::string else_if_chain(uint32_t count) {
  return with("uint work(uint x) { uint key = x % #u;\n", '#', count) +
         repeated("if (key == @u) x = x * 3u + $u; else\n", count) + "x = 0u; return x; }";
}

std::string many_returns(uint32_t count) {
  return with("uint work(uint x) { uint key = x % #u;\n", '#', count) +
         repeated("if (key == @u) return x + $u; x = x * 5u + 1u;\n", count) + "return 0u; }";
}

}  // namespace

std::string LargeShader::source(uint32_t scale) const {
  return with(R"(
    #extension GL_EXT_null_initializer : require
    layout(local_size_x = `) in;
    layout(binding = 0) buffer Words { uint words[]; };
  )",
              '`', kInvocations) +
         work(count_at_1x * scale) +
         "\nvoid main() { words[gl_LocalInvocationIndex] = work(words[gl_LocalInvocationIndex]); }";
}

std::vector<LargeShader> large_shaders() {
  return {{"many functions", many_functions, 100},    {"calls that fan out", fanning_calls, 10},
          {"arrays by value", arrays_by_value, 1000}, {"structs by value", structs_by_value, 100},
          {"constant table", constant_table, 64},     {"zeroed array", zeroed_array, 2000},
          {"wide integers", wide_integers, 200},      {"else-if chain", else_if_chain, 100},
          {"many returns", many_returns, 200}};
}

std::vector<uint32_t> large_shader_input() {
  std::vector<uint32_t> words(kInvocations);
  for (uint32_t i = 0; i < kInvocations; ++i) words[i] = (i + 1) * 2246822519U;
  return words;
}

}  // namespace scoria::bench
