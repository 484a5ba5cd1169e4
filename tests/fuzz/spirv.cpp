// Feeds SPIR-V intake as the driver does: the identifier's scan, the validator, and then the
// compiler, with both its back ends, for whatever is not rejected.
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <random>

#include "compiler/front_end.hpp"
#include "compiler/modules.hpp"
#include "compiler/validator/validator_api.hpp"
#include "icd/shaders/module_identifier.hpp"

extern "C" size_t LLVMFuzzerMutate(uint8_t* data, size_t size, size_t max_size);

namespace {

constexpr uint32_t kMaxCompiledInstructions = 2000;  // More would slow the search.

using Words = std::vector<uint32_t>;

Words to_words(const uint8_t* data, size_t size) {
  Words words(size / sizeof(uint32_t));
  if (!words.empty()) std::memcpy(words.data(), data, words.size() * sizeof(uint32_t));
  return words;
}

std::vector<std::span<uint32_t>> split_instructions(Words& words) {
  std::vector<std::span<uint32_t>> instructions;
  for (size_t at = 5; at < words.size(); at += instructions.back().size()) {
    const size_t length = words[at] >> 16;
    if (length == 0 || length > words.size() - at) break;
    instructions.push_back(std::span(words).subspan(at, length));
  }
  return instructions;
}

}  // namespace

// Changed bytes seldom get past the validator, so most mutations change one instruction instead.
extern "C" size_t LLVMFuzzerCustomMutator(uint8_t* data, size_t size, size_t max_size,
                                          unsigned seed) {
  std::mt19937 random(seed);
  Words words = to_words(data, size);
  const auto instructions = split_instructions(words);
  if (instructions.empty() || random() % 8 == 0) return LLVMFuzzerMutate(data, size, max_size);

  const std::span<uint32_t> target = instructions[random() % instructions.size()];
  uint32_t& word = target[target.size() == 1 ? 0 : 1 + random() % (target.size() - 1)];
  const auto nudge = static_cast<uint32_t>(random() % 9) - 4;
  switch (random() % 6) {
    case 0: word = random() % (words[3] | 1); break;  // Any ID.
    case 1: word += nudge; break;
    case 2: word = (1U << random() % 32) - random() % 2; break;
    case 3: target[0] += nudge; break;  // Opcodes that are near are often alike.
    case 4: target.back() = -(random() % 3); break;
    default: {
      const auto first = words.begin() + (target.data() - words.data());
      words.erase(first, first + target.size());
    }
  }
  std::memcpy(data, words.data(), words.size() * sizeof(uint32_t));
  return words.size() * sizeof(uint32_t);
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using namespace scoria;
  const Words spirv = to_words(data, size);
  const Hash128 hash = icd::ModuleIdentifier::of(spirv).hash();
  const ValidationRecord record = scoria_validator_api()->validate(spirv);
  for (const ReflectedEntryPoint& entry : record.reflection.entry_points) {
    if (entry.stage == 0) continue;
    const StageKey key{.module_hash = hash,
                       .stage = static_cast<VkShaderStageFlagBits>(entry.stage),
                       .entry_point = entry.name,
                       .tier = static_cast<Tier>(hash.high % 3),
                       .robust_buffers = hash.low % 2 == 0};
    const compiler::Compilation draft = compiler::draft(spirv, key);
    if (draft.status != compiler::Status::kSuccess ||
        draft.binary.info.instruction_count > kMaxCompiledInstructions) {
      continue;
    }
    // Creation has promised code by then. Asking for LLVM's listing also runs its verifier.
    const compiler::Compilation code = compiler_module().compile(spirv, key, {.llvm = true});
    if (code.status == compiler::Status::kRejected) {
      std::fprintf(stderr, "a draft cannot be compiled: %s\n", code.message.c_str());
      std::abort();
    }
  }
  return 0;
}
