#include "common/system/machine.hpp"

#include <fcntl.h>
#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <charconv>
#include <optional>
#include <string_view>
#include <vector>

#include "common/arithmetic.hpp"

namespace scoria {
namespace {

using Words = std::vector<std::string>;

// Empty if it cannot be read.
std::string read_text(const std::string& path) {
  std::string text;
  const int file = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (file < 0) return text;
  char chunk[4096];
  for (ssize_t size; (size = read(file, chunk, sizeof chunk)) > 0;) text.append(chunk, size);
  close(file);
  return text;
}

Words split(std::string_view text, char separator) {
  Words words;
  for (size_t end; (end = text.find(separator)) != text.npos; text.remove_prefix(end + 1)) {
    words.emplace_back(text.substr(0, end));
  }
  words.emplace_back(text);
  return words;
}

bool lists(std::string_view names, std::string_view name) {
  return std::ranges::count(split(names, ','), name) != 0;
}

// A group's folder is `mount + path`.
struct Cgroup {
  std::string mount;
  std::string path;
};

// mountinfo writes a space, a tab, a newline or a backslash as a backslash and three octal digits.
std::string unescape(std::string text) {
  for (size_t at = 0; (at = text.find('\\', at)) != text.npos && at + 4 <= text.size(); ++at) {
    unsigned code = 0;
    std::from_chars(&text[at + 1], &text[at + 4], code, 8);
    text.replace(at, 4, 1, static_cast<char>(code));
  }
  return text;
}

// For a hierarchy that is not in its usual place, or of which a container sees only a branch.
// `controller` is empty for version 2.
std::optional<Cgroup> find_mounted(const std::string& root, std::string_view controller,
                                   const std::string& path) {
  for (const std::string& line : split(read_text(root + "/proc/self/mountinfo"), '\n')) {
    // ID, parent, device, branch, mount point, ..., type, source, options.
    const Words fields = split(line, ' ');
    if (fields.size() < 10) continue;
    const std::string& type = fields[fields.size() - 3];
    if (controller.empty() ? type != "cgroup2"
                           : type != "cgroup" || !lists(fields.back(), controller)) {
      continue;
    }
    const std::string branch = fields[3] == "/" ? "" : unescape(fields[3]);
    if ((path + '/').starts_with(branch + '/')) {
      return Cgroup{root + unescape(fields[4]), path.substr(branch.size())};
    }
  }
  return std::nullopt;
}

// This process's cgroup folders for a controller, with their ancestors: each may set a limit.
Words cgroup_folders(const std::string& root, std::string_view controller) {
  Words folders;
  for (const std::string& line : split(read_text(root + "/proc/self/cgroup"), '\n')) {
    const Words fields = split(line, ':');
    if (fields.size() < 3 || (!fields[1].empty() && !lists(fields[1], controller))) continue;
    Cgroup group = {root + "/sys/fs/cgroup/" + fields[1],
                    line.substr(fields[0].size() + fields[1].size() + 2)};
    // The table of mounts can be long, so it is read only if need be.
    if (access((group.mount + group.path).c_str(), F_OK) != 0) {
      group = find_mounted(root, fields[1].empty() ? "" : controller, group.path).value_or(group);
    }
    for (auto& [mount, path] = group; path.size() > 1 && path[0] == '/';) {
      folders.push_back(mount + path);
      path.erase(path.rfind('/'));
    }
    folders.push_back(group.mount);
  }
  return folders;
}

// Nothing for "max" and -1, which both mean no limit.
std::optional<uint64_t> parse_limit(std::string_view text) {
  uint64_t value = 0;
  std::from_chars(text.begin(), text.end(), value);
  return value != 0 ? std::optional(value) : std::nullopt;
}

std::optional<uint64_t> cpu_quota(const std::string& folder) {
  Words limit = split(read_text(folder + "/cpu.max"), ' ');
  if (limit.size() != 2) {
    limit = {read_text(folder + "/cpu.cfs_quota_us"), read_text(folder + "/cpu.cfs_period_us")};
  }
  const std::optional<uint64_t> quota_us = parse_limit(limit[0]);
  const std::optional<uint64_t> period_us = parse_limit(limit[1]);
  if (!quota_us || !period_us) return std::nullopt;
  return divide_up(*quota_us, *period_us);
}

// Version 1 names the tightest limit among a group's ancestors, even those that a container hides.
std::optional<uint64_t> hierarchical_memory_limit(const Words& folders) {
  constexpr std::string_view kKey = "hierarchical_memory_limit ";
  for (const std::string& folder : folders) {
    // The statistics are slow to gather, and those of version 2 name no limit.
    if (access((folder + "/cgroup.controllers").c_str(), F_OK) == 0) continue;
    for (const std::string& line : split(read_text(folder + "/memory.stat"), '\n')) {
      if (line.starts_with(kKey)) return parse_limit(line.substr(kKey.size()));
    }
  }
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
    cpus = std::min(cpus, cpu_quota(folder).value_or(cpus));
  }
  return static_cast<uint32_t>(cpus);
}

uint64_t usable_memory_bytes(const std::string& root) {
  uint64_t bytes = static_cast<uint64_t>(sysconf(_SC_PHYS_PAGES)) * sysconf(_SC_PAGESIZE);
  const Words folders = cgroup_folders(root, "memory");
  for (const std::string& folder : folders) {
    // Above memory.high a process is not killed, but is throttled until it hardly runs.
    for (const char* name : {"/memory.max", "/memory.high", "/memory.limit_in_bytes"}) {
      bytes = std::min(bytes, parse_limit(read_text(folder + name)).value_or(bytes));
    }
  }
  return std::min(bytes, hierarchical_memory_limit(folders).value_or(bytes));
}

}  // namespace scoria
