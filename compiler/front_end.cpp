#include "compiler/front_end.hpp"

#include <algorithm>
#include <new>

#include "common/assert.hpp"
#include "common/system/float_state.hpp"
#include "common/system/stopwatch.hpp"
#include "compiler/interpreter/interpreter.hpp"
#include "compiler/own_stack.hpp"
#include "compiler/passes/passes.hpp"
#include "compiler/spirv/translate.hpp"

namespace scoria::compiler {
namespace {

Compilation compile_here(std::span<const uint32_t> spirv, const StageKey& key,
                         const BackEnd& back_end) {
  // Constants must fold as they would be computed when the shader runs.
  const FloatStateScope float_state(FloatStateScope::Denormals::kFlush);
  Compilation result;
  try {
    const auto analyze = [&](bool lanes_in_cells) {
      Stopwatch stopwatch;
      auto function = spirv::translate(spirv, key, lanes_in_cells);
      result.phase_ns[kTranslate] += stopwatch.lap_ns();
      function = passes::optimize(std::move(function));
      result.phase_ns[kOptimize] += stopwatch.lap_ns();
      return function;
    };
    auto function = analyze(false);
    if (passes::prefers_cells(*function)) function = analyze(true);
    back_end(*function, result);
    result.status = Status::kSuccess;
  } catch (const std::bad_alloc&) {
    result.status = Status::kOutOfMemory;
  } catch (const std::exception& error) {
    result.message = error.what();
  }
  return result;
}

}  // namespace

Compilation compile_with(std::span<const uint32_t> spirv, const StageKey& key,
                         const BackEnd& back_end) {
  SCORIA_ASSERT(std::ranges::is_sorted(key.specialization, {}, &SpecializationConstant::id));
  return on_own_stack([&] { return compile_here(spirv, key, back_end); });
}

Compilation draft(std::span<const uint32_t> spirv, const StageKey& key) {
  return compile_with(spirv, key, [](const ir::Function& function, Compilation& result) {
    const Stopwatch stopwatch;
    result.binary = interpreter::lower(function);
    result.phase_ns[kDraft] = stopwatch.elapsed_ns();
  });
}

}  // namespace scoria::compiler
