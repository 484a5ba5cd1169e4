// A module's words, which outlive it for as long as a stage may have to be compiled from them.
#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <vector>

namespace scoria::icd {

struct SpirvCode {
  explicit SpirvCode(std::vector<uint32_t> given) : words(std::move(given)) {}

  const std::vector<uint32_t> words;
  mutable std::atomic<bool> was_offered_to_disk = false;
};

using SharedSpirv = std::shared_ptr<const SpirvCode>;

}  // namespace scoria::icd
