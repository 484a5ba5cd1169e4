// The places where a module's verdict is looked for, in order, before the validator runs.
#pragma once

#include "cache/disk_cache.hpp"
#include "cache/shared_work.hpp"
#include "cache/store.hpp"
#include "common/verdict.hpp"

namespace scoria::icd {

// Shared by the shader modules that have the same code.
struct LoadedVerdict {
  cache::Bytes entry;  // For the validation caches that ask for this verdict later.
  ValidationRecord record;
};

class VerdictCache {
 public:
  explicit VerdictCache(const cache::DiskCache& disk) : disk_(disk) {}

  // `application` may be null, and is only read.
  std::shared_ptr<const LoadedVerdict> get(std::span<const uint32_t> spirv, const Hash128& hash,
                                           const cache::Store* application);

 private:
  const cache::DiskCache& disk_;
  cache::SharedWork<LoadedVerdict> live_;
};

}  // namespace scoria::icd
