#include "compiler/validator/debug_info.hpp"

#include <algorithm>
#include <set>
#include <spirv/unified1/spirv.hpp>
#include <string_view>

namespace scoria::validator {
namespace {

constexpr size_t kHeaderWords = 5;
constexpr uint32_t kOpExtInstWithForwardRefs = 4433;  // Newer than Debian 12's headers.

bool imports_debug_info(std::span<const uint32_t> instruction) {
  if ((instruction[0] & spv::OpCodeMask) != spv::OpExtInstImport || instruction.size() < 3) {
    return false;
  }
  const std::span<const uint32_t> name = instruction.subspan(2);
  return std::string_view(reinterpret_cast<const char*>(name.data()), name.size_bytes())
      .starts_with("NonSemantic.Shader.DebugInfo.");
}

bool is_from(const std::set<uint32_t>& sets, std::span<const uint32_t> instruction) {
  const uint32_t opcode = instruction[0] & spv::OpCodeMask;
  return (opcode == spv::OpExtInst || opcode == kOpExtInstWithForwardRefs) &&
         instruction.size() >= 5 && sets.contains(instruction[3]);
}

}  // namespace

std::vector<uint32_t> strip_debug_info(std::span<const uint32_t> spirv) {
  std::vector<uint32_t> kept;
  kept.reserve(spirv.size());
  std::set<uint32_t> debug_sets;
  const auto take = [&](size_t count) {
    const std::span<const uint32_t> words = spirv.first(std::min(count, spirv.size()));
    spirv = spirv.subspan(words.size());
    return words;
  };
  const auto keep = [&](std::span<const uint32_t> words) {
    kept.insert(kept.end(), words.begin(), words.end());
  };

  keep(take(kHeaderWords));
  while (!spirv.empty()) {
    const size_t length = spirv[0] >> spv::WordCountShift;
    if (length == 0 || length > spirv.size()) break;
    const std::span<const uint32_t> instruction = take(length);
    if (imports_debug_info(instruction)) debug_sets.insert(instruction[1]);
    if (!is_from(debug_sets, instruction)) keep(instruction);
  }
  keep(spirv);  // What cannot be parsed is for the validator to describe.
  return kept;
}

}  // namespace scoria::validator
