#include "icd/caches/cache_home.hpp"

#include "cache/module_entry.hpp"

namespace scoria::icd {

std::optional<cache::Bytes> CacheHome::find(const cache::EntryName& name,
                                            const Hash128& module) const {
  std::optional<cache::Bytes> entry = disk.find(name);
  if (entry) disk.note_use(cache::module_entry_name(module).key);
  return entry;
}

void CacheHome::store(cache::ByteSpan entry, const SpirvCode& module,
                      CacheStatistics& counts) const {
  if (!disk.is_writable()) return;
  if (!disk.insert(cache::EntryView::trust(entry))) return void(++counts.failed_writes);
  const cache::EntryName name = cache::module_entry_name(module.hash);
  if (!settings.caches_keep_modules || module.was_offered_to_disk.exchange(true)) {
    disk.note_use(name.key);
  } else if (!disk.find(name)) {
    disk.insert(cache::EntryView::trust(cache::make_module_entry(module.words)));
  }
}

}  // namespace scoria::icd
