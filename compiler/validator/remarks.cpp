#include "compiler/validator/remarks.hpp"

#include <set>
#include <string_view>
#include <unordered_set>

#include "compiler/remark_sets.hpp"
#include "compiler/validator/instructions.hpp"

namespace scoria::validator {
namespace {

// Names are never validated, and SPIRV-Cross makes room for whichever member one is for.
constexpr uint32_t kMaxNamedMembers = 256;

std::string_view string_in(Words words) {
  const std::string_view bytes(reinterpret_cast<const char*>(words.data()), words.size_bytes());
  return bytes.substr(0, bytes.find('\0'));
}

bool is_for_reflection(uint32_t decoration) {
  return decoration == spv::DecorationCounterBuffer || decoration == spv::DecorationUserSemantic ||
         decoration == spv::DecorationUserTypeGOOGLE;
}

// Saying one of these again adds nothing. glslang 12 repeats the Coherent of a buffer's members.
bool may_be_repeated(uint32_t opcode) {
  return opcode == spv::OpDecorate || opcode == spv::OpMemberDecorate ||
         opcode == spv::OpExecutionMode || opcode == spv::OpExecutionModeId;
}

class Remarks {
 public:
  // A name or a decoration may come before the remark that it is about.
  explicit Remarks(Words spirv) {
    for_each_instruction(spirv, [&](Words instruction) {
      if (const uint32_t id = remark_defined_by(instruction)) ids_.insert(id);
    });
  }

  bool includes(Words instruction, Names names) const {
    const auto word = [&](size_t i) { return word_of(instruction, i); };
    switch (opcode_of(instruction)) {
      case spv::OpNop:
      case spv::OpSource:
      case spv::OpSourceContinued:
      case spv::OpSourceExtension:
      case spv::OpModuleProcessed:
      case spv::OpLine:
      case spv::OpNoLine: return true;
      case spv::OpName:
        return names == Names::kStrip || instruction.size() < 3 || ids_.contains(word(1));
      case spv::OpMemberName:
        return names == Names::kStrip || instruction.size() < 4 || word(2) >= kMaxNamedMembers;
      case spv::OpDecorate:
      case spv::OpDecorateId:
      case spv::OpDecorateString: return is_for_reflection(word(2)) || ids_.contains(word(1));
      case spv::OpMemberDecorate:
      case spv::OpMemberDecorateString: return is_for_reflection(word(3));
      case spv::OpExtension: return is_for_remarks(string_in(instruction.subspan(1)));
      default: return remark_defined_by(instruction) != 0;
    }
  }

 private:
  static bool is_for_remarks(std::string_view extension) {
    return extension == "SPV_KHR_non_semantic_info" ||
           extension == "SPV_KHR_relaxed_extended_instruction" ||
           extension.starts_with("SPV_GOOGLE_");
  }

  uint32_t remark_defined_by(Words instruction) const {
    if (instruction.size() < 3) return 0;
    switch (opcode_of(instruction)) {
      case spv::OpString: return instruction[1];
      case spv::OpExtInstImport:
        return compiler::is_remark_set(string_in(instruction.subspan(2))) ? instruction[1] : 0;
      case spv::OpExtInst:
      case spv::OpExtInstWithForwardRefsKHR:
        return instruction.size() >= 5 && ids_.contains(instruction[3]) ? instruction[2] : 0;
      default: return 0;
    }
  }

  std::unordered_set<uint32_t> ids_;
};

}  // namespace

std::vector<uint32_t> strip_remarks(Words spirv, Names names) {
  const Remarks remarks(spirv);
  std::set<std::vector<uint32_t>> said;
  return without_instructions(spirv, [&](Words instruction) {
    return remarks.includes(instruction, names) ||
           (may_be_repeated(opcode_of(instruction)) &&
            !said.emplace(instruction.begin(), instruction.end()).second);
  });
}

}  // namespace scoria::validator
