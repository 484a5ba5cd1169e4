// Decides which private variables become SSA values, and where those need phis.
#pragma once

#include <cstdint>
#include <optional>
#include <unordered_map>
#include <vector>

#include "compiler/ir/ir.hpp"

namespace scoria::compiler::passes {

// A holder is something that rebuild() tracks the current value of: one scalar of a promoted
// variable, or a node that is used where it is no longer visible.
struct Promotion {
  enum class Home : uint8_t { kHolders, kTable, kMemory };

  struct VariablePlan {
    Home home = Home::kHolders;
    std::unordered_map<uint32_t, uint32_t> holders;  // By index.
    std::vector<uint64_t> table;
  };

  static constexpr uint32_t kNoHolder = ~0U;

  std::vector<VariablePlan> variables;
  std::vector<ir::Type> holder_types;
  std::vector<uint32_t> holder_of_node;           // By node id.
  std::vector<std::vector<uint32_t>> carried_by;  // By a construct's node id: holders needing phis.
};

Promotion plan_promotion(const ir::Function& function);

}  // namespace scoria::compiler::passes
