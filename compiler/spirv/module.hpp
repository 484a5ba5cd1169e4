// An index over a SPIR-V module's words. Every read is checked, since the words may be anything.
#pragma once

#define SPV_ENABLE_UTILITY_CODE
#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <spirv/unified1/spirv.hpp>
#include <string>
#include <tuple>
#include <vector>

#include "common/spirv.hpp"
#include "compiler/rejection.hpp"

namespace scoria::compiler::spirv {

using Id = uint32_t;

struct Instruction {
  spv::Op op = spv::OpNop;
  Id type = 0;
  Id result = 0;
  std::span<const uint32_t> operands;  // What follows the type and the result.
  uint32_t offset = 0;                 // In words, as is the next.
  uint32_t next = 0;

  size_t size() const { return operands.size(); }
  uint32_t operator[](size_t index) const {
    require(index < operands.size(), "an instruction has too few operands");
    return operands[index];
  }
  std::string string_at(size_t index) const;
};

struct EntryPoint {
  Id function = 0;
  std::span<const uint32_t> interface;
  std::vector<Instruction> modes;
};

class Module {
 public:
  static constexpr uint32_t kWhole = ~0U;  // Not a member.

  explicit Module(std::span<const uint32_t> words);

  Instruction at(uint32_t offset) const;
  Instruction definition(Id id) const;
  template <class Visit>
  void for_each(Visit visit) const {
    for (uint32_t offset = kSpirvHeaderWords; offset < words_.size();) {
      const Instruction instruction = at(offset);
      visit(instruction);
      offset = instruction.next;
    }
  }
  bool is_global(const Instruction& instruction) const {
    return instruction.offset < functions_offset_;
  }

  // The decoration's first operand, or zero if it has none.
  std::optional<uint32_t> decoration(Id id, spv::Decoration kind, uint32_t member = kWhole) const;
  bool has_invariant_outputs() const { return has_invariant_outputs_; }
  bool has_aliases() const { return has_aliases_; }
  bool sees_subgroups() const { return sees_subgroups_; }
  Id workgroup_size_constant() const;

  EntryPoint entry_point(spv::ExecutionModel model, const std::string& name) const;
  const std::vector<Id>& initialized_globals() const { return initialized_globals_; }

 private:
  using DecorationKey = std::tuple<Id, uint32_t, uint32_t>;  // Target, member and kind.

  void index(const Instruction& instruction);
  void decorate(Id id, uint32_t member, const Instruction& instruction, size_t kind_operand);
  void copy_group(Id group, Id id, uint32_t member);

  std::span<const uint32_t> words_;
  std::vector<uint32_t> definitions_;  // Offsets by id; zero for none.
  std::map<DecorationKey, uint32_t> decorations_;
  std::vector<uint32_t> entry_offsets_;  // Of entry points and execution modes.
  std::vector<Id> initialized_globals_;
  uint32_t functions_offset_ = ~0U;
  bool has_invariant_outputs_ = false;
  bool has_aliases_ = false;
  bool sees_subgroups_ = false;
  WorkBudget budget_;
};

}  // namespace scoria::compiler::spirv
