#include "icd/caches/verdict_cache.hpp"

#include "cache/verdict_entry.hpp"
#include "common/system/float_state.hpp"
#include "compiler/modules.hpp"
#include "icd/caches/statistics.hpp"

namespace scoria::icd {
namespace {

using Loaded = std::shared_ptr<const LoadedVerdict>;

// Null for an entry that is not a sound one of that name.
Loaded load(cache::ByteSpan entry, const cache::EntryName& name) {
  const auto view = cache::EntryView::trust(entry);
  auto payload = view.name() == name ? cache::read_verdict_payload(view) : std::nullopt;
  if (!payload) return nullptr;
  return std::make_shared<LoadedVerdict>(
      LoadedVerdict{{entry.begin(), entry.end()}, std::move(payload->record)});
}

cache::Bytes validate(std::span<const uint32_t> spirv, const Hash128& hash) {
  const FloatStateScope float_state(FloatStateScope::Denormals::kKeep);
  const Stopwatch stopwatch;
  cache::Bytes entry = cache::make_verdict_entry({hash, validator_module().validate(spirv)},
                                                 validator::validator_identity());
  statistics().verdicts.work_ns += stopwatch.elapsed_ns();
  return entry;
}

}  // namespace

Loaded VerdictCache::get(const SpirvCode& module, const cache::Store* application) {
  const cache::EntryName name =
      cache::verdict_entry_name(module.hash, validator::validator_identity());
  const auto kept = application != nullptr ? application->find(name.key) : std::nullopt;
  Source source = kept ? Source::kApplicationCache : Source::kLiveObject;
  Loaded verdict = live_.find_or_make(name.key, [&] {
    if (Loaded found = kept ? load(kept->bytes(), name) : nullptr) return found;
    source = Source::kDisk;
    const std::optional<cache::Bytes> stored = home_.find(name, module.hash);
    if (Loaded found = stored ? load(*stored, name) : nullptr) return found;

    // New work is loaded from its entry too, so a miss and a hit cannot behave differently.
    source = Source::kMiss;
    const cache::Bytes entry = validate(module.words, module.hash);
    home_.store(entry, module, statistics().verdicts);
    if (Loaded made = load(entry, name)) return made;
    throw std::runtime_error("a new cache entry cannot be read back");
  });
  statistics().verdicts.count(source);
  return verdict;
}

}  // namespace scoria::icd
