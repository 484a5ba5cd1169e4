// How long a process with empty caches takes from SPIR-V to its first results.
#include <unistd.h>

#include <cstdio>
#include <sstream>

#include "bench/harness/device.hpp"
#include "bench/latency/engine_materials.hpp"
#include "bench/latency/large_shaders.hpp"
#include "bench/latency/latency.hpp"

namespace scoria::bench {
namespace {

using namespace harness;

constexpr uint32_t kRuns = 3;
constexpr double kSlowMs = 3000;  // A driver that takes longer is run once.
constexpr unsigned kPatienceSeconds = 30;

struct Outcome {
  double ms = 0;  // Zero for a failure.
  std::vector<uint8_t> output;
};

Outcome run_cold(const Driver& driver, const std::vector<std::string>& job) {
  std::vector<double> times;
  Outcome outcome;
  while (times.size() < kRuns && (times.empty() || times[0] < kSlowMs)) {
    const TemporaryFolder home;
    std::vector<std::string> arguments = {this_program(), job[0], job[1], home / "output"};
    const ProcessResult result =
        driver.run(arguments, {"XDG_CACHE_HOME=" + home.path(), "SCORIA_CACHE",
                               "MESA_SHADER_CACHE_DIR", "MESA_SHADER_CACHE_DISABLE"});
    if (result.status != 0) return {};
    std::istringstream(result.out) >> times.emplace_back();
    outcome.output = read_file(home / "output");
  }
  outcome.ms = median(times);
  return outcome;
}

// Gives the first driver's time.
double compare(const std::vector<Driver>& drivers, const std::string& title,
               const std::vector<std::string>& job, int tolerance) {
  std::printf("%-26s", title.c_str());
  Outcome first;
  double best_peer_ms = 0;
  for (const Driver& driver : drivers) {
    const Outcome outcome = run_cold(driver, job);
    if (&driver == drivers.data()) first = outcome;
    const bool agrees = std::ranges::equal(
        first.output, outcome.output, [&](int a, int b) { return std::abs(a - b) <= tolerance; });
    outcome.ms == 0 ? std::printf(" %12s ", "none")
                    : std::printf(" %12.1f%c", outcome.ms, agrees ? ' ' : '*');
    std::fflush(stdout);
    const bool is_peer = driver.manifest != drivers[0].manifest && outcome.ms != 0;
    if (is_peer && (best_peer_ms == 0 || outcome.ms < best_peer_ms)) best_peer_ms = outcome.ms;
  }
  if (first.ms != 0 && best_peer_ms != 0) std::printf(" %7.1fx", best_peer_ms / first.ms);
  return first.ms;
}

}  // namespace

void run_large_shader(const std::string& spirv_path, const std::string& output_path) {
  const std::vector<uint8_t> bytes = read_file(spirv_path);
  Spirv spirv(bytes.size() / sizeof(uint32_t));
  std::memcpy(spirv.data(), bytes.data(), bytes.size());
  alarm(kPatienceSeconds);
  Device device({.validate = false});
  const Buffer words = device.buffer(large_shader_input());
  std::printf("%f\n", time_ms([&] { device.dispatch({spirv, {storage_buffer(words)}}); }));
  write_file(output_path, words.read<uint8_t>());
}

void compare_cold_starts(const std::vector<Driver>& drivers, const std::string& only) {
  std::printf(
      "From SPIR-V to results with empty caches, in ms: medians of %u processes. \"none\" is a\n"
      "failure or over %u s, and * a result that differs from the first driver's.\n%-26s",
      kRuns, kPatienceSeconds, "");
  for (const Driver& driver : drivers) std::printf(" %12s ", driver.label.c_str());
  std::printf(" %8s %s\n", "lead", "growth");

  for (const char* pixels : {"64", "256"}) {
    const std::string title = std::string("24 materials at ") + pixels + 'x' + pixels;
    if (title.find(only) == std::string::npos) continue;
    compare(drivers, title, {"--materials", pixels}, kMaterialTolerance);
    std::puts("");
  }
  const TemporaryFolder folder;
  for (const LargeShader& shader : large_shaders()) {
    if (shader.name.find(only) == std::string::npos) continue;
    double smaller_ms = 0;
    for (const uint32_t scale : {1, 10}) {
      const Spirv spirv = compile_glsl(VK_SHADER_STAGE_COMPUTE_BIT, shader.source(scale));
      const auto* bytes = reinterpret_cast<const uint8_t*>(spirv.data());
      write_file(folder / "shader.spv", {bytes, bytes + spirv.size() * sizeof(uint32_t)});
      const double ms = compare(drivers, shader.name + ", " + std::to_string(scale) + 'x',
                                {"--large", folder / "shader.spv"}, 0);
      smaller_ms == 0 ? std::puts("") : std::printf(" %5.1fx\n", ms / smaller_ms);
      smaller_ms = ms;
    }
  }
}

}  // namespace scoria::bench
