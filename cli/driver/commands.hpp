// `scoria run` and `scoria info`. Each returns its exit status.
#pragma once

namespace scoria::cli {

struct RunOptions {
  char** program = nullptr;  // Its name and its arguments, up to a null pointer.
  bool opengl = false;
};
// Becomes the program, so it returns only if that cannot start.
int run_program(const RunOptions& options);

int describe_driver();

}  // namespace scoria::cli
