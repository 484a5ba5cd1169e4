#include "compiler/validator/remarks.hpp"

#include <algorithm>
#include <spirv/unified1/spirv.hpp>
#include <string_view>
#include <unordered_set>

#include "compiler/remark_sets.hpp"
#include "compiler/validator/intake.hpp"

namespace scoria::validator {
namespace {

using Words = std::span<const uint32_t>;

// Names are never validated, and SPIRV-Cross makes room for whichever member one is for.
constexpr uint32_t kMaxNamedMembers = 256;

uint32_t opcode_of(Words instruction) { return instruction[0] & spv::OpCodeMask; }

// Gives what is left where the words stop being instructions.
template <class Visit>
Words for_each_instruction(Words words, Visit visit) {
  while (!words.empty()) {
    const size_t length = words[0] >> spv::WordCountShift;
    if (length == 0 || length > words.size()) break;
    visit(words.first(length));
    words = words.subspan(length);
  }
  return words;
}

std::string_view string_in(Words words) {
  const std::string_view bytes(reinterpret_cast<const char*>(words.data()), words.size_bytes());
  return bytes.substr(0, bytes.find('\0'));
}

bool is_for_reflection(uint32_t decoration) {
  return decoration == spv::DecorationCounterBuffer || decoration == spv::DecorationUserSemantic ||
         decoration == spv::DecorationUserTypeGOOGLE;
}

class Remarks {
 public:
  // A name or a decoration may come before the remark that it is about.
  explicit Remarks(Words instructions) {
    for_each_instruction(instructions, [&](Words instruction) {
      if (const uint32_t id = remark_defined_by(instruction)) ids_.insert(id);
    });
  }

  bool includes(Words instruction, Names names) const {
    const auto word = [&](size_t i) { return i < instruction.size() ? instruction[i] : 0; };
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
  const Words header = spirv.first(std::min(kHeaderWords, spirv.size()));
  const Words instructions = spirv.subspan(header.size());
  const Remarks remarks(instructions);

  std::vector<uint32_t> kept;
  kept.reserve(spirv.size());
  const auto keep = [&](Words words) { kept.insert(kept.end(), words.begin(), words.end()); };
  keep(header);
  const Words rest = for_each_instruction(instructions, [&](Words instruction) {
    if (!remarks.includes(instruction, names)) keep(instruction);
  });
  keep(rest);  // What cannot be parsed is for the validator to describe.
  return kept;
}

}  // namespace scoria::validator
