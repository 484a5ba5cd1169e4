// The SCORIA_* environment variables; docs/settings.md describes them.
#pragma once

#include <array>
#include <chrono>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "common/system/tier.hpp"

namespace scoria {

// When a stage gets machine code. Until then it is interpreted.
enum class CompileTime : uint8_t { kWhenWorthIt, kAtCreation, kNever };

struct Settings {
  Tier tier = Tier::kBaseline;  // The host's tier, capped by SCORIA_ISA.
  uint32_t threads = 1;
  std::chrono::nanoseconds timeout{0};  // For the work of one submission; zero is no limit.
  std::string cache_folder;             // The one that is written to. Empty if there is none.
  std::vector<std::string> read_only_caches;
  bool caches_keep_modules = true;
  uint64_t cache_max_bytes = uint64_t{1} << 30;  // UINT64_MAX is no limit.
  uint64_t decoded_max_bytes = uint64_t{256} << 20;
  CompileTime compile = CompileTime::kWhenWorthIt;
  bool strict_validation = false;
  bool print_statistics = false;
  std::string frames_folder;  // Empty when presented frames are not saved.
  std::array<uint8_t, 4> conformance_version = {};

  // SCORIA_DEBUG
  bool dump_ir = false;
  bool dump_llvm = false;
  bool dump_assembly = false;
  bool write_perf_map = false;
};

// Reads the environment. A wrong value keeps its default, and gets one line on stderr that lists
// the right ones.
Settings read_settings();

std::vector<std::string_view> setting_names();

}  // namespace scoria
