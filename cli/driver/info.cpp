// `scoria info`: the settings in force, and whether a program could use the driver.
#include <unistd.h>

#include <cstdlib>
#include <filesystem>
#include <iostream>
#include <sstream>

#include "cli/driver/commands.hpp"
#include "cli/driver/environment.hpp"
#include "cli/driver/probe.hpp"
#include "cli/driver/unknown_settings.hpp"
#include "cli/output.hpp"
#include "common/settings/settings.hpp"

namespace scoria::cli {
namespace {

namespace fs = std::filesystem;

// Whether the folder takes new files, or could be made.
bool is_writable(fs::path folder) {
  std::error_code ignored;
  while (!fs::exists(folder, ignored) && folder.has_relative_path()) folder = folder.parent_path();
  return fs::is_directory(folder, ignored) && access(folder.c_str(), W_OK | X_OK) == 0;
}

std::string describe_folder(const std::string& name, const std::string& note) {
  const fs::path folder = fs::absolute(name);
  return folder.string() + (is_writable(folder) ? note : " (not writable)");
}

std::string describe_cache(const Settings& settings) {
  if (settings.cache_folder.empty()) return "off";
  const uint64_t limit = settings.cache_max_bytes;
  return describe_folder(settings.cache_folder, limit == UINT64_MAX
                                                    ? " (no limit)"
                                                    : " (up to " + format_size(limit) + ")");
}

std::string describe_tier(Tier tier) {
  std::string text(tier_name(tier));
  if (tier != host_tier()) text.append(" (the CPU has ").append(tier_name(host_tier())) += ')';
  return text;
}

std::string describe_timeout(std::chrono::duration<double> timeout) {
  std::ostringstream text;
  text << timeout.count() << " s";
  return text.str();
}

std::string describe_debug(const Settings& settings) {
  std::string text;
  for (const auto& [is_on, word] : {std::pair{settings.dump_ir, "ir"},
                                    {settings.dump_llvm, "llvm"},
                                    {settings.dump_assembly, "asm"},
                                    {settings.write_perf_map, "perf"}}) {
    if (is_on) text.append(text.empty() ? "" : ",").append(word);
  }
  return text;
}

std::string describe_version(const std::array<uint8_t, 4>& version) {
  std::string text;
  for (const uint8_t part : version) text.append(text.empty() ? "" : ".") += std::to_string(part);
  return text;
}

// What is off by default has a row only when it is on.
void print_settings(const Settings& settings) {
  std::vector<std::vector<std::string>> rows = {{"version", SCORIA_VERSION},
                                                {"tier", describe_tier(settings.tier)},
                                                {"threads", std::to_string(settings.threads)},
                                                {"cache", describe_cache(settings)}};
  for (const std::string& path : settings.read_only_caches) {
    rows.push_back(
        {"read-only cache", fs::absolute(path).string() + (fs::exists(path) ? "" : " (missing)")});
  }
  if (!settings.caches_keep_modules) rows.push_back({"cached modules", "off"});
  if (settings.timeout.count() != 0)
    rows.push_back({"timeout", describe_timeout(settings.timeout)});
  if (settings.compile != CompileTime::kWhenWorthIt) {
    rows.push_back({"compile", settings.compile == CompileTime::kNever ? "never" : "eager"});
  }
  if (settings.strict_validation) rows.push_back({"validate", "strict"});
  if (settings.print_statistics) rows.push_back({"stats", "on"});
  if (const std::string debug = describe_debug(settings); !debug.empty()) {
    rows.push_back({"debug", debug});
  }
  if (!settings.frames_folder.empty()) {
    rows.push_back({"frames", describe_folder(settings.frames_folder, "")});
  }
  if (settings.conformance_version != Settings().conformance_version) {
    rows.push_back({"conformance", describe_version(settings.conformance_version)});
  }
  rows.push_back({"manifest", manifest_path()});
  print_table(rows);
}

// The probe must really compile, leave no file, and not repeat what was said of a wrong setting.
void isolate_probe(Tier tier) {
  for (const std::string& name : scoria_variables()) unsetenv(name.c_str());
  setenv("SCORIA_CACHE", "off", 1);
  setenv("SCORIA_COMPILE", "eager", 1);
  setenv("SCORIA_ISA", std::string(tier_name(tier)).c_str(), 1);
}

}  // namespace

int describe_driver() {
  const Settings settings = read_settings();
  complain_of_unknown_settings();
  print_settings(settings);
  std::cout << "\nBuilt with Vulkan-Headers " SCORIA_VULKAN_HEADERS_VERSION
               ", SPIRV-Headers " SCORIA_SPIRV_HEADERS_VERSION
               " and SPIRV-Tools " SCORIA_SPIRV_TOOLS_VERSION ".\n"
            << std::flush;

  select_scoria();
  isolate_probe(settings.tier);
  const ProbeResult probe = probe_driver();
  std::cout << "The Vulkan " << probe.loader_version << " loader can use Scoria: a Vulkan "
            << probe.device_version << " device was made, and compiled a shader.\n";
  return EXIT_SUCCESS;
}

}  // namespace scoria::cli
