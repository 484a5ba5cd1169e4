#include "icd/caches/statistics.hpp"

#include <cinttypes>
#include <cstdio>

namespace scoria::icd {
namespace {

constinit Statistics process_statistics;

void print_line(const char* subject, const char* work, CacheStatistics& counts) {
  const auto take = [&](Source source) {
    return counts.by_source[static_cast<size_t>(source)].exchange(0);
  };
  const uint64_t application = take(Source::kApplicationCache);
  const uint64_t live = take(Source::kLiveObject);
  const uint64_t disk = take(Source::kDisk);
  const uint64_t misses = take(Source::kMiss);
  if (application + live + disk + misses == 0) return;
  std::fprintf(stderr,
               "scoria: %s: %" PRIu64 " hits (%" PRIu64 " application, %" PRIu64 " live, %" PRIu64
               " disk), %" PRIu64 " misses, %s time %.1f ms\n",
               subject, application + live + disk, application, live, disk, misses, work,
               static_cast<double>(counts.work_ns.exchange(0)) / 1e6);
  if (const uint64_t failed = counts.failed_writes.exchange(0)) {
    std::fprintf(stderr, "scoria: %s: %" PRIu64 " could not be written to the disk cache\n",
                 subject, failed);
  }
}

void print_phases(Statistics& counts) {
  const uint64_t drafts = counts.drafts.exchange(0);
  const uint64_t compilations = counts.compilations.exchange(0);
  if (drafts + compilations == 0) return;
  const auto take_ms = [&](compiler::Phase phase) {
    return static_cast<double>(counts.phase_ns[phase].exchange(0)) / 1e6;
  };
  std::fprintf(stderr,
               "scoria: compiler: %" PRIu64 " drafted, %" PRIu64
               " compiled; translate %.1f ms, "
               "optimise %.1f ms, draft %.1f ms, LLVM IR %.1f ms, machine code %.1f ms\n",
               drafts, compilations, take_ms(compiler::kTranslate), take_ms(compiler::kOptimize),
               take_ms(compiler::kDraft), take_ms(compiler::kWiden), take_ms(compiler::kMakeCode));
}

[[gnu::destructor]] void print_at_unload() { process_statistics.print(); }

}  // namespace

void Statistics::print() {
  if (!wanted) return;
  print_line("stages", "compile", stages);
  print_line("verdicts", "validation", verdicts);
  print_phases(*this);
}

void Statistics::count_phases(const compiler::PhaseTimes& times) {
  ++(times[compiler::kMakeCode] != 0 ? compilations : drafts);
  for (size_t i = 0; i < times.size(); ++i) phase_ns[i] += times[i];
}

Statistics& statistics() { return process_statistics; }

}  // namespace scoria::icd
