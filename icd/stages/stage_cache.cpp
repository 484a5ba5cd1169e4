#include "icd/stages/stage_cache.hpp"

#include "cache/module_entry.hpp"
#include "compiler/modules.hpp"
#include "icd/caches/cache_objects.hpp"
#include "icd/stages/stage_compilation.hpp"

namespace scoria::icd {
namespace {

using Origin = LiveStage::Origin;

std::optional<cache::Bytes> find_in(const PipelineCache* application,
                                    const cache::EntryName& name) {
  const auto entry = application != nullptr ? application->store().find(name.key) : std::nullopt;
  if (!entry || entry->name() != name) return std::nullopt;
  return cache::Bytes(entry->bytes().begin(), entry->bytes().end());
}

// A system that can never run machine code is better told so than left to run slowly.
void check_that_code_can_run(const CacheHome& home) {
  if (home.can_run_code || home.settings.compile == CompileTime::kNever) return;
  const std::byte nothing{};
  const ExecutableMemory trial({&nothing, 1});
  home.can_run_code = true;
}

// Code from anywhere is better than a draft.
StageCache::Found load(const Origin& wanted, const PipelineCache* application) {
  for (const cache::EntryName& name : {wanted.name, cache::as_draft(wanted.name)}) {
    const bool is_draft = name.kind == cache::EntryKind::kDraft;
    const CompileTime time = wanted.home->settings.compile;
    if (is_draft && time == CompileTime::kAtCreation) continue;
    for (const Source source : {Source::kApplicationCache, Source::kDisk}) {
      auto entry = source == Source::kDisk ? wanted.home->find(name, wanted.key.module_hash)
                                           : find_in(application, name);
      if (!entry) continue;
      if (is_draft) check_that_code_can_run(*wanted.home);
      Origin origin = wanted;
      if (is_draft && !origin.spirv) origin.spirv = find_module(wanted, application);
      if (auto stage = LiveStage::load(std::move(origin), std::move(*entry), false)) {
        return {std::move(stage), source};
      }
    }
  }
  return {};
}

// New work is loaded from its entry too, so a miss and a hit cannot behave differently.
std::shared_ptr<const LiveStage> work(const Origin& wanted) {
  if (wanted.home->settings.compile == CompileTime::kWhenWorthIt) {
    require_module(kCompilerFile);
    check_that_code_can_run(*wanted.home);
  }
  const bool is_eager = wanted.home->settings.compile == CompileTime::kAtCreation;
  cache::Bytes entry = is_eager ? make_code_entry(wanted.spirv->words, wanted.key)
                                : make_draft_entry(wanted.spirv->words, wanted.key);
  wanted.home->store(entry, *wanted.spirv, statistics().stages);
  auto stage = LiveStage::load(wanted, std::move(entry), true);
  if (!stage) throw std::runtime_error("a new cache entry cannot be read back");
  return stage;
}

}  // namespace

SharedSpirv find_module(const Origin& wanted, const PipelineCache* application) {
  const cache::EntryName name = cache::module_entry_name(wanted.key.module_hash);
  std::optional<cache::Bytes> entry = find_in(application, name);
  if (!entry) entry = wanted.home->disk.find(name);
  auto words = entry ? cache::read_module(cache::EntryView::trust(*entry)) : std::nullopt;
  return words ? std::make_shared<SpirvCode>(std::move(*words), wanted.key.module_hash) : nullptr;
}

StageCache::Found StageCache::find(const Origin& wanted, const PipelineCache* application) {
  const Hash128& key = wanted.name.key;
  Found found{live_.find(key), Source::kLiveObject};
  if (!found.stage) {
    found = load(wanted, application);
    if (found.stage) found.stage = live_.share(key, std::move(found.stage));
  } else if (application != nullptr && application->has(key)) {
    found.source = Source::kApplicationCache;
    if (const auto entry = application->store().find(key)) found.stage->offer(*entry);
  }
  if (found.stage) statistics().stages.count(found.source);
  return found;
}

StageCache::Found StageCache::make(const Origin& wanted, const PipelineCache* application) {
  Source source = Source::kLiveObject;
  auto stage = live_.find_or_make(wanted.name.key, [&] {
    // Another thread may have made the entry, and let go of it, since the caller looked.
    const Found found = load(wanted, application);
    source = found.source;
    return found.stage ? found.stage : work(wanted);
  });
  statistics().stages.count(source);
  return {std::move(stage), source};
}

std::shared_ptr<const LiveStage> StageCache::adopt(const Origin& wanted, cache::EntryView entry) {
  if (entry.name() != wanted.name) return nullptr;
  auto stage = LiveStage::load(wanted, {entry.bytes().begin(), entry.bytes().end()}, false);
  if (!stage) return nullptr;
  stage = live_.share(wanted.name.key, std::move(stage));
  stage->offer(entry);
  statistics().stages.count(Source::kApplicationCache);
  return stage;
}

}  // namespace scoria::icd
