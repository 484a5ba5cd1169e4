// Finds loads, and stores, of neighbouring scalars that one access can move.
#pragma once

#include <unordered_map>

#include "compiler/ir/ir.hpp"

namespace scoria::compiler::passes {

// Accesses of one block, in the order of their addresses.
struct MergedAccess {
  std::vector<const ir::Node*> parts;
  const ir::Node* place;  // The first load, or the last store.
};

// By the id of each part.
using Merges = std::unordered_map<uint32_t, std::shared_ptr<const MergedAccess>>;

Merges plan_merges(const ir::Function& function);

// The scalars that a Load or a Store moves, and their type.
uint32_t scalars_of(const ir::Node& access);
ir::Type scalar_type_of(const ir::Node& access);

}  // namespace scoria::compiler::passes
