// The course of every command that makes one cache from others.
#pragma once

#include "cli/cache/collection.hpp"

namespace scoria::cli {

struct Rewrite {
  std::string output;
  std::vector<std::string> inputs;
  std::string kind;
  // Its slow work, on the inputs as they were at first. Other commands need not wait for that.
  std::function<void(Collection&)> prepare;
  // On all that will be written.
  std::function<void(Collection&)> finish;
};

// An input that cannot be read is reported and left out, and the exit status then tells of it. The
// output may be among the inputs; it is never overwritten if it cannot be read.
int run_rewrite(const Rewrite& rewrite);

}  // namespace scoria::cli
