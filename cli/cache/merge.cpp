// `scoria cache merge`.
#include "cli/cache/commands.hpp"
#include "cli/cache/rewrite.hpp"

namespace scoria::cli {

int run_merge(const MergeOptions& options) {
  Rewrite rewrite{options.output, options.inputs, options.kind};
  if (!options.used_by) return run_rewrite(rewrite);

  const cache::UseTimes used =
      read_cache(*options.used_by, [](cache::EntryView, const auto*) {}).uses;
  rewrite.finish = [&](Collection& all) {
    const auto is_unused = [&](const Hash128& key) { return used.find(key) == nullptr; };
    all.entries.forget_if(is_unused);
    std::erase_if(all.uses.all(), [&](const auto& use) { return is_unused(use.first); });
    all.uses.note_all(used);
  };
  return run_rewrite(rewrite);
}

}  // namespace scoria::cli
