// The inside of ShaderServices.
#pragma once

#include <mutex>
#include <set>

#include "common/settings/settings.hpp"
#include "icd/caches/verdict_cache.hpp"
#include "icd/shaders/shader_services.hpp"
#include "icd/stages/stage_cache.hpp"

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
  explicit State(const Settings& settings) : home(std::make_shared<CacheHome>(settings)) {}

  const std::shared_ptr<const CacheHome> home;
  StageCache stages;
  VerdictCache verdicts{*home};
  LockedSet<VkValidationCacheEXT> validation_caches;
  LockedSet<Hash128> warned_modules;
};

}  // namespace scoria::icd
