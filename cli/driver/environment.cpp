#include "cli/driver/environment.hpp"

#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <stdexcept>
#include <system_error>

#include "common/settings/spelling.hpp"
#include "common/system/lazy_module.hpp"

namespace scoria::cli {

std::string manifest_path() { return path_beside_self("scoria_icd.json"); }

void select_scoria() {
  const std::string manifest = manifest_path();
  for (const std::string& path : {manifest, path_beside_self("libvulkan_scoria.so")}) {
    if (access(path.c_str(), R_OK) != 0) {
      throw std::system_error(errno, std::generic_category(), "cannot read " + path);
    }
  }
  if (manifest.find(':') != std::string::npos) {
    throw std::runtime_error("the Vulkan loader would split " + manifest +
                             " at its colon; move Scoria to a path without one");
  }
  // Older loaders know only the second, and newer ones prefer the first.
  setenv("VK_DRIVER_FILES", manifest.c_str(), 1);
  setenv("VK_ICD_FILENAMES", manifest.c_str(), 1);
  // A job that chose its last driver with these filters would hide this one.
  unsetenv("VK_LOADER_DRIVERS_SELECT");
  unsetenv("VK_LOADER_DRIVERS_DISABLE");
}

void select_zink() {
  setenv("LIBGL_ALWAYS_SOFTWARE", "1", 1);
  setenv("GALLIUM_DRIVER", "zink", 1);
  setenv("MESA_LOADER_DRIVER_OVERRIDE", "zink", 1);
}

std::vector<std::string> scoria_variables() {
  constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";  // It may start an env file.
  std::vector<std::string> names;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string_view text = *entry;
    const std::string_view name = text.substr(0, text.find('='));
    const size_t start = name.starts_with(kByteOrderMark) ? kByteOrderMark.size() : 0;
    if (lower_case(trim(name.substr(start))).starts_with("scoria_")) names.emplace_back(name);
  }
  std::ranges::sort(names);
  return names;
}

}  // namespace scoria::cli
