#include "compiler/passes/passes.hpp"
#include "compiler/rejection.hpp"

namespace scoria::compiler::passes {

using namespace ir;

// The first round promotes variables, which lets the second count loops. Each unrolled loop may
// then make an index constant, or leave the loop around it innermost.
std::unique_ptr<Function> optimize(std::unique_ptr<Function> function) {
  constexpr uint32_t kMaxRounds = 6;
  for (uint32_t round = 0; round < kMaxRounds; ++round) {
    Rebuilt rebuilt = rebuild(*function);
    function = std::move(rebuilt.function);
    remove_dead_code(*function);
    summarize(*function);
    require(function->stage.info.instruction_count <= kMaxInstructions,
            "the shader is too large once its calls are inlined");
    if (round > 0 && !rebuilt.unrolled) break;
  }
  group_image_reads(*function);
  plan_deferred_additions(*function);
  return function;
}

}  // namespace scoria::compiler::passes
