#include "bench/measure.hpp"

#include <algorithm>
#include <atomic>
#include <cstdio>
#include <ctime>
#include <fstream>

#include "bench/harness/process.hpp"

namespace scoria::bench {
namespace {

// The worker's file is this, and then the output's bytes.
struct ResultHeader {
  Figures figures;
  Output::Type output_type;
  uint32_t output_width;
};

double now_in_seconds(clockid_t clock) {
  timespec time;
  clock_gettime(clock, &time);
  return time.tv_sec + 1e-9 * time.tv_nsec;
}

// getrusage would count the parent's peak too, which a new process inherits.
double peak_mebibytes() {
  std::ifstream status("/proc/self/status");
  std::string word;
  while (status >> word && word != "VmHWM:") continue;
  double kibibytes = 0;
  status >> kibibytes;
  return kibibytes / 1024;
}

std::vector<double> time_runs(const Workload& workload, const Method& method) {
  const auto time_one = [&] {
    const clockid_t clock = method.cpu_time ? CLOCK_PROCESS_CPUTIME_ID : CLOCK_MONOTONIC;
    const double start = now_in_seconds(clock);
    workload.run();
    return 1e3 * (now_in_seconds(clock) - start);
  };
  if (workload.cold_runs) return {time_one() / workload.cold_runs};

  workload.run();  // Some drivers compile at the first draw.
  std::vector<double> milliseconds;
  const double start = now_in_seconds(CLOCK_MONOTONIC);
  const auto limit = [&] { return method.seconds * (milliseconds.size() < 3 ? 3 : 1); };
  do {
    milliseconds.push_back(time_one());
  } while (now_in_seconds(CLOCK_MONOTONIC) - start < limit());
  return milliseconds;
}

}  // namespace

Measurement measure_in_worker(const Scene& scene, const Driver& driver, const Method& method) {
  const TemporaryFolder folder;
  std::vector<std::string> arguments = {this_program(),
                                        "--worker",
                                        folder / "result",
                                        "--scene",
                                        scene.name,
                                        "--seconds",
                                        std::to_string(method.seconds),
                                        "--geometry",
                                        std::to_string(method.size.geometry_factor)};
  if (method.size.small) arguments.emplace_back("--small");
  if (method.validate) arguments.emplace_back("--validate");
  if (method.cpu_time) arguments.emplace_back("--cpu-time");
  if (method.fastest) arguments.emplace_back("--fastest");
  const ProcessResult worker =
      driver.run(arguments, {"SCORIA_CACHE=off", "MESA_SHADER_CACHE_DISABLE=true"});
  std::fputs((worker.out + worker.err).c_str(), stderr);
  if (worker.status != 0) return {.error = "ended with status " + std::to_string(worker.status)};

  const std::vector<uint8_t> bytes = read_file(folder / "result");
  ResultHeader header;
  std::memcpy(&header, bytes.data(), sizeof header);
  Measurement measurement{
      header.figures,
      {header.output_type, header.output_width, {bytes.begin() + sizeof header, bytes.end()}}};
  if (header.figures.runs != 0 && is_blank(measurement.output))
    measurement.error = "made a blank output";
  return measurement;
}

void work(const Scene& scene, const Method& method, const std::string& result_path) {
  std::atomic<bool> complained = false;
  Device device({.validate = method.validate,
                 .on_message =
                     [&](const char* message) {
                       std::fprintf(stderr, "%s\n", message);
                       complained = true;
                     },
                 .rays_and_meshes = scene.extension != nullptr});
  if (scene.extension != nullptr && !device.features().has_extension(scene.extension))
    return write_file(result_path, std::vector<uint8_t>(sizeof(ResultHeader)));
  const Workload workload = scene.prepare(device, method.size);
  std::vector<double> milliseconds = time_runs(workload, method);
  std::sort(milliseconds.begin(), milliseconds.end());
  Figures figures{milliseconds[method.fastest ? 0 : milliseconds.size() / 2], workload.work,
                  peak_mebibytes(), uint32_t(milliseconds.size())};
  std::memcpy(figures.device_name, device.properties().deviceName, sizeof figures.device_name);

  Output output = workload.output();
  if (complained && method.validate) throw std::runtime_error("the scene is not valid Vulkan");
  const ResultHeader header{figures, output.type, output.width};
  const auto* header_bytes = reinterpret_cast<const uint8_t*>(&header);
  output.bytes.insert(output.bytes.begin(), header_bytes, header_bytes + sizeof header);
  write_file(result_path, output.bytes);
}

}  // namespace scoria::bench
