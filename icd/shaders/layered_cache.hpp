// The places where stages and verdicts are looked for, in order, before any work is done.
#pragma once

#include "cache/disk_cache.hpp"
#include "cache/shared_work.hpp"
#include "cache/store.hpp"
#include "common/assert.hpp"
#include "common/float_state.hpp"
#include "icd/shaders/statistics.hpp"

namespace scoria::icd {

// T is an entry made ready for use. It keeps the entry's bytes in its member `entry`, and
// T::load(entry, name) gives null for an entry that is not a sound one of that name.
template <class T>
class LayeredCache {
 public:
  struct Found {
    std::shared_ptr<const T> value;
    Source source = Source::kMiss;
  };

  LayeredCache(const cache::DiskCache& disk, CacheStatistics& counts)
      : disk_(disk), counts_(counts) {}

  // Neither works nor waits for work. `application` may be null.
  Found find(const cache::EntryName& name, const cache::Store* application) {
    Found found;
    if (auto live = live_.find(name.key)) {
      const bool also_there = application != nullptr && application->find(name.key);
      found = {std::move(live), also_there ? Source::kApplicationCache : Source::kLiveObject};
    } else {
      found = load(name, application);
      if (found.value) found.value = live_.share(name.key, std::move(found.value));
    }
    if (found.value) counts_.count(found.source);
    return found;
  }

  // For when find() has failed: waits for a thread that is making the entry, or else calls
  // make_entry(). The application's cache is left to the caller, on whose thread it may allocate.
  template <class MakeEntry>
  Found make(const cache::EntryName& name, const cache::Store* application, MakeEntry make_entry) {
    Source source = Source::kLiveObject;
    auto value = live_.find_or_make(name.key, [&] {
      // Another thread may have made the entry, and let go of it, since the caller looked.
      Found found = load(name, application);
      source = found.source;
      return found.value ? found.value : work(name, make_entry);
    });
    counts_.count(source);
    return {std::move(value), source};
  }

 private:
  Found load(const cache::EntryName& name, const cache::Store* application) const {
    if (const auto entry = application != nullptr ? application->find(name.key) : std::nullopt) {
      if (auto value = T::load({entry->bytes().begin(), entry->bytes().end()}, name)) {
        return {std::move(value), Source::kApplicationCache};
      }
    }
    if (std::optional<cache::Bytes> entry = disk_.find(name.key)) {
      if (auto value = T::load(std::move(*entry), name)) return {std::move(value), Source::kDisk};
    }
    return {};
  }

  // New work is loaded from its entry too, so a miss and a hit cannot behave differently.
  template <class MakeEntry>
  std::shared_ptr<const T> work(const cache::EntryName& name, MakeEntry& make_entry) {
    const FloatStateScope float_state(FloatStateScope::Denormals::kKeep);
    const Stopwatch stopwatch;
    std::shared_ptr<const T> value = T::load(make_entry(), name);
    counts_.work_ns += stopwatch.elapsed_ns();
    if (!value) throw std::runtime_error("a new cache entry cannot be read back");
    SCORIA_ASSERT(cache::EntryView::trust(value->entry).name() == name);
    if (disk_.is_on() && !disk_.insert(cache::EntryView::trust(value->entry))) {
      ++counts_.failed_writes;
    }
    return value;
  }

  const cache::DiskCache& disk_;
  CacheStatistics& counts_;
  cache::SharedWork<T> live_;
};

}  // namespace scoria::icd
