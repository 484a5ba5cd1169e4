#include "compiler/ir/ir.hpp"

#include <algorithm>

namespace scoria::compiler::ir {

uint32_t Stage::index_of_binding(uint64_t binding) const {
  return static_cast<uint32_t>(std::ranges::lower_bound(bindings, binding) - bindings.begin());
}

StageBinary describe_interface(const Stage& stage) {
  StageBinary binary{.info = stage.info, .feedback_outputs = stage.feedback_outputs};
  for (const uint64_t binding : stage.bindings) {
    binary.bindings.push_back(
        {static_cast<uint32_t>(binding >> 32), static_cast<uint32_t>(binding)});
  }
  return binary;
}

}  // namespace scoria::compiler::ir
