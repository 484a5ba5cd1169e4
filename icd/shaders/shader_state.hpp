// The inside of ShaderServices.
#pragma once

#include <mutex>
#include <set>

#include "common/settings.hpp"
#include "icd/shaders/layered_cache.hpp"
#include "icd/shaders/loaded_stage.hpp"
#include "icd/shaders/loaded_verdict.hpp"
#include "icd/shaders/shader_services.hpp"

namespace scoria::icd {

template <class T>
class LockedSet {
 public:
  // Tells whether the value is new.
  bool insert(const T& value) {
    const std::lock_guard lock(mutex_);
    return values_.insert(value).second;
  }
  void erase(const T& value) {
    const std::lock_guard lock(mutex_);
    values_.erase(value);
  }
  bool contains(const T& value) {
    const std::lock_guard lock(mutex_);
    return values_.contains(value);
  }

 private:
  std::mutex mutex_;
  std::set<T> values_;
};

struct ShaderServices::State {
  explicit State(const Settings& settings)
      : disk(settings.cache_folder, settings.cache_max_bytes) {}

  cache::DiskCache disk;
  LayeredCache<LoadedStage> stages{disk, statistics().stages};
  LayeredCache<LoadedVerdict> verdicts{disk, statistics().verdicts};
  LockedSet<VkValidationCacheEXT> validation_caches;
  LockedSet<Hash128> warned_modules;
};

}  // namespace scoria::icd
