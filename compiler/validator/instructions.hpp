// Walks over words that have not been validated.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <spirv/unified1/spirv.hpp>
#include <vector>

#include "common/spirv.hpp"
#include "compiler/validator/intake.hpp"

namespace scoria::validator {

using Words = std::span<const uint32_t>;

inline uint32_t opcode_of(Words instruction) { return instruction[0] & spv::OpCodeMask; }

// Zero past its end.
inline uint32_t word_of(Words instruction, size_t index) {
  return index < instruction.size() ? instruction[index] : 0;
}

// Gives what is left where the words stop being instructions.
template <class Visit>
Words for_each_instruction(Words spirv, Visit visit) {
  Words rest = spirv.subspan(std::min<size_t>(kSpirvHeaderWords, spirv.size()));
  while (!rest.empty()) {
    const size_t length = rest[0] >> spv::WordCountShift;
    if (length == 0 || length > rest.size()) break;
    visit(rest.first(length));
    rest = rest.subspan(length);
  }
  return rest;
}

// What cannot be parsed stays, for the validator to describe.
template <class Predicate>
std::vector<uint32_t> without_instructions(Words spirv, Predicate goes) {
  std::vector<uint32_t> kept;
  kept.reserve(spirv.size());
  const auto keep = [&](Words words) { kept.insert(kept.end(), words.begin(), words.end()); };
  keep(spirv.first(std::min<size_t>(kSpirvHeaderWords, spirv.size())));
  keep(for_each_instruction(spirv, [&](Words instruction) {
    if (!goes(instruction)) keep(instruction);
  }));
  return kept;
}

}  // namespace scoria::validator
