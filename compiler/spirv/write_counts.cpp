#include "compiler/spirv/write_counts.hpp"

#include <spirv/unified1/GLSL.std.450.h>

namespace scoria::compiler::spirv {

WriteCounts::WriteCounts(const Module& module) {
  module.for_each([&](const Instruction& instruction) { visit(module, instruction); });

  std::vector<Id> written;
  for (const auto& [root, count] : writes_) written.push_back(root);
  while (!written.empty()) {
    const Id parameter = written.back();
    written.pop_back();
    const auto [first, end] = arguments_.equal_range(parameter);
    for (auto argument = first; argument != end; ++argument) {
      writes_[argument->second] += kMany;
      written.push_back(argument->second);
    }
    arguments_.erase(parameter);
  }
}

bool WriteCounts::is_written_once(Id variable) const {
  const auto found = writes_.find(variable);
  return found != writes_.end() && found->second == 1;
}

Id WriteCounts::root_of(Id pointer) const {
  const auto found = roots_.find(pointer);
  return found != roots_.end() ? found->second : 0;
}

void WriteCounts::count(Id pointer, uint32_t writes) {
  if (const Id root = root_of(pointer)) writes_[root] += root == pointer ? writes : kMany;
}

void WriteCounts::visit_call(const Module& module, const Instruction& call) {
  Instruction parameter = module.definition(call[0]);
  for (const Id argument : call.operands.subspan(1)) {
    do {
      parameter = module.at(parameter.next);
    } while (parameter.op == spv::OpLine || parameter.op == spv::OpNoLine);
    if (const Id root = root_of(argument)) arguments_.emplace(parameter.result, root);
  }
}

void WriteCounts::visit(const Module& module, const Instruction& instruction) {
  switch (instruction.op) {
    case spv::OpVariable:
      roots_[instruction.result] = instruction.result;
      return instruction.size() > 1 ? count(instruction.result, 1) : void();
    case spv::OpFunctionParameter: roots_[instruction.result] = instruction.result; return;
    case spv::OpAccessChain:
    case spv::OpInBoundsAccessChain:
    case spv::OpCopyObject:
      if (const Id root = root_of(instruction[0])) roots_[instruction.result] = root;
      return;
    case spv::OpStore: count(instruction[1], kMany); [[fallthrough]];
    case spv::OpCopyMemory: return count(instruction[0], 1);
    case spv::OpFunctionCall: return visit_call(module, instruction);
    case spv::OpExtInst:
      if (instruction[1] != GLSLstd450Modf && instruction[1] != GLSLstd450Frexp) return;
      [[fallthrough]];
    case spv::OpPhi:  // Where a pointer goes from these is not followed.
    case spv::OpSelect:
    case spv::OpReturnValue:
    case spv::OpBitcast:
    case spv::OpCompositeConstruct:
    case spv::OpCompositeInsert:
      for (const Id operand : instruction.operands) count(operand, kMany);
      return;
    default: return;
  }
}

}  // namespace scoria::compiler::spirv
