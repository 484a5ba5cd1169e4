// Guesses how an integer differs from lane to lane, where that follows from the lane's number.
//
// Compute shaders cut their invocation's index into parts with shifts and masks, and add those to
// a uniform start. No stride describes the result, but it is the same in every subgroup.
#pragma once

#include <array>
#include <unordered_map>

#include "common/lanes.hpp"
#include "compiler/passes/shapes.hpp"

namespace scoria::compiler::passes {

// What each lane would hold if all that is uniform and unknown were zero. The differences between
// lanes are right unless a shift or a mask cuts a carry, so code must test them.
struct Pattern {
  std::array<uint32_t, kLanes> lanes = {};
  bool is_whole = false;  // Nothing was unknown.

  int32_t from_first(uint32_t lane) const { return static_cast<int32_t>(lanes[lane] - lanes[0]); }
};

class Patterns {
 public:
  Patterns(const ir::Function& function, const Shapes& shapes);

  std::optional<Pattern> operator[](const ir::Node* node) const;

 private:
  void visit(const ir::Block& block);
  void visit(const ir::Construct& construct);
  std::optional<Pattern> guess(const ir::Node& node) const;

  const Shapes& shapes_;
  std::unordered_map<uint32_t, Pattern> patterns_;  // By node id, unless the node is uniform.
  std::vector<bool> drifts_;                        // Phis whose loop changes their pattern.
  bool found_drift_ = false;
};

}  // namespace scoria::compiler::passes
