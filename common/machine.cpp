#include "common/machine.hpp"

#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <optional>
#include <vector>

#include "common/arithmetic.hpp"

namespace scoria {
namespace {

// This process's cgroup folders for a controller, with their ancestors: each may set a limit.
std::vector<std::string> cgroup_folders(const std::string& root, const std::string& controller) {
  std::vector<std::string> folders;
  std::ifstream groups(root + "/proc/self/cgroup");
  for (std::string id, controllers, path; std::getline(groups, id, ':') &&
                                          std::getline(groups, controllers, ':') &&
                                          std::getline(groups, path);) {
    const bool unified = controllers.empty();
    if (!unified && ("," + controllers + ",").find("," + controller + ",") == std::string::npos) {
      continue;
    }
    const std::string mount = root + "/sys/fs/cgroup/" + controllers;
    for (; path.size() > 1 && path[0] == '/'; path.erase(path.rfind('/'))) {
      folders.push_back(mount + path);
    }
    folders.push_back(mount);
  }
  return folders;
}

// A file's number at `position`. Nothing for "max" and -1, which both mean no limit.
std::optional<uint64_t> read_limit(const std::string& path, int position = 0) {
  std::ifstream file(path);
  int64_t value = 0;
  for (int i = 0; i <= position; ++i) file >> value;
  if (file && value > 0) return value;
  return std::nullopt;
}

uint32_t affinity_cpus() {
  std::vector<cpu_set_t> sets(8);
  const size_t bytes = sets.size() * sizeof(cpu_set_t);
  if (sched_getaffinity(0, bytes, sets.data()) != 0) return 1;
  return CPU_COUNT_S(bytes, sets.data());
}

}  // namespace

uint32_t usable_cpus(const std::string& root) {
  uint64_t cpus = affinity_cpus();
  for (const std::string& folder : cgroup_folders(root, "cpu")) {
    auto quota = read_limit(folder + "/cpu.max");
    auto period = read_limit(folder + "/cpu.max", 1);
    if (!quota) {
      quota = read_limit(folder + "/cpu.cfs_quota_us");
      period = read_limit(folder + "/cpu.cfs_period_us");
    }
    if (quota && period) cpus = std::min(cpus, divide_up(*quota, *period));
  }
  return static_cast<uint32_t>(cpus);
}

uint64_t usable_memory_bytes(const std::string& root) {
  uint64_t bytes = static_cast<uint64_t>(sysconf(_SC_PHYS_PAGES)) * sysconf(_SC_PAGESIZE);
  for (const std::string& folder : cgroup_folders(root, "memory")) {
    for (const char* name : {"/memory.max", "/memory.limit_in_bytes"}) {
      bytes = std::min(bytes, read_limit(folder + name).value_or(bytes));
    }
  }
  return bytes;
}

}  // namespace scoria
