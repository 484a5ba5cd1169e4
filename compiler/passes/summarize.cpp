#include <set>

#include "compiler/passes/passes.hpp"

namespace scoria::compiler::passes {

using namespace ir;

void summarize(Function& function) {
  Stage& stage = function.stage;
  StageInfo& info = stage.info;
  info.inputs = stage.inputs_in_memory;
  info.instruction_count = 0;
  info.has_side_effects = info.may_discard = info.calls_interpolate = info.has_loops = false;
  info.reads_push_constants = stage.has_barriers = false;
  std::set<uint64_t> bindings;
  for_each_node(function.body, [&](const Node& node) {
    ++info.instruction_count;
    for (const Node* operand : node.operands) {
      info.reads_push_constants |= operand->op == Op::kPushConstants;
      if (operand->op == Op::kBinding || operand->op == Op::kLastDescriptor) {
        bindings.insert(operand->immediate);
      }
      if (operand->op == Op::kInput) info.inputs.insert(static_cast<uint32_t>(operand->immediate));
    }
    if (node.op == Op::kInterpolate) info.inputs.insert(static_cast<uint32_t>(node.immediate));
    info.has_side_effects |=
        node.op == Op::kWriteTexel || ((node.op == Op::kStore || node.op == Op::kAtomic) &&
                                       node.space != Space::kShared && node.space != Space::kPatch);
    info.has_loops |= node.op == Op::kLoop;
    info.may_discard |= node.op == Op::kDemote;
    info.calls_interpolate |= node.op == Op::kInterpolate;
    stage.has_barriers |= node.op == Op::kBarrier;
  });
  stage.bindings.assign(bindings.begin(), bindings.end());
}

}  // namespace scoria::compiler::passes
