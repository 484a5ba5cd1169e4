// Finds the private variables that get one value, whole, and keep it.
#pragma once

#include <unordered_map>

#include "compiler/spirv/module.hpp"

namespace scoria::compiler::spirv {

class WriteCounts {
 public:
  explicit WriteCounts(const Module& module);

  // By its initializer or by one store, of all the module's instructions.
  bool is_written_once(Id variable) const;

 private:
  static constexpr uint32_t kMany = 2;

  void visit(const Module& module, const Instruction& instruction);
  void visit_call(const Module& module, const Instruction& call);
  Id root_of(Id pointer) const;
  void count(Id pointer, uint32_t writes);

  std::unordered_map<Id, Id> roots_;  // The variable or the parameter that each pointer is into.
  std::unordered_map<Id, uint32_t> writes_;
  std::unordered_multimap<Id, Id> arguments_;  // By parameter: the roots that calls give it.
};

}  // namespace scoria::compiler::spirv
