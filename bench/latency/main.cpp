// Measures what the caches are for: how soon a warm process draws, and how the caches scale.
#include <cstdio>
#include <cstdlib>
#include <exception>

#include "bench/latency/latency.hpp"

int main(int argc, char** argv) try {
  using namespace scoria::bench;
  std::vector<std::string> arguments(argv + 1, argv + argc);
  if (arguments.size() == 3 && arguments[0] == "--worker") {
    run_warm_start(std::stoul(arguments[1]), arguments[2]);
    return EXIT_SUCCESS;
  }
  const bool only_warm = std::erase(arguments, "--warm") != 0;
  const bool only_scaling = std::erase(arguments, "--scaling") != 0;
  if (arguments.empty() || std::ranges::any_of(arguments, [](auto& a) { return a[0] == '-'; })) {
    std::fputs("usage: bench_latency [--warm] [--scaling] SCORIA_MANIFEST [PEER_MANIFEST]...\n",
               stderr);
    return 2;
  }
  if (only_warm || !only_scaling) compare_warm_starts(arguments);
  if (only_scaling || !only_warm) measure_scaling(arguments[0]);
  return EXIT_SUCCESS;
} catch (const std::exception& error) {
  std::fprintf(stderr, "bench_latency: %s\n", error.what());
  return EXIT_FAILURE;
}
