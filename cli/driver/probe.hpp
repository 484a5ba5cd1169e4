// Uses the driver as a program would, through the machine's Vulkan loader.
#pragma once

#include <string>

namespace scoria::cli {

struct ProbeResult {
  std::string loader_version;
  std::string device_version;
};

// Makes a device and a pipeline, which takes both modules and executable memory. Throws with the
// step that failed, and what the loader and the driver said of it.
ProbeResult probe_driver();

}  // namespace scoria::cli
