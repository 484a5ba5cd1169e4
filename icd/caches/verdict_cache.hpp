// The places where a module's verdict is looked for, in order, before the validator runs.
#pragma once

#include "cache/shared_work.hpp"
#include "cache/store.hpp"
#include "common/abi/verdict.hpp"
#include "icd/caches/cache_home.hpp"

namespace scoria::icd {

// Shared by the shader modules that have the same code.
struct LoadedVerdict {
  cache::Bytes entry;  // For the validation caches that ask for this verdict later.
  ValidationRecord record;
};

class VerdictCache {
 public:
  explicit VerdictCache(const CacheHome& home) : home_(home) {}

  // `application` may be null, and is only read.
  std::shared_ptr<const LoadedVerdict> get(const SpirvCode& module,
                                           const cache::Store* application);

 private:
  const CacheHome& home_;
  cache::SharedWork<LoadedVerdict> live_;
};

}  // namespace scoria::icd
