// `scoria cache build`.
#include <unistd.h>

#include <atomic>
#include <iostream>
#include <mutex>
#include <thread>

#include "cache/module_entry.hpp"
#include "cli/cache/build_plan.hpp"
#include "cli/cache/cache_output.hpp"
#include "cli/cache/commands.hpp"
#include "cli/cache/entry_facts.hpp"
#include "cli/cache/rewrite.hpp"
#include "cli/output.hpp"
#include "common/settings/settings.hpp"
#include "common/settings/spelling.hpp"
#include "compiler/cross_module.hpp"

namespace scoria::cli {
namespace {

// A bar on a terminal. A log gets a line for each tenth, once the work has proved long.
class Progress {
 public:
  explicit Progress(size_t total) : total_(total) {}
  ~Progress() { clear(); }
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;

  void advance(const std::optional<std::string>& warning) {
    constexpr size_t kWidth = 30;
    const std::lock_guard lock(mutex_);
    if (warning) {
      clear();
      complain("warning: " + *warning);
    }
    ++done_;
    const bool ends_tenth = done_ * 10 / total_ != (done_ - 1) * 10 / total_;
    if (!on_terminal_ && !(ends_tenth && std::chrono::steady_clock::now() > quiet_until_)) return;
    const size_t filled = done_ * kWidth / total_;
    std::cerr << (on_terminal_ ? "\r[" : "[") + std::string(filled, '#') +
                     std::string(kWidth - filled, '.') + "] " + std::to_string(done_) + " of " +
                     std::to_string(total_) + (on_terminal_ ? "" : "\n");
  }

 private:
  void clear() const {
    if (on_terminal_ && done_ != 0) std::cerr << "\r\x1b[K";
  }

  const size_t total_;
  const bool on_terminal_ = isatty(STDERR_FILENO) != 0;
  const std::chrono::steady_clock::time_point quiet_until_ =
      std::chrono::steady_clock::now() + std::chrono::seconds(2);
  std::mutex mutex_;
  size_t done_ = 0;
};

// The same entry as the driver would store.
cache::Bytes make_entry_for(const BuildTask& task) {
  const std::optional<std::vector<uint32_t>> spirv = cache::read_module(task.module);
  if (!spirv) throw std::runtime_error("it is damaged");
  if (!task.stage) {
    return cache::make_verdict_entry({task.module_hash, validator_module().validate(*spirv)},
                                     validator::validator_identity());
  }
  compiler::Compilation result =
      compiler_module_for(task.stage->tier).compile(*spirv, *task.stage, {});
  if (result.status == compiler::Status::kOutOfMemory) throw std::bad_alloc();
  if (result.status != compiler::Status::kSuccess) throw std::runtime_error(result.message);
  return cache::make_code_entry(*task.stage, compiler::compiler_identity(),
                                std::move(result.binary));
}

// Gives the number that failed.
uint64_t run_tasks(std::span<const BuildTask> tasks, cache::Store& store) {
  for (const BuildTask& task : tasks) {  // A missing library is one error, before any work.
    if (task.stage) compiler_module_for(task.stage->tier);
  }
  Progress progress(tasks.size());
  std::atomic<size_t> taken = 0;
  std::atomic<uint64_t> failed = 0;
  const auto work = [&] {
    for (size_t i = 0; (i = taken++) < tasks.size();) {
      auto failure = failure_of(
          "its code", [&] { store.insert(cache::EntryView::trust(make_entry_for(tasks[i]))); });
      if (failure) {
        failure = "cannot build from module " + to_hex(tasks[i].module_hash) + ": " + *failure;
        ++failed;
      }
      progress.advance(failure);
    }
  };
  {
    std::vector<std::jthread> helpers(std::min<size_t>(read_settings().threads - 1, tasks.size()));
    for (std::jthread& helper : helpers) helper = std::jthread(work);
    work();
  }
  return failed;
}

int build(Rewrite rewrite, std::span<const Tier> tiers) {
  rewrite.prepare = [&](Collection& all) {
    const BuildPlan plan = plan_build(all, tiers);
    const uint64_t failed = run_tasks(plan.tasks, all.entries);
    std::ostream& report = report_on(rewrite.output);
    report << "built " << count_entries(plan.tasks.size() - failed) << "; " << plan.up_to_date
           << " up to date";
    if (failed != 0) report << "; " << failed << " failed";
    if (plan.without_module != 0)
      report << "; " << plan.without_module << " kept as they are, for want of their modules";
    report << std::endl;
  };
  return run_rewrite(rewrite);
}

}  // namespace

int run_build(const BuildOptions& options) {
  std::vector<Tier> tiers;
  for (const std::string& name : options.tiers) tiers.push_back(parse_tier(name).value());
  const std::vector<std::string> inputs =
      options.inputs.empty() ? std::vector{default_folder()} : options.inputs;
  if (options.output) return build({*options.output, inputs, options.kind}, tiers);

  int status = EXIT_SUCCESS;
  for (const std::string& path : inputs) {
    const auto failure = failure_of(path, [&] {
      if (path != kStandardStream && access(path.c_str(), F_OK) != 0)
        throw std::system_error(cache::last_error(), path);
      status = std::max(status, build({path, {path}, options.kind}, tiers));
    });
    if (!failure) continue;
    complain(*failure);
    status = EXIT_FAILURE;
  }
  return status;
}

}  // namespace scoria::cli
