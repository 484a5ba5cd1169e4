// How much of the machine this process may use, inside a container too.
#pragma once

#include <cstdint>
#include <string>

namespace scoria {

// The CPUs of the affinity mask, capped by the cgroup quota. `root` holds proc/ and sys/.
uint32_t usable_cpus(const std::string& root = "/");

// Physical memory, capped by the tightest limit of the cgroup and its ancestors.
uint64_t usable_memory_bytes(const std::string& root = "/");

}  // namespace scoria
