#include "compiler/passes/merging.hpp"

#include <algorithm>
#include <tuple>

namespace scoria::compiler::passes {
namespace {

using namespace ir;

struct Candidate {
  const Node* access;
  uint32_t position;

  auto stream() const {
    return std::tuple(access->operands[0]->id, access->operands[1]->id, access->operands[2]->id,
                      access->space, scalar_type_of(*access));
  }
  uint64_t end() const {
    return access->immediate + uint64_t{scalars_of(*access)} * byte_width(scalar_type_of(*access));
  }
};

class Planner {
 public:
  Merges merges;

  // No access moves across one of the other kind, or across anything else with an effect.
  void visit(const Block& block) {
    std::vector<Candidate> loads;
    std::vector<Candidate> stores;
    uint32_t position = 0;
    for (const Node* node : block.nodes) {
      if (node->effect() <= Effect::kPure) continue;
      const bool is_mergeable =
          node->space >= Space::kUniformBuffer && node->space <= Space::kShared;
      if (node->effect() == Effect::kWrites) merge(loads);
      if (!stores.empty() && !follows(stores.back(), *node)) merge(stores);
      if (is_mergeable && node->op == Op::kLoad && node->count == 1) {
        loads.push_back({node, ++position});
      }
      if (is_mergeable && node->op == Op::kStore) stores.push_back({node, ++position});
      if (!node->is_construct()) continue;
      for (const Block& arm : node->construct->arms()) visit(arm);
    }
    merge(loads);
    merge(stores);
  }

 private:
  static bool follows(Candidate store, const Node& node) {
    return node.op == Op::kStore && Candidate{&node}.stream() == store.stream() &&
           node.immediate == store.end();
  }

  void merge(std::vector<Candidate>& accesses) {
    std::ranges::sort(accesses, {}, [](Candidate each) {
      return std::tuple(each.stream(), each.access->immediate, each.position);
    });
    for (size_t first = 0, end = 0; first < accesses.size(); first = end) {
      uint32_t scalars = scalars_of(*accesses[first].access);
      for (end = first + 1; end < accesses.size(); ++end) {
        scalars += scalars_of(*accesses[end].access);
        if (scalars > kMaxRunLength || accesses[end].stream() != accesses[first].stream() ||
            accesses[end].access->immediate != accesses[end - 1].end()) {
          break;
        }
      }
      if (end - first > 1) add(std::span(accesses).subspan(first, end - first));
    }
    accesses.clear();
  }

  void add(std::span<const Candidate> parts) {
    const auto [first, last] = std::ranges::minmax(parts, {}, &Candidate::position);
    auto merged = std::make_shared<MergedAccess>();
    merged->place = first.access->op == Op::kLoad ? first.access : last.access;
    for (const Candidate part : parts) {
      merged->parts.push_back(part.access);
      merges[part.access->id] = merged;
    }
  }
};

}  // namespace

uint32_t scalars_of(const Node& access) {
  return access.op == Op::kStore ? static_cast<uint32_t>(access.operands.size()) - 3 : access.count;
}

Type scalar_type_of(const Node& access) {
  return access.op == Op::kStore ? access.operands[3]->type : access.type;
}

Merges plan_merges(const Function& function) {
  Planner planner;
  planner.visit(function.body);
  return std::move(planner.merges);
}

}  // namespace scoria::compiler::passes
