// A driver under test, and the running of a program on it.
#pragma once

#include <string>
#include <vector>

#include "bench/harness/process.hpp"

namespace scoria::harness {

struct Driver {
  // Reads [LABEL=]MANIFEST[,root=FOLDER][,emulator=PROGRAM][,VARIABLE=VALUE]...
  static Driver parse(const std::string& text);

  // As run_process(). The driver's own variables have the last word.
  ProcessResult run(std::vector<std::string> arguments, std::vector<std::string> changes) const;

  std::string label;
  std::string manifest;
  std::string root;      // Another system's tree, if the driver needs its libraries.
  std::string emulator;  // It runs the copy of a program that lies beside the manifest.
  std::vector<std::string> variables;
};

}  // namespace scoria::harness
