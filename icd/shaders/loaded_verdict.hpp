// A validation record, shared by the shader modules that have the same code.
#pragma once

#include <memory>

#include "cache/verdict_entry.hpp"

namespace scoria::icd {

struct LoadedVerdict {
  static std::shared_ptr<const LoadedVerdict> load(cache::Bytes entry,
                                                   const cache::EntryName& name) {
    const auto view = cache::EntryView::trust(entry);
    auto payload = view.name() == name ? cache::read_verdict_payload(view) : std::nullopt;
    if (!payload) return nullptr;
    return std::make_shared<LoadedVerdict>(
        LoadedVerdict{std::move(entry), std::move(payload->record)});
  }

  cache::Bytes entry;  // For the validation caches that ask for this verdict later.
  ValidationRecord record;
};

}  // namespace scoria::icd
