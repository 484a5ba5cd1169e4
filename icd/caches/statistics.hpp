// The counts that SCORIA_STATS prints.
#pragma once

#include <array>
#include <atomic>
#include <cstdint>

#include "common/system/stopwatch.hpp"
#include "compiler/compiler_api.hpp"

namespace scoria::icd {

// Where a stage or a verdict came from.
enum class Source : uint8_t {
  kApplicationCache,
  kLiveObject,  // A pipeline or a shader module, or another thread that was making one.
  kDisk,
  kMiss,  // The compiler or the validator ran.
};

struct CacheStatistics {
  std::array<std::atomic<uint64_t>, 4> by_source = {};
  std::atomic<uint64_t> work_ns{0};
  std::atomic<uint64_t> failed_writes{0};

  void count(Source source) { ++by_source[static_cast<size_t>(source)]; }
};

// Of the whole process, so that a program which never destroys its device is counted too.
struct Statistics {
  CacheStatistics stages;
  CacheStatistics verdicts;
  std::array<std::atomic<uint64_t>, compiler::kPhaseCount> phase_ns = {};
  std::atomic<uint64_t> drafts{0};
  std::atomic<uint64_t> compilations{0};
  std::atomic<bool> wanted{false};

  void count_phases(const compiler::PhaseTimes& times);

  // If wanted, prints what has been counted since the last time. Unloading the driver does too.
  void print();
};

Statistics& statistics();

}  // namespace scoria::icd
