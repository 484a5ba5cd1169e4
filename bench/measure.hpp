// Times one scene on one driver, in a process that does nothing else.
#pragma once

#include <string>
#include <vector>

#include "bench/harness/driver.hpp"
#include "bench/scenes/scene.hpp"

namespace scoria::bench {

using harness::Driver;

struct Method {
  Size size;
  double seconds = 1;  // Runs go on for this long, or up to three times as long to get three.
  bool validate = false;
  bool cpu_time = false;
  bool fastest = false;  // Report the fastest run instead of the median one.
};

struct Figures {
  double milliseconds = 0;
  double work = 0;
  double peak_mebibytes = 0;
  uint32_t runs = 0;  // Zero if the driver lacks what the scene needs.
  char device_name[VK_MAX_PHYSICAL_DEVICE_NAME_SIZE] = {};
};

struct Measurement {
  Figures figures;
  Output output;
  std::string error;  // Empty on success.
};

// Starts this program again with --worker, and passes on what it prints.
Measurement measure_in_worker(const Scene& scene, const Driver& driver, const Method& method);

// The worker's side: measures on the loader's first device, and writes the file that the other
// side reads.
void work(const Scene& scene, const Method& method, const std::string& result_path);

}  // namespace scoria::bench
