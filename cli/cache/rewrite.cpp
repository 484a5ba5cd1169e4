#include "cli/cache/rewrite.hpp"

#include <filesystem>

#include "cli/cache/cache_output.hpp"
#include "cli/output.hpp"

namespace scoria::cli {
namespace {

namespace fs = std::filesystem;

// A file that is to be mounted must exist, so an empty one is a first run too.
bool holds_nothing_yet(const std::string& path) {
  return !fs::exists(path) || (fs::is_regular_file(path) && fs::is_empty(path));
}

}  // namespace

int run_rewrite(const Rewrite& rewrite) {
  const std::string& output = rewrite.output;
  if (output.empty()) throw std::runtime_error("the output's name is empty");
  Collection all;
  bool is_input = false;
  for (const std::string& path : rewrite.inputs) {
    is_same_file(path, output) ? void(is_input = true) : all.read_or_skip(path);
  }
  const auto read_output = [&] {
    if (!is_input || holds_nothing_yet(output)) return;
    if (const auto failure = failure_of(output, [&] { all.read(output); }))
      throw std::runtime_error(*failure);
  };
  if (rewrite.prepare) {
    read_output();
    choose_form(output, rewrite.kind, all);  // Rather than fail after the work.
    rewrite.prepare(all);
  }

  const RewriteLock lock(output);
  if (!rewrite.prepare || !is_folder(output)) read_output();
  if (all.inputs.empty()) {
    complain("there is nothing to write to " + output + ": no input could be read");
    return all.has_skipped_input ? EXIT_FAILURE : EXIT_SUCCESS;
  }
  if (rewrite.finish) rewrite.finish(all);
  if (all.count_entries() == 0 && all.uses.all().empty())
    complain("warning: found nothing to merge: the inputs have no entries");
  write_collection(output, choose_form(output, rewrite.kind, all), all);
  return all.has_skipped_input ? EXIT_FAILURE : EXIT_SUCCESS;
}

}  // namespace scoria::cli
