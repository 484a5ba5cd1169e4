#include "bench/report.hpp"

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <fstream>
#include <nlohmann/json.hpp>
#include <thread>

namespace scoria::bench {
namespace {

struct Mean {
  double ratio = 0;
  double lowest = INFINITY;
  int scenes = 0;
};

Mean geometric_mean(const std::vector<Row>& rows, std::string_view kind) {
  Mean mean;
  double log_sum = 0;
  for (const Row& row : rows) {
    if (row.scene->kind != kind || row.ratio() == 0) continue;
    log_sum += std::log(row.ratio());
    mean.lowest = std::min(mean.lowest, row.ratio());
    mean.ratio = std::exp(log_sum / ++mean.scenes);
  }
  return mean;
}

double rate(const Figures& figures) {
  return figures.milliseconds > 0 ? 1e3 * figures.work / figures.milliseconds : 0;
}

int column_width(const Driver& driver) { return std::max<int>(driver.label.size() + 1, 9); }

std::string processor_name() {
  std::ifstream file("/proc/cpuinfo");
  for (std::string line; std::getline(file, line);) {
    if (line.starts_with("model name")) return line.substr(line.find(':') + 2);
  }
  return "unknown";
}

}  // namespace

bool Row::sound() const {
  return std::all_of(entries.begin(), entries.end(),
                     [](const Entry& entry) { return entry.error.empty(); });
}

double Row::ratio() const {
  if (entries.size() < 2 || !sound()) return 0;
  double fastest = INFINITY;
  for (const Entry& peer : std::span(entries).subspan(1)) {
    if (peer.figures.runs != 0) fastest = std::min(fastest, peer.figures.milliseconds);
  }
  return std::isinf(fastest) || entries[0].figures.runs == 0
             ? 0
             : fastest / entries[0].figures.milliseconds;
}

void print_heading(const std::vector<Driver>& drivers, const Method& method) {
  int width = 0;
  for (const Driver& driver : drivers) width += column_width(driver);
  std::printf("%17s%*s%8s |%*s |\n%-17s", "", width, method.cpu_time ? "CPU ms" : "ms", "", width,
              "peak MiB", "scene");
  for (const char* tail : {"   ratio |", " | rate\n"}) {
    for (const Driver& driver : drivers) {
      std::printf("%*s", column_width(driver), driver.label.c_str());
    }
    std::fputs(tail, stdout);
  }
}

void print_row(const std::vector<Driver>& drivers, const Row& row) {
  std::printf("%-17s", row.scene->name);
  for (size_t i = 0; i < drivers.size(); ++i) {
    std::printf("%*.2f", column_width(drivers[i]), row.entries[i].figures.milliseconds);
  }
  if (row.ratio() > 0) {
    std::printf("%7.2fx |", row.ratio());
  } else {
    std::printf("%8s |", "-");
  }
  for (size_t i = 0; i < drivers.size(); ++i) {
    std::printf("%*.0f", column_width(drivers[i]), row.entries[i].figures.peak_mebibytes);
  }
  std::printf(" | %.4g %s/s\n", rate(row.entries[0].figures), row.scene->unit);
  for (size_t i = 0; i < drivers.size(); ++i) {
    const std::string& error = row.entries[i].error;
    if (!error.empty()) std::printf("  FAILED: %s %s\n", drivers[i].label.c_str(), error.c_str());
  }
  std::fflush(stdout);
}

void print_means(const std::vector<Row>& rows) {
  for (const char* kind : kKinds) {
    const Mean mean = geometric_mean(rows, kind);
    if (mean.scenes < 2) continue;
    std::printf("%s: %.2fx the fastest peer (geometric mean of %d scenes; the lowest is %.2fx)\n",
                kind, mean.ratio, mean.scenes, mean.lowest);
  }
}

std::string to_json(const std::vector<Driver>& drivers, const Method& method,
                    const std::vector<Row>& rows) {
  using Json = nlohmann::ordered_json;
  Json report = {{"processor", processor_name()},
                 {"cores", std::thread::hardware_concurrency()},
                 {"clock", method.cpu_time ? "cpu" : "wall"},
                 {"run", method.fastest ? "fastest" : "median"},
                 {"small", method.size.small},
                 {"geometry_factor", method.size.geometry_factor}};
  for (const Driver& driver : drivers) {
    report["drivers"].push_back(
        {{"label", driver.label}, {"manifest", driver.manifest}, {"variables", driver.variables}});
  }
  for (const Row& row : rows) {
    Json scene = {{"name", row.scene->name},
                  {"kind", row.scene->kind},
                  {"unit", row.scene->unit},
                  {"ratio", row.ratio() > 0 ? Json(row.ratio()) : Json()}};
    for (size_t i = 0; i < drivers.size(); ++i) {
      const auto& [figures, difference, error] = row.entries[i];
      scene["results"].push_back({{"driver", drivers[i].label},
                                  {"device", figures.device_name},
                                  {"milliseconds", figures.milliseconds},
                                  {"runs", figures.runs},
                                  {"units_per_second", rate(figures)},
                                  {"peak_mebibytes", figures.peak_mebibytes},
                                  {"identical", difference.identical},
                                  {"share_off", difference.share_off},
                                  {"mean_error", difference.mean_error},
                                  {"error", error.empty() ? Json() : Json(error)}});
    }
    report["scenes"].push_back(scene);
  }
  for (const char* kind : kKinds) {
    const Mean mean = geometric_mean(rows, kind);
    if (mean.scenes > 0) report["geometric_means"][kind] = mean.ratio;
  }
  return report.dump(2) + "\n";
}

}  // namespace scoria::bench
