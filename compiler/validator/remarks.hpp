// Remarks are the instructions that have no effect on what a module does: its source language and
// text, names, lines, NonSemantic instructions, decorations for reflection, and repetitions.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace scoria::validator {

enum class Names : uint8_t { kStrip, kKeep };

// New languages and tools add remarks all the time, and no copy of SPIRV-Tools knows those to come.
// So they go before it sees a module. Takes any words.
std::vector<uint32_t> strip_remarks(std::span<const uint32_t> spirv, Names names);

}  // namespace scoria::validator
