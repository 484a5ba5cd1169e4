// A module's words, which outlive it for as long as a stage may have to be compiled from them.
#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <vector>

#include "common/hash.hpp"

namespace scoria::icd {

struct SpirvCode {
  SpirvCode(std::vector<uint32_t> given, const Hash128& given_hash)
      : words(std::move(given)), hash(given_hash) {}

  const std::vector<uint32_t> words;
  const Hash128 hash;
  mutable std::atomic<bool> was_offered_to_disk = false;
};

using SharedSpirv = std::shared_ptr<const SpirvCode>;

}  // namespace scoria::icd
