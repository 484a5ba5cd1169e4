// What a device's stages and verdicts need of it. Stages may outlive it, while they are compiled.
#pragma once

#include "cache/disk_cache.hpp"
#include "common/settings/settings.hpp"
#include "icd/caches/statistics.hpp"
#include "icd/shaders/spirv_code.hpp"

namespace scoria::icd {

struct CacheHome {
  explicit CacheHome(const Settings& given)
      : settings(given), disk(given.cache_folder, given.cache_max_bytes, given.read_only_caches) {}

  // A module goes with whatever is made from it, and is used whenever that is. So it is evicted
  // last.
  std::optional<cache::Bytes> find(const cache::EntryName& name, const Hash128& module) const;
  // A failure is only counted.
  void store(cache::ByteSpan entry, const SpirvCode& module, CacheStatistics& counts) const;

  const Settings settings;
  const cache::DiskCache disk;
  mutable std::atomic<bool> can_run_code = false;  // As far as is known.
};

}  // namespace scoria::icd
