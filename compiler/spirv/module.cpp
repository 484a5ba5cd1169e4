#include "compiler/spirv/module.hpp"

#include <string_view>

namespace scoria::compiler::spirv {
namespace {

constexpr uint32_t kMaxIdBound = 4'194'304;
constexpr uint32_t kStepsPerDecoration = 4;

bool is_about_subgroups(uint32_t capability) {
  return (capability >= spv::CapabilityGroupNonUniform &&
          capability <= spv::CapabilityGroupNonUniformQuad) ||
         capability == spv::CapabilityCooperativeMatrixKHR ||
         capability == spv::CapabilityGroupNonUniformRotateKHR ||
         capability == spv::CapabilityQuadControlKHR ||
         capability == spv::CapabilitySubgroupBallotKHR ||
         capability == spv::CapabilitySubgroupVoteKHR;
}

}  // namespace

std::string Instruction::string_at(size_t index) const {
  require(index < operands.size(), "an instruction has too few operands");
  const std::string_view rest(reinterpret_cast<const char*>(&operands[index]),
                              (operands.size() - index) * sizeof(uint32_t));
  const size_t length = rest.find('\0');
  require(length != std::string_view::npos, "a string has no end");
  return std::string(rest.substr(0, length));
}

Module::Module(std::span<const uint32_t> words) : words_(words) {
  require(words.size_bytes() <= kMaxModuleBytes, "the module is larger than 64 MiB");
  require(words.size() >= kSpirvHeaderWords && words[0] == spv::MagicNumber,
          "the module has no SPIR-V header");
  require(words[1] <= kNewestSpirvVersion, "the module's SPIR-V version is newer than 1.6");
  require(words[3] <= kMaxIdBound, "the module's id bound is too large");
  definitions_.resize(words[3]);
  for_each([&](const Instruction& instruction) { index(instruction); });
}

Instruction Module::at(uint32_t offset) const {
  require(offset < words_.size(), "the module ends inside a function");
  const uint32_t length = words_[offset] >> spv::WordCountShift;
  Instruction instruction{.op = static_cast<spv::Op>(words_[offset] & spv::OpCodeMask),
                          .offset = offset,
                          .next = offset + length};
  bool has_result = false;
  bool has_type = false;
  spv::HasResultAndType(instruction.op, &has_result, &has_type);
  require(length >= 1U + has_result + has_type && instruction.next <= words_.size(),
          "an instruction has a wrong length");
  uint32_t word = offset + 1;
  if (has_type) instruction.type = words_[word++];
  if (has_result) instruction.result = words_[word++];
  instruction.operands = words_.subspan(word, instruction.next - word);
  return instruction;
}

Instruction Module::definition(Id id) const {
  if (id >= definitions_.size() || definitions_[id] == 0) {
    reject("the id " + std::to_string(id) + " is not defined");
  }
  return at(definitions_[id]);
}

void Module::index(const Instruction& instruction) {
  if (instruction.result != 0) {
    require(instruction.result < definitions_.size(), "an id is past the module's bound");
    require(definitions_[instruction.result] == 0, "an id is defined twice");
    definitions_[instruction.result] = instruction.offset;
  }
  switch (instruction.op) {
    case spv::OpCapability: sees_subgroups_ |= is_about_subgroups(instruction[0]); break;
    case spv::OpEntryPoint:
    case spv::OpExecutionMode:
    case spv::OpExecutionModeId: entry_offsets_.push_back(instruction.offset); break;
    case spv::OpDecorate: decorate(instruction[0], kWhole, instruction, 1); break;
    case spv::OpMemberDecorate: decorate(instruction[0], instruction[1], instruction, 2); break;
    case spv::OpGroupDecorate:
      for (size_t i = 1; i < instruction.size(); ++i) {
        copy_group(instruction[0], instruction[i], kWhole);
      }
      break;
    case spv::OpGroupMemberDecorate:
      for (size_t i = 1; i < instruction.size(); i += 2) {
        copy_group(instruction[0], instruction[i], instruction[i + 1]);
      }
      break;
    case spv::OpTypeImage: has_aliases_ |= instruction[1] == spv::DimBuffer; break;
    case spv::OpVariable:
      if (is_global(instruction) && instruction.size() > 1) {
        initialized_globals_.push_back(instruction.result);
      }
      break;
    case spv::OpFunction:
      functions_offset_ = std::min(functions_offset_, instruction.offset);
      break;
    default: break;
  }
}

void Module::decorate(Id id, uint32_t member, const Instruction& instruction, size_t kind_operand) {
  const uint32_t kind = instruction[kind_operand];
  if (kind == spv::DecorationRelaxedPrecision) return;
  budget_.spend(kStepsPerDecoration);
  has_invariant_outputs_ |= kind == spv::DecorationInvariant;
  has_aliases_ |= kind == spv::DecorationAliased;
  decorations_[{id, member, kind}] =
      kind_operand + 1 < instruction.size() ? instruction[kind_operand + 1] : 0;
}

void Module::copy_group(Id group, Id id, uint32_t member) {
  require(id != group, "a decoration group decorates itself");
  budget_.spend(1);
  for (auto entry = decorations_.lower_bound({group, kWhole, 0});
       entry != decorations_.end() && std::get<0>(entry->first) == group; ++entry) {
    budget_.spend(kStepsPerDecoration);
    decorations_[{id, member, std::get<2>(entry->first)}] = entry->second;
  }
}

std::optional<uint32_t> Module::decoration(Id id, spv::Decoration kind, uint32_t member) const {
  const auto found = decorations_.find({id, member, kind});
  if (found == decorations_.end()) return std::nullopt;
  return found->second;
}

Id Module::workgroup_size_constant() const {
  for (const auto& [key, value] : decorations_) {
    const auto& [id, member, kind] = key;
    const bool is_size = kind == spv::DecorationBuiltIn && value == spv::BuiltInWorkgroupSize;
    if (is_size && member == kWhole && definition(id).op != spv::OpVariable) return id;
  }
  return 0;
}

EntryPoint Module::entry_point(spv::ExecutionModel model, const std::string& name) const {
  EntryPoint entry;
  for (const uint32_t offset : entry_offsets_) {
    const Instruction instruction = at(offset);
    if (instruction.op != spv::OpEntryPoint) {
      if (instruction[0] == entry.function) entry.modes.push_back(instruction);
    } else if (instruction[0] == model && instruction.string_at(2) == name) {
      entry.function = instruction[1];
      entry.interface = instruction.operands.subspan(3 + name.size() / 4);
    }
  }
  if (entry.function == 0) reject("the module has no entry point \"" + name + "\" for this stage");
  return entry;
}

}  // namespace scoria::compiler::spirv
