// `scoria info`: the settings in force, and whether a program could use the driver.
#include <unistd.h>

#include <cstdlib>
#include <filesystem>
#include <iostream>

#include "cli/driver/commands.hpp"
#include "cli/driver/environment.hpp"
#include "cli/driver/probe.hpp"
#include "cli/output.hpp"
#include "common/settings.hpp"

namespace scoria::cli {
namespace {

namespace fs = std::filesystem;

// Whether the folder takes new files, or could be made.
bool is_writable(fs::path folder) {
  std::error_code ignored;
  while (!fs::exists(folder, ignored) && folder.has_relative_path()) folder = folder.parent_path();
  return fs::is_directory(folder, ignored) && access(folder.c_str(), W_OK | X_OK) == 0;
}

std::string describe_cache(const Settings& settings) {
  if (settings.cache_folder.empty()) return "off";
  const fs::path folder = fs::absolute(settings.cache_folder);
  const std::string room = "up to " + format_size(settings.cache_max_bytes);
  return folder.string() + " (" + (is_writable(folder) ? room : "not writable") + ")";
}

std::string describe_tier(Tier tier) {
  std::string text(tier_name(tier));
  if (tier != host_tier()) text.append(" (the CPU has ").append(tier_name(host_tier())) += ')';
  return text;
}

// The probe must really compile, leave no file, and not repeat what was said of a wrong setting.
void isolate_probe(Tier tier) {
  std::vector<std::string> names;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string_view text = *entry;
    if (text.starts_with("SCORIA_")) names.emplace_back(text.substr(0, text.find('=')));
  }
  for (const std::string& name : names) unsetenv(name.c_str());
  setenv("SCORIA_CACHE", "off", 1);
  setenv("SCORIA_ISA", std::string(tier_name(tier)).c_str(), 1);
}

}  // namespace

int describe_driver() {
  const Settings settings = read_settings();
  print_table({{"version", SCORIA_VERSION},
               {"tier", describe_tier(settings.tier)},
               {"threads", std::to_string(settings.threads)},
               {"cache", describe_cache(settings)},
               {"manifest", manifest_path()}});
  std::cout.flush();

  select_scoria();
  isolate_probe(settings.tier);
  const ProbeResult probe = probe_driver();
  std::cout << "\nThe Vulkan " << probe.loader_version << " loader can use Scoria: a Vulkan "
            << probe.device_version << " device was made, and compiled a shader.\n";
  return EXIT_SUCCESS;
}

}  // namespace scoria::cli
