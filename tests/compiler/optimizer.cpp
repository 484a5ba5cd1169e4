// What the passes and the shape analysis make of ordinary shaders.
#include "compiler/passes/shapes.hpp"
#include "tests/compiler/compiled_stage.hpp"

using namespace scoria;
using namespace scoria::test;
using compiler::ir::Op;
using compiler::passes::Shape;

namespace {

auto optimized(const std::string& body, const std::string& size = "local_size_x = 64") {
  return optimized_ir(kBuffers + ("layout(" + size + ") in;") + body);
}

size_t count(const std::string& body, Op op) { return nodes_of(*optimized(body), op).size(); }

Shape shape_of_index(const std::string& index, const std::string& size) {
  const auto function =
      optimized("void main() { uvec3 id = gl_GlobalInvocationID; uint n = source[0]; target[" +
                    index + "] = 1; }",
                size);
  return compiler::passes::Shapes(*function)[nodes_of(*function, Op::kStore).at(0)->operands[1]];
}

}  // namespace

TEST_CASE("Calls, variables and small loops fold into a constant") {
  const auto function = optimized(R"(
    uint square(uint x) { return x * x; }
    void main() {
      uint squares[12];
      for (int i = 0; i < 12; i++) squares[i] = square(i);
      uint sum = 0;
      for (int i = 0; i < 12; i++) if (i != 3) sum += squares[i];
      target[0] = sum;
    })");
  CHECK(nodes_of(*function, Op::kLoop).empty());
  CHECK(nodes_of(*function, Op::kStore).at(0)->operands[3]->is_constant(506 - 9));
  CHECK(print(*function).find("Store.storage") != std::string::npos);
}

TEST_CASE("A long loop stays a loop, and what it does not change moves out") {
  const auto function = optimized(R"(void main() {
    float x = uintBitsToFloat(source[0]);
    for (int i = 0; i < 1000; i++) target[i] = floatBitsToUint(sqrt(x)) + i;
  })");
  REQUIRE(nodes_of(*function, Op::kLoop).size() == 1);
  const auto* place = nodes_of(*function, Op::kSqrt).at(0)->block->owner;
  CHECK((place == nullptr || !place->is_loop()));
}

TEST_CASE("Equal expressions are shared, and unused ones removed") {
  CHECK(count("void main() { float x = source[0]; target[0] = uint(sqrt(x) + sqrt(x)); }",
              Op::kSqrt) == 1);
  CHECK(count("void main() { uint x = source[0] + 1; target[0] = 1; }", Op::kAdd) == 0);
}

TEST_CASE("A short If becomes a select") {
  CHECK(count("void main() { uint x = source[0]; if (x > 5) x *= 3; target[0] = x; }", Op::kIf) ==
        0);
}

TEST_CASE("A constant array becomes a table") {
  const std::string shader = R"(void main() {
    const uint primes[10] = uint[](2, 3, 5, 7, 11, 13, 17, 19, 23, 29);
    target[0] = primes[source[0]];
  })";
  CHECK(count(shader, Op::kLoadTable) == 1);
  CHECK(count(shader, Op::kStoreVariable) == 0);
}

TEST_CASE("Products fuse unless the result is precise or invariant") {
  const auto fused = [](const std::string& declaration, const std::string& qualifier) {
    const std::string shader = "layout(location = 0) in vec4 v;" + declaration + "void main() {" +
                               qualifier + " float x = v.x * v.y + v.z; gl_Position = vec4(x); }";
    return nodes_of(*optimized_ir(shader, VK_SHADER_STAGE_VERTEX_BIT), Op::kFma).size();
  };
  CHECK(fused("", "") == 1);
  CHECK(fused("", "precise") == 0);
  CHECK(fused("invariant gl_Position;", "") == 0);
}

TEST_CASE("Addresses have the shape of the workgroup") {
  const std::string line = "local_size_x = 64";
  const std::string square = "local_size_x = 8, local_size_y = 8";
  CHECK(shape_of_index("n + gl_WorkGroupID.x", line).is_uniform());
  CHECK(shape_of_index("id.x + n", line) == Shape{16, 4});
  CHECK(shape_of_index("id.x * 3 + 1", line) == Shape{16, 12});
  CHECK(shape_of_index("id.y * n + id.x", "local_size_x = 16, local_size_y = 16") == Shape{16, 4});
  CHECK(shape_of_index("id.y * n + id.x", square) == Shape{8, 4});
  CHECK(shape_of_index("id.y * n", square) == Shape{8, 0});
  CHECK(shape_of_index("min(id.x + 1, n)", line) == Shape{16, 4, false});
  CHECK(shape_of_index("id.x * n", line).is_varying());
  CHECK(shape_of_index("source[id.x]", line).is_varying());
}

TEST_CASE("A counter is uniform inside a divergent loop, but not after it") {
  const auto function = optimized(R"(void main() {
    uint i = 0;
    for (; i < source[gl_LocalInvocationIndex]; i++) target[i] = 1;
    target[i] = 2;
  })");
  const compiler::passes::Shapes shapes(*function);
  const auto stores = nodes_of(*function, Op::kStore);
  CHECK(shapes[stores.at(0)->operands[1]].is_uniform());
  CHECK(shapes[stores.at(1)->operands[1]].is_varying());
}

TEST_CASE("A walk over the bits of a uniform mask stays uniform, though some lanes skip a round") {
  const auto function = optimized(R"(void main() {
    for (uint lights = source[0]; lights != 0;) {
      uint light = findMSB(lights);
      lights &= ~(1u << light);
      if (source[gl_LocalInvocationIndex] == light) continue;
      target[light] = 1;
    }
  })");
  const compiler::passes::Shapes shapes(*function);
  CHECK(shapes[nodes_of(*function, Op::kStore).at(0)->operands[1]].is_uniform());
}

TEST_CASE("A branch diverges only if its condition varies") {
  const auto diverges = [](const std::string& index) {
    const auto function =
        optimized("void main() { if (source[" + index + "] > 0) target[0] = 1; }");
    return compiler::passes::Shapes(*function)
        .flow(*nodes_of(*function, Op::kIf).at(0)->construct)
        .diverges;
  };
  CHECK_FALSE(diverges("gl_WorkGroupID.x"));
  CHECK(diverges("gl_LocalInvocationID.x"));
}

TEST_CASE("A filter's image reads come before the arithmetic on them") {
  const auto function = optimized(R"(
    layout(binding = 2, r32f) uniform image2D image;
    void main() {
      float sum = 0;
      for (int i = 0; i < 3; i++) sum += sqrt(imageLoad(image, ivec2(gl_GlobalInvocationID) + i).x);
      target[0] = uint(sum);
    })");
  std::string order;
  for_each_node(function->body, [&](const compiler::ir::Node& node) {
    if (node.op == Op::kReadTexel) order += 'r';
    if (node.op == Op::kSqrt) order += 's';
  });
  CHECK(order == "rrrsss");
}
