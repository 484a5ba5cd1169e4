#include "compiler/passes/patterns.hpp"

#include <algorithm>
#include <bit>
#include <utility>

#include "compiler/ir/fold.hpp"

namespace scoria::compiler::passes {
namespace {

using namespace ir;

constexpr uint32_t kMaxRounds = 3;

bool differ_alike(const std::optional<Pattern>& a, const std::optional<Pattern>& b) {
  if (!a || !b) return false;
  for (uint32_t lane = 0; lane < kLanes; ++lane) {
    if (a->from_first(lane) != b->from_first(lane)) return false;
  }
  return true;
}

// Whether an unknown start, which is mostly a round number, leaves the lanes' differences alone.
bool tolerates_start(const Node& node, const Pattern& second) {
  switch (node.op) {
    case Op::kAdd:
    case Op::kSub:
    case Op::kOr: return true;
    case Op::kMul:
    case Op::kAnd:
    case Op::kLShr:
    case Op::kAShr: return second.is_whole;
    case Op::kSDiv:
    case Op::kSRem:
      return node.operands[1]->is_constant() && std::has_single_bit(node.operands[1]->immediate);
    default: return false;
  }
}

}  // namespace

Patterns::Patterns(const Function& function, const Shapes& shapes)
    : shapes_(shapes), drifts_(function.node_count) {
  if (function.stage.kind != VK_SHADER_STAGE_COMPUTE_BIT) return;
  for (uint32_t round = 0; round < kMaxRounds; ++round) {
    patterns_.clear();
    visit(function.body);
    if (!std::exchange(found_drift_, false)) break;
  }
}

std::optional<Pattern> Patterns::operator[](const Node* node) const {
  if (node->type > Type::kI32) return std::nullopt;
  if (node->op == Op::kLaneIndex || node->is_constant()) {
    Pattern known{.is_whole = true};
    for (uint32_t lane = 0; lane < kLanes; ++lane) {
      known.lanes[lane] = node->is_constant() ? static_cast<uint32_t>(node->immediate) : lane;
    }
    return known;
  }
  if (shapes_[node].is_uniform()) return Pattern{};
  const auto found = patterns_.find(node->id);
  return found != patterns_.end() ? std::optional(found->second) : std::nullopt;
}

void Patterns::visit(const Block& block) {
  for (const Node* node : block.nodes) {
    if (node->is_construct()) {
      visit(*node->construct);
    } else if (node->effect() == Effect::kPure && !shapes_[node].is_uniform()) {
      if (const std::optional<Pattern> pattern = guess(*node)) patterns_[node->id] = *pattern;
    }
  }
}

void Patterns::visit(const Construct& construct) {
  const auto adopt = [&](const Node& phi, const std::optional<Pattern>& pattern) {
    if (pattern && !drifts_[phi.id]) patterns_[phi.id] = {pattern->lanes};
  };
  for (size_t i = 0; construct.is_loop() && i < construct.phis.size(); ++i) {
    adopt(*construct.phis[i], (*this)[construct.node->operands[i]]);
  }
  for (const Block& arm : construct.arms()) visit(arm);

  for (size_t i = 0; i < construct.phis.size() && !construct.exits.empty(); ++i) {
    const Node& phi = *construct.phis[i];
    const std::optional<Pattern> first =
        (*this)[construct.is_loop() ? &phi : construct.exits[0]->operands[i]];
    const bool agree = std::ranges::all_of(construct.exits, [&](const Node* exit) {
      return differ_alike(first, (*this)[exit->operands[i]]);
    });
    if (!construct.is_loop()) {
      if (agree) adopt(phi, first);
    } else if (first && !agree && !shapes_[&phi].is_uniform()) {
      drifts_[phi.id] = found_drift_ = true;
    }
  }
}

std::optional<Pattern> Patterns::guess(const Node& node) const {
  if (node.type > Type::kI32 || (!is_foldable(node.op) && node.op != Op::kSelect)) return {};
  Pattern operands[3];
  Pattern result{.is_whole = true};
  for (size_t i = 0; i < node.operands.size(); ++i) {
    const std::optional<Pattern> operand = (*this)[node.operands[i]];
    if (!operand) return {};
    operands[i] = *operand;
    result.is_whole &= operand->is_whole;
  }
  if (!result.is_whole && !tolerates_start(node, operands[1])) return {};

  for (uint32_t lane = 0; lane < kLanes; ++lane) {
    const uint64_t bits[] = {operands[0].lanes[lane], operands[1].lanes[lane],
                             operands[2].lanes[lane]};
    result.lanes[lane] = static_cast<uint32_t>(
        node.op == Op::kSelect
            ? bits[bits[0] != 0 ? 1 : 2]
            : fold(node.op, node.operands[0]->type, node.type, {bits, node.operands.size()}));
  }
  return result;
}

}  // namespace scoria::compiler::passes
