// Runs the same scenes on any Vulkan drivers, and compares their outputs, times and memory.
#include <CLI/CLI.hpp>
#include <algorithm>
#include <cstdio>
#include <filesystem>

#include "bench/chart.hpp"
#include "bench/harness/process.hpp"
#include "bench/report.hpp"

namespace scoria::bench {
namespace {

struct Options {
  std::vector<std::string> drivers;
  std::vector<std::string> scenes;
  Method method;
  uint32_t rounds = 1;
  bool exact = false;
  bool list = false;
  std::string json_path;
  std::string chart_path;
  std::string picture_folder;
  std::string worker_result_path;
};

void describe(CLI::App& app, Options& options) {
  std::vector<std::string> names(std::begin(kKinds), std::end(kKinds));
  for (const Scene& scene : all_scenes()) names.emplace_back(scene.name);
  Method& method = options.method;

  app.add_option("drivers", options.drivers,
                 "[LABEL=]MANIFEST[,root=FOLDER][,emulator=PROGRAM][,VARIABLE=VALUE]...; the first "
                 "is compared with the rest");
  app.add_option("-s,--scene", options.scenes, "Scenes or kinds of scene, joined by commas")
      ->delimiter(',')
      ->allow_extra_args(false)
      ->check(CLI::IsMember(names).description(""));
  app.add_flag("--list", options.list, "List the scenes");
  app.add_flag("--small", method.size.small, "Run small versions");
  app.add_option("--geometry", method.size.geometry_factor,
                 "Multiply the objects in the triangles and draws scenes")
      ->check(CLI::Range(1, 100));
  app.add_option("--seconds", method.seconds, "Time each scene for this long; 0 times one run")
      ->capture_default_str()
      ->check(CLI::Range(0.0, 3600.0));
  app.add_option("--rounds", options.rounds,
                 "Go through the drivers this many times for each scene")
      ->check(CLI::Range(1, 1000));
  app.add_flag("--cpu-time", method.cpu_time, "Count CPU time, which suits a busy machine");
  app.add_flag("--fastest", method.fastest, "Report the fastest run instead of the median one");
  app.add_flag("--validate", method.validate, "Run under the Khronos validation layer");
  app.add_flag("--exact", options.exact, "Require bit-identical outputs");
  app.add_option("--json", options.json_path, "Write the results to this file");
  app.add_option("--chart", options.chart_path, "Draw the ratios in this SVG file");
  app.add_option("--pictures", options.picture_folder, "Save PNG files in this folder");
  app.add_option("--worker", options.worker_result_path)->group("");
}

std::vector<const Scene*> chosen_scenes(const std::vector<std::string>& names) {
  const auto named = [&](const char* name) { return std::count(names.begin(), names.end(), name); };
  std::vector<const Scene*> scenes;
  for (const Scene& scene : all_scenes()) {
    if (names.empty() || named(scene.name) || named(scene.kind)) scenes.push_back(&scene);
  }
  return scenes;
}

Row run_round(const Scene& scene, const std::vector<Driver>& drivers, const Options& options) {
  Row row{&scene};
  Output subject;
  for (const Driver& driver : drivers) {
    const Measurement measured = measure_in_worker(scene, driver, options.method);
    Entry& entry = row.entries.emplace_back(Entry{measured.figures, {}, measured.error});
    if (measured.output.width > 0 && !options.picture_folder.empty()) {
      save_png(measured.output,
               options.picture_folder + "/" + scene.name + "-" + driver.label + ".png");
    }
    if (!entry.error.empty() || entry.figures.runs == 0) continue;
    if (&driver == drivers.data()) subject = measured.output;
    if (subject.bytes.empty()) continue;

    entry.difference =
        compare(subject, measured.output, options.exact ? Tolerance{} : scene.tolerance);
    if (options.exact ? !entry.difference.identical : !entry.difference.tolerable) {
      entry.error = "disagrees with " + drivers[0].label + " in " +
                    std::to_string(100 * entry.difference.share_off) + "% of the output";
    }
  }
  return row;
}

// A shared machine's speed drifts from second to second, so short turns are fairer than long ones.
Row run_scene(const Scene& scene, const std::vector<Driver>& drivers, const Options& options) {
  std::vector<Row> rounds;
  while (rounds.size() < options.rounds) {
    if (!rounds.emplace_back(run_round(scene, drivers, options)).sound()) return rounds.back();
  }
  Row row{&scene};
  for (size_t i = 0; i < drivers.size(); ++i) {
    std::ranges::sort(rounds, {},
                      [i](const Row& each) { return each.entries[i].figures.milliseconds; });
    row.entries.push_back(rounds[options.method.fastest ? 0 : rounds.size() / 2].entries[i]);
  }
  return row;
}

bool run_all(const Options& options) {
  std::vector<Driver> drivers;
  for (const std::string& text : options.drivers) drivers.push_back(Driver::parse(text));
  if (drivers.empty()) throw std::runtime_error("give at least one driver's manifest; see --help");
  if (!options.picture_folder.empty()) std::filesystem::create_directories(options.picture_folder);

  std::vector<Row> rows;
  print_heading(drivers, options.method);
  for (const Scene* scene : chosen_scenes(options.scenes)) {
    print_row(drivers, rows.emplace_back(run_scene(*scene, drivers, options)));
  }
  print_means(rows);
  const auto save = [](const std::string& path, const std::string& text) {
    if (!path.empty()) write_file(path, {text.begin(), text.end()});
  };
  save(options.json_path, to_json(drivers, options.method, rows));
  save(options.chart_path, to_svg(rows));
  return std::all_of(rows.begin(), rows.end(), [](const Row& row) { return row.sound(); });
}

int run(const Options& options) {
  const std::vector<const Scene*> scenes = chosen_scenes(options.scenes);
  if (options.list) {
    for (const Scene* scene : scenes) {
      std::printf("%-17s %-15s %s\n", scene->name, scene->kind, scene->summary);
    }
  } else if (!options.worker_result_path.empty()) {
    work(*scenes[0], options.method, options.worker_result_path);
  } else if (!run_all(options)) {
    return 1;
  }
  return 0;
}

}  // namespace
}  // namespace scoria::bench

int main(int argc, char** argv) {
  CLI::App app("Runs the same scenes on Vulkan drivers, and compares outputs, times and memory.");
  scoria::bench::Options options;
  scoria::bench::describe(app, options);
  CLI11_PARSE(app, argc, argv);
  try {
    return scoria::bench::run(options);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "scoria_bench: %s\n", error.what());
    return 2;
  }
}
