#define CATCH_CONFIG_RUNNER
#include <cstdio>
#include <cstdlib>
#include <fstream>

#include "tests/support/catch.hpp"

// CTest shows nothing of a suite that passes, so scripts/test collects the skips in a file.
void skip(const std::string& reason) {
  const std::string line =
      "skipped: " + Catch::getResultCapture().getCurrentTestName() + ": " + reason + '\n';
  std::fputs(line.c_str(), stdout);
  if (const char* log = std::getenv("TEST_SKIP_LOG")) std::ofstream(log, std::ios::app) << line;
}

int main(int argc, char** argv) { return Catch::Session().run(argc, argv); }
