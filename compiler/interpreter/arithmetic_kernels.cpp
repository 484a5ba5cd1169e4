// A kernel for each foldable operation and type.
#include <type_traits>
#include <utility>

#include "compiler/interpreter/machine.hpp"
#include "compiler/ir/evaluate.hpp"

namespace scoria::compiler::interpreter {
namespace {

using ir::Op;
using ir::Type;

template <Op kOp, Type kFrom, Type kTo>
[[gnu::always_inline]] inline void compute(Step step) {
  using From = ir::Host<kFrom>;
  constexpr uint32_t kLast = ir::operand_count(kOp);
  const Operand result = step[0];
  const Operand a = step[1];
  const Operand b = step[std::min(2U, kLast)];
  const Operand c = step[kLast];
  for (const Runner runner : step.runners()) {
    result.fill(runner, [&](uint32_t i) {
      return ir::evaluate<kOp, kFrom, kTo>(a.lane<From>(runner, i), b.lane<From>(runner, i),
                                           c.lane<From>(runner, i));
    });
  }
}

}  // namespace

void add_arithmetic_kernels(Kernels& kernels) {
  ir::for_each_typed_op([&]<Op kOp, Type kFrom, Type kTo> {
    // A bit cast only gives its operand's place another name.
    if constexpr (kOp != Op::kBitcast) {
      kernels.add<compute<kOp, kFrom, kTo>>(kernel_id(kOp, kFrom, kTo));
    }
  });
}

}  // namespace scoria::compiler::interpreter
