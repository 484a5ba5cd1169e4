// Questions about how a compute shader uses memory as a whole.
#include <algorithm>
#include <optional>
#include <set>

#include "common/abi/surface.hpp"
#include "compiler/passes/passes.hpp"
#include "compiler/passes/shapes.hpp"

namespace scoria::compiler::passes {
namespace {

using namespace ir;

bool is_access(const Node& node) {
  return node.op == Op::kLoad || node.op == Op::kStore || node.op == Op::kAtomic;
}

// A guess at how often the node runs.
uint64_t weight_of(const Node& node) {
  uint64_t weight = 1;
  for (const Construct* outer = node.block->owner; outer != nullptr; outer = outer->parent()) {
    if (outer->is_loop()) weight = std::min<uint64_t>(weight * 4, 1024);
  }
  return weight;
}

// The set and binding of an access's buffer, unless it goes through a pointer.
std::optional<uint64_t> binding_of(const Node& access) {
  const Node* base = access.operands[0];
  if (base->op != Op::kLoad || base->space > Space::kDriver) return std::nullopt;
  const Node* descriptor = base->operands[0];
  return descriptor->op == Op::kBinding ? std::optional(descriptor->immediate) : std::nullopt;
}

}  // namespace

bool prefers_cells(const Function& function) {
  const Stage& stage = function.stage;
  const uint32_t(&size)[3] = stage.info.workgroup_size;
  if (stage.sees_subgroups || size[0] % kCellSize != 0 || size[1] % kCellSize != 0) return false;
  const Shapes shapes(function);
  uint64_t for_cells = 0;
  uint64_t for_rows = 0;
  for_each_node(function.body, [&](const Node& node) {
    if (node.op == Op::kReadTexel || node.op == Op::kWriteTexel) for_cells += weight_of(node);
    if (!is_access(node) || node.op == Op::kAtomic) return;
    const Shape shape = shapes[node.operands[1]];
    if (!shape.is_uniform() && !shape.is_varying()) for_rows += weight_of(node);
  });
  return for_cells > for_rows;
}

void plan_deferred_additions(Function& function) {
  Stage& stage = function.stage;
  if (stage.kind != VK_SHADER_STAGE_COMPUTE_BIT || stage.has_aliases) return;
  std::set<uint64_t> added_to;
  std::set<uint64_t> otherwise_used;
  bool is_plain = true;
  for_each_node(function.body, [&](const Node& node) {
    is_plain &= node.op != Op::kMatrix;
    if (!is_access(node) || node.space != Space::kStorageBuffer) return;
    const std::optional<uint64_t> binding = binding_of(node);
    const bool is_blind_addition =
        node.atomic == AtomicOp::kAdd && node.type == Type::kI32 && node.used_results == 0;
    is_plain &= binding.has_value() && (node.op != Op::kAtomic || is_blind_addition);
    (node.op == Op::kAtomic ? added_to : otherwise_used).insert(binding.value_or(0));
  });
  const auto is_seen = [&](uint64_t binding) { return otherwise_used.contains(binding); };
  if (!is_plain || added_to.empty() || std::ranges::any_of(added_to, is_seen)) return;
  stage.info.defers_additions = true;
  stage.added_to.assign(added_to.begin(), added_to.end());
  stage.otherwise_used.assign(otherwise_used.begin(), otherwise_used.end());
}

}  // namespace scoria::compiler::passes
