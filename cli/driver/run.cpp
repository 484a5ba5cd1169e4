// `scoria run`. No process stands between the caller and the program, so signals and the exit
// status need no passing on.
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <exception>

#include "cli/driver/commands.hpp"
#include "cli/driver/environment.hpp"
#include "cli/output.hpp"

namespace scoria::cli {
namespace {

// As in env(1).
constexpr int kOwnFailureStatus = 125;
constexpr int kCannotRunStatus = 126;
constexpr int kNotFoundStatus = 127;

}  // namespace

int run_program(const RunOptions& options) {
  try {
    select_scoria();
  } catch (const std::exception& error) {
    complain(error.what());
    return kOwnFailureStatus;
  }
  if (options.opengl) select_zink();

  const std::string name = options.program[0];
  execvp(name.c_str(), options.program);
  const int error = errno;
  const bool is_missing = error == ENOENT || error == ENOTDIR;
  const bool is_path = name.find('/') != std::string::npos;
  complain("cannot run '" + printable(name) +
           "': " + (is_missing && !is_path ? "command not found" : std::strerror(error)));
  return is_missing ? kNotFoundStatus : kCannotRunStatus;
}

}  // namespace scoria::cli
