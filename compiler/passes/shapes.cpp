// An optimistic data-flow analysis: phis start as regular as their first value, and only get less.
#include "compiler/passes/shapes.hpp"

#include <algorithm>
#include <bit>

namespace scoria::compiler::passes {
namespace {

using namespace ir;

constexpr uint32_t kMinRowLanes = 4;  // Shorter rows are no cheaper than a gather.
constexpr uint32_t kPatientRounds = 24;
constexpr uint32_t kNowhere = ~0U;

Shape combine(Shape a, Shape b, int64_t stride) {
  const uint32_t row_lanes = std::min(a.row_lanes, b.row_lanes);
  if (row_lanes < kMinRowLanes || stride != static_cast<int16_t>(stride)) return Shape::varying();
  return {row_lanes, static_cast<int32_t>(stride), a.exact && b.exact};
}

Shape likely(Shape shape) {
  shape.exact = shape.is_varying();
  return shape;
}

// All lanes of a row take the same one of the two.
Shape either(Shape a, Shape b) {
  return a.stride == b.stride ? combine(a, b, a.stride) : Shape::varying();
}

// Each lane takes one of the two. Where one is an edge case, as in a clamp, most rows have none.
Shape mixture(Shape a, Shape b) {
  if (a.stride == 0) std::swap(a, b);
  if (a.stride == 0 || (b.stride != 0 && b.stride != a.stride)) return Shape::varying();
  return likely(combine(a, b, a.stride));
}

// A row starts at a multiple of its length, which lets LaneIndex split exactly.
Shape split_lane_index(const Node& node) {
  const uint64_t bits = node.operands[1]->immediate;
  if (node.op == Op::kAnd && std::has_single_bit(bits + 1) && bits < kLanes) {
    return combine({}, {.row_lanes = static_cast<uint32_t>(bits + 1)}, 1);
  }
  if (node.op == Op::kLShr && bits <= 4) return combine({}, {.row_lanes = 1U << bits}, 0);
  return Shape::varying();
}

// Whether the divisor or the mask seems to cut an index into lines longer than a row.
bool makes_long_lines(const Node& node) {
  const Node& cut = *node.operands[1];
  if (!cut.is_constant()) return true;
  if (node.op == Op::kLShr || node.op == Op::kAShr) return cut.immediate >= 4;
  if (node.op == Op::kAnd) return cut.immediate % kLanes == kLanes - 1;
  return cut.immediate >= kLanes;
}

}  // namespace

Shapes::Shapes(const Function& function)
    : shapes_(function.node_count),
      has_shape_(function.node_count),
      flows_(function.node_count),
      flat_inputs_(function.stage.info.flat) {
  uint32_t rounds = 0;
  do {
    changed_ = false;
    impatient_ = ++rounds > kPatientRounds;
    visit(function.body);
  } while (changed_);
}

Shape Shapes::operator[](const Node* node) const {
  if (node->op == Op::kLaneIndex) return {.stride = 1};
  if (node->op != Op::kInput) return shapes_[node->id];
  // Most batches come from one instance, and many from one primitive.
  const auto slot = static_cast<uint32_t>(node->immediate);
  const bool is_steady =
      slot == slot::kInstanceIndex || slot == slot::kPrimitiveId || flat_inputs_.contains(slot);
  return is_steady ? likely({}) : Shape::varying();
}

void Shapes::raise(bool& flag) {
  changed_ |= !flag;
  flag = true;
}

uint32_t Shapes::visit(const Block& block) {
  uint32_t left_for = kNowhere;
  for (const Node* node : block.nodes) {
    if (node->op == Op::kExit) {
      left_for = std::min(left_for, visit_exit(*node));
    } else if (node->is_construct()) {
      left_for = std::min(left_for, visit(*node->construct));
    } else if (node->type != Type::kVoid) {
      shapes_[node->id] = shape_of(*node);
    }
  }
  return left_for;
}

uint32_t Shapes::visit(const Construct& construct) {
  const Node& node = *construct.node;
  Flow& own = flows_[node.id];
  if (node.op == Op::kIf && !(*this)[node.operands[0]].is_uniform()) raise(own.diverges);
  for (size_t i = 0; construct.is_loop() && i < node.operands.size(); ++i) {
    merge(*construct.phis[i], (*this)[node.operands[i]], false);
  }
  const Flow outer = construct.parent() != nullptr ? flow(*construct.parent()) : Flow{};
  own.waits_at = own.diverges ? &construct : outer.waits_at;
  own.depth = outer.depth + 1;
  own.loops = outer.loops + construct.is_loop();

  uint32_t left_for = kNowhere;
  for (const Block& arm : construct.arms()) left_for = std::min(left_for, visit(arm));
  own.loses_lanes |= left_for < own.depth;
  return left_for;
}

// An Exit cannot jump past lanes that are waiting in a construct on its way.
uint32_t Shapes::visit_exit(const Node& exit) {
  const Construct& target = *exit.construct;
  Flow& own = flows_[target.node->id];
  const Construct* waiting = flow(*exit.block->owner).waits_at;
  if (waiting != nullptr && flow(*waiting).depth > own.depth) raise(own.diverges);
  for (size_t i = 0; i < exit.operands.size(); ++i) {
    merge(*target.phis[i], (*this)[exit.operands[i]], own.diverges);
  }
  return own.diverges ? own.depth : kNowhere;
}

void Shapes::merge(const Node& phi, Shape incoming, bool diverges) {
  const Shape known = has_shape_[phi.id] ? shapes_[phi.id] : incoming;
  Shape merged = diverges ? mixture(known, incoming) : either(known, incoming);
  if (impatient_) merged = Shape::varying();
  changed_ |= has_shape_[phi.id] && merged != known;
  shapes_[phi.id] = merged;
  has_shape_[phi.id] = true;
}

Shape Shapes::shape_of(const Node& node) const {
  const auto operand = [&](size_t i) { return (*this)[node.operands[i]]; };
  const auto same_in_row = [](Shape s) { return s.stride == 0 && s.exact ? s : Shape::varying(); };
  switch (node.op) {
    case Op::kBallot: return {};
    case Op::kResult: return operand(0);
    case Op::kShuffle: return operand(0).is_uniform() ? Shape{} : same_in_row(operand(1));
    case Op::kLoadTable: return same_in_row(operand(0));
    case Op::kLoad:
      if (!operand(0).is_uniform() || !operand(2).is_uniform()) return Shape::varying();
      return operand(1).stride == 0 ? operand(1) : Shape::varying();
    case Op::kSelect: {
      if (same_in_row(operand(0)).is_varying()) return mixture(operand(1), operand(2));
      const Shape chosen = either(operand(1), operand(2));
      return combine(operand(0), chosen, chosen.stride);
    }
    default: return node.effect() == Effect::kPure ? shape_of_arithmetic(node) : Shape::varying();
  }
}

Shape Shapes::shape_of_arithmetic(const Node& node) const {
  Shape flat;
  for (const Node* operand : node.operands) flat = either(flat, (*this)[operand]);
  if (!flat.is_varying() || node.type != Type::kI32 || node.operands.size() != 2) return flat;

  const Node& second = *node.operands[1];
  const Shape a = (*this)[node.operands[0]];
  const Shape b = (*this)[&second];
  const bool cuts_lines = b.stride == 0 && a.stride == 1 && makes_long_lines(node);
  switch (node.op) {
    case Op::kAdd: return combine(a, b, a.stride + b.stride);
    case Op::kSub: return combine(a, b, a.stride - b.stride);
    case Op::kMul:
      if (!second.is_constant()) return Shape::varying();
      return combine(a, b, a.stride * sign_extend(second.immediate, Type::kI32));
    case Op::kSMin:
    case Op::kSMax:
    case Op::kUMin:
    case Op::kUMax: return mixture(a, b);
    case Op::kAnd:
    case Op::kLShr:
      if (node.operands[0]->op == Op::kLaneIndex && second.is_constant()) {
        return split_lane_index(node);
      }
      [[fallthrough]];
    case Op::kAShr:
    case Op::kSDiv:
    case Op::kUDiv:
    case Op::kSRem:
    case Op::kURem: {
      const bool keeps_column = node.op == Op::kAnd || node.op == Op::kSRem || node.op == Op::kURem;
      return cuts_lines ? likely(combine(a, b, keeps_column ? 1 : 0)) : Shape::varying();
    }
    default: return Shape::varying();
  }
}

}  // namespace scoria::compiler::passes
