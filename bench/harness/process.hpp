// Child processes, the environment, and scratch files.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace scoria::harness {

struct ProcessResult {
  int status = 0;  // The exit code, or 128 plus the number of the signal that ended it.
  std::string out;
  std::string err;
};

// Runs a program to its end. `variables` holds NAME=value changes to this process's environment;
// a bare NAME removes one.
ProcessResult run_process(const std::vector<std::string>& command,
                          const std::vector<std::string>& variables = {});

// The path of the running program.
std::string this_program();

// Sets an environment variable for as long as it lives.
class ScopedVariable {
 public:
  ScopedVariable(std::string name, const std::string& value);
  ScopedVariable(const ScopedVariable&) = delete;
  ScopedVariable& operator=(const ScopedVariable&) = delete;
  ~ScopedVariable();

 private:
  std::string name_;
  std::optional<std::string> earlier_value_;
};

// A new folder that is removed, with all that it holds, when this goes.
class TemporaryFolder {
 public:
  TemporaryFolder();
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;
  ~TemporaryFolder();

  const std::string& path() const { return path_; }
  std::string operator/(const std::string& name) const { return path_ + "/" + name; }

 private:
  std::string path_;
};

// Both throw std::runtime_error with the path and the cause.
std::vector<uint8_t> read_file(const std::string& path);
void write_file(const std::string& path, const std::vector<uint8_t>& contents);

}  // namespace scoria::harness
