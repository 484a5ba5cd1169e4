// `scoria cache ...`. Each command returns its exit status, or throws with a message for the user.
#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace scoria::cli {

struct InspectOptions {
  std::vector<std::string> paths;
  bool json = false;
};
int run_info(const InspectOptions& options);
int run_list(const InspectOptions& options);
int run_verify(const InspectOptions& options);

struct ShowOptions {
  std::string path;
  std::string key;
};
int run_show(const ShowOptions& options);

struct MergeOptions {
  std::string output;
  std::vector<std::string> inputs;
  std::string kind;
  std::optional<std::string> used_by;
};
int run_merge(const MergeOptions& options);

struct BuildOptions {
  std::optional<std::string> output;
  std::vector<std::string> inputs;
  std::string kind;
  std::vector<std::string> tiers;  // Empty for those that the inputs have.
};
int run_build(const BuildOptions& options);

struct PruneOptions {
  std::optional<std::string> path;
  uint64_t max_bytes = UINT64_MAX;
  std::optional<std::chrono::nanoseconds> max_age;
  std::vector<std::string> tiers;  // Empty for all.
  bool keep_other_builds = false;
  bool drop_modules = false;
  bool dry_run = false;
};
int run_prune(const PruneOptions& options);

}  // namespace scoria::cli
