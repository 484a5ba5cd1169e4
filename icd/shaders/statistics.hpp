// The counts that SCORIA_STATS prints.
#pragma once

#include <array>
#include <atomic>
#include <chrono>
#include <cstdint>

namespace scoria::icd {

// Where a stage or a verdict came from.
enum class Source : uint8_t {
  kApplicationCache,
  kLiveObject,  // A pipeline or a shader module, or another thread that was making one.
  kDisk,
  kMiss,  // The compiler or the validator ran.
};

class Stopwatch {
 public:
  uint64_t elapsed_ns() const {
    return std::chrono::nanoseconds(std::chrono::steady_clock::now() - start_).count();
  }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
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
  std::atomic<bool> wanted{false};

  // If wanted, prints what has been counted since the last time. Unloading the driver does too.
  void print();
};

Statistics& statistics();

}  // namespace scoria::icd
