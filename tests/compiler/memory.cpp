// What the compiler keeps between compilations.
#include <malloc.h>

#include "tests/compiler/compiled_stage.hpp"

using namespace scoria;
using namespace scoria::test;

TEST_CASE("The heap does not grow with the number of compilations") {
  // LLVM keeps a few bytes for each instruction that both reads and writes memory.
  std::string text = "layout(local_size_x = 16) in; shared uint counts[200]; void main() {";
  for (int i = 0; i < 200; ++i) text += "counts[" + std::to_string(i) + "] += 3;";
  const Words spirv = to_spirv(text + "}");
  const auto heap_after = [&](int compilations) {
    for (int i = 0; i < compilations; ++i) {
      REQUIRE(compile(spirv, key_for(host_tier())).status == compiler::Status::kSuccess);
    }
    return static_cast<int64_t>(mallinfo2().uordblks);
  };
  const int64_t before = heap_after(32);
  if (before == 0) return skip("this allocator does not count its heap");
  CHECK(heap_after(64) - before < 32 << 10);
}
