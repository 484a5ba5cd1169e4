// The parts of the latency benchmark; docs/caches.md has the method.
#pragma once

#include <algorithm>
#include <chrono>
#include <string>
#include <vector>

#include "bench/harness/driver.hpp"

namespace scoria::bench {

// Prints how soon each driver draws with warm caches. Ratios are to the first driver.
void compare_warm_starts(const std::vector<harness::Driver>& drivers);

// The child process of that: draws with so many pipelines, and prints its times.
void run_warm_start(uint32_t pipeline_count, const std::string& picture_path);

// Prints how soon each has results with empty caches, in the rows whose names contain `only`.
void compare_cold_starts(const std::vector<harness::Driver>& drivers, const std::string& only);

// A child process of that.
void run_large_shader(const std::string& spirv_path, const std::string& output_path);

// Prints how the cost of Scoria's caches grows with their size.
void measure_scaling(const std::string& manifest);
void measure_disk_scaling(const std::string& manifest);

template <class Work>
double time_ms(Work work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - start)
      .count();
}

inline double median(std::vector<double> values) {
  std::ranges::sort(values);
  return values[values.size() / 2];
}

}  // namespace scoria::bench
