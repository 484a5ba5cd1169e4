#include "bench/harness/driver.hpp"

#include <filesystem>
#include <sstream>

#include "bench/harness/device.hpp"
#include "bench/harness/toolkit.hpp"

namespace scoria::harness {
namespace {

#ifdef __aarch64__
constexpr char kLibraries[] = "/usr/lib/aarch64-linux-gnu";
constexpr char kDynamicLinker[] = "/ld-linux-aarch64.so.1";
#else
constexpr char kLibraries[] = "/usr/lib/x86_64-linux-gnu";
constexpr char kDynamicLinker[] = "/ld-linux-x86-64.so.2";
#endif

}  // namespace

Driver Driver::parse(const std::string& text) {
  Driver driver;
  std::istringstream parts(text);
  std::getline(parts, driver.manifest, ',');
  const size_t equals = driver.manifest.find('=');
  if (equals != std::string::npos && !std::filesystem::exists(driver.manifest)) {
    driver.label = driver.manifest.substr(0, equals);
    driver.manifest.erase(0, equals + 1);
  }
  if (!std::filesystem::is_regular_file(driver.manifest)) {
    throw std::runtime_error("there is no driver manifest at '" + driver.manifest + "'");
  }
  driver.manifest = std::filesystem::absolute(driver.manifest);

  const std::string file = std::filesystem::path(driver.manifest).filename();
  std::string label = file.substr(0, std::min(file.find("_icd"), file.find('.')));
  for (std::string variable; std::getline(parts, variable, ',');) {
    if (variable.find('=') == std::string::npos) {
      throw std::runtime_error("'" + variable + "' after a manifest is not VARIABLE=VALUE");
    }
    if (variable.starts_with("root=")) {
      driver.root = std::filesystem::absolute(variable.substr(variable.find('=') + 1));
      if (!std::filesystem::exists(driver.root + kLibraries + kDynamicLinker)) {
        throw std::runtime_error("there is no Debian tree at '" + driver.root + "'");
      }
    } else if (variable.starts_with("emulator=")) {
      driver.emulator = variable.substr(variable.find('=') + 1);
    } else {
      driver.variables.push_back(variable);
    }
    label +=
        "-" + std::filesystem::path(variable.substr(variable.find('=') + 1)).filename().string();
  }
  if (driver.label.empty()) driver.label = label;
  return driver;
}

ProcessResult Driver::run(std::vector<std::string> arguments,
                          std::vector<std::string> changes) const {
  changes.insert(changes.end(), variables.begin(), variables.end());
  if (!emulator.empty()) {
    const std::filesystem::path program = arguments.at(0);
    arguments[0] = std::filesystem::path(manifest).replace_filename(program.filename());
    arguments.insert(arguments.begin(), emulator);
  } else if (const std::string libraries = root + kLibraries; !root.empty()) {
    if (runs_on_debian_testing()) {
      changes.push_back("LD_LIBRARY_PATH=" + libraries);  // The program's own path comes first.
    } else {
      arguments.insert(arguments.begin(),
                       {libraries + kDynamicLinker, "--library-path", libraries});
    }
  }

  select_driver(manifest);
  return run_process(arguments, changes);
}

}  // namespace scoria::harness
