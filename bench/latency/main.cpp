// Measures what the caches are for: how soon a cold or a warm process draws, and how the caches
// scale.
#include <cstdio>
#include <cstdlib>
#include <exception>

#include "bench/latency/engine_materials.hpp"
#include "bench/latency/latency.hpp"

int main(int argc, char** argv) try {
  using namespace scoria::bench;
  std::vector<std::string> arguments(argv + 1, argv + argc);
  if (arguments.size() == 3 && arguments[0] == "--worker") {
    run_warm_start(std::stoul(arguments[1]), arguments[2]);
    return EXIT_SUCCESS;
  }
  if (arguments.size() == 3 && arguments[0] == "--materials") {
    run_engine_materials(std::stoul(arguments[1]), arguments[2]);
    return EXIT_SUCCESS;
  }
  if (arguments.size() == 3 && arguments[0] == "--large") {
    run_large_shader(arguments[1], arguments[2]);
    return EXIT_SUCCESS;
  }
  const bool warm = std::erase(arguments, "--warm") != 0;
  const bool scaling = std::erase(arguments, "--scaling") != 0;
  std::optional<std::string> cold;
  std::erase_if(arguments, [&](const std::string& argument) {
    if (argument != "--cold" && !argument.starts_with("--cold=")) return false;
    cold = argument.substr(std::min(argument.size(), std::string_view("--cold=").size()));
    return true;
  });
  if (arguments.empty() || std::ranges::any_of(arguments, [](auto& a) { return a[0] == '-'; })) {
    std::fputs(
        "usage: bench_latency [--cold[=ROWS]] [--warm] [--scaling] SCORIA [PEER]...\n"
        "A driver is [LABEL=]MANIFEST[,root=FOLDER][,VARIABLE=VALUE]...\n",
        stderr);
    return 2;
  }
  std::vector<scoria::harness::Driver> drivers;
  for (const std::string& text : arguments) drivers.push_back(scoria::harness::Driver::parse(text));
  const bool all = !cold && !warm && !scaling;
  if (all || cold) compare_cold_starts(drivers, cold.value_or(""));
  if (all || warm) compare_warm_starts(drivers);
  if (all || scaling) {
    measure_disk_scaling(drivers[0].manifest);  // It forks, and so comes before any threads.
    measure_scaling(drivers[0].manifest);
  }
  return EXIT_SUCCESS;
} catch (const std::exception& error) {
  std::fprintf(stderr, "bench_latency: %s\n", error.what());
  return EXIT_FAILURE;
}
