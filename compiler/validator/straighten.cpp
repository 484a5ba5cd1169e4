#include "compiler/validator/straighten.hpp"

#include <array>
#include <unordered_set>

#include "compiler/validator/instructions.hpp"

namespace scoria::validator {
namespace {

constexpr uint32_t kMaxCheckedBlocks = 256;
constexpr uint32_t kMaxCheckedDepth = 32;

std::unordered_set<uint32_t> find_long_functions(Words spirv) {
  std::unordered_set<uint32_t> found;
  std::unordered_set<uint32_t> open_merges;
  uint32_t function = 0;
  uint32_t blocks = 0;
  for_each_instruction(spirv, [&](Words instruction) {
    switch (opcode_of(instruction)) {
      case spv::OpFunction:
        function = word_of(instruction, 2);
        blocks = 0;
        open_merges = {};
        break;
      case spv::OpLabel:
        open_merges.erase(word_of(instruction, 1));
        if (++blocks > kMaxCheckedBlocks || open_merges.size() > kMaxCheckedDepth) {
          found.insert(function);
        }
        break;
      case spv::OpSelectionMerge:
      case spv::OpLoopMerge: open_merges.insert(word_of(instruction, 1)); break;
      default: break;
    }
  });
  return found;
}

bool is_control_flow(uint32_t opcode) {
  return (opcode >= spv::OpLoopMerge && opcode <= spv::OpUnreachable) ||
         opcode == spv::OpTerminateInvocation;
}

constexpr uint32_t first_word(spv::Op op, uint32_t length) {
  return length << spv::WordCountShift | op;
}

}  // namespace

void straighten_long_functions(std::vector<uint32_t>& spirv) {
  const std::unordered_set<uint32_t> long_functions = find_long_functions(spirv);
  if (long_functions.empty()) return;
  std::vector<uint32_t> result(spirv.begin(), spirv.begin() + kSpirvHeaderWords);
  const auto keep = [&](Words words) { result.insert(result.end(), words.begin(), words.end()); };
  enum { kElsewhere, kBeforeFirstBlock, kInBlocks } place = kElsewhere;
  keep(for_each_instruction(spirv, [&](Words instruction) {
    const uint32_t opcode = opcode_of(instruction);
    if (place != kInBlocks) {
      if (opcode == spv::OpFunction && long_functions.contains(word_of(instruction, 2))) {
        place = kBeforeFirstBlock;
      }
      if (opcode == spv::OpLabel && place == kBeforeFirstBlock) place = kInBlocks;
    } else if (opcode == spv::OpFunctionEnd) {
      result.push_back(first_word(spv::OpUnreachable, 1));
      place = kElsewhere;
    } else if (opcode == spv::OpPhi) {
      return keep(std::array{first_word(spv::OpUndef, 3), word_of(instruction, 1),
                             word_of(instruction, 2)});
    } else if (is_control_flow(opcode)) {
      return;
    }
    keep(instruction);
  }));
  spirv = std::move(result);
}

}  // namespace scoria::validator
