// The `scoria` command: its arguments, and its exit status.
#include <CLI/CLI.hpp>
#include <iostream>

#include "cli/cache/commands.hpp"
#include "cli/driver/commands.hpp"
#include "cli/output.hpp"
#include "common/settings/quantities.hpp"
#include "common/settings/spelling.hpp"

namespace scoria::cli {
namespace {

constexpr int kUsageStatus = 2;

// The chosen subcommand leaves here what there is to do, which gives the exit status.
using Action = std::function<int()>;

template <class Options>
Options& bind(CLI::App& command, Action& action, int (*run)(const Options&)) {
  const auto options = std::make_shared<Options>();
  command.callback([&action, options, run] { action = [=] { return run(*options); }; });
  return *options;
}

template <class T>
T understood(const std::optional<T>& value, const std::string& option, const std::string& text,
             const char* examples) {
  if (value) return *value;
  throw CLI::ValidationError(option + "'" + escaped(text) + "' is not understood; try " + examples);
}

void add_inspection(CLI::App& cache, Action& action, const char* name, const char* description,
                    int (*run)(const InspectOptions&)) {
  CLI::App& command = *cache.add_subcommand(name, description);
  InspectOptions& options = bind(command, action, run);
  command.add_option("PATH", options.paths, "Blobs or cache folders; the disk cache by default");
  command.add_flag("--json", options.json, "Print one JSON object for each PATH, a line each");
}

void add_show(CLI::App& cache, Action& action) {
  CLI::App& command = *cache.add_subcommand(
      "show", "Print an entry's verdict, reflection or disassembly, or a SPIR-V file's GLSL");
  ShowOptions& options = bind(command, action, run_show);
  command.add_option("PATH", options.path, "A blob, a cache folder or a SPIR-V file")->required();
  command.add_option("KEY", options.key,
                     "The first digits of a key or of a module's hash; every entry by default");
}

void add_kind(CLI::App& command, std::string& kind) {
  command.add_option("--kind", kind, "Which file to make; a pack holds all that a folder does")
      ->transform(CLI::IsMember({"pipeline", "validation", "pack"}, CLI::ignore_case));
}

void add_tiers(CLI::App& command, const char* name, std::vector<std::string>& tiers,
               const char* description) {
  command.add_option(name, tiers, description)
      ->delimiter(',')
      ->allow_extra_args(false)
      ->transform([](const std::string& text) {
        const Tier tier = understood(parse_tier(text), "", text, "baseline, avx2, avx512 or neon");
        return std::string(tier_name(tier));
      })
      ->type_name("baseline|avx2|avx512");
}

void add_merge(CLI::App& cache, Action& action) {
  CLI::App& command = *cache.add_subcommand("merge", "Write the union of blobs and cache folders");
  MergeOptions& options = bind(command, action, run_merge);
  command
      .add_option("-o,--output", options.output,
                  "A file to replace, or a folder to add to (end a new one with /); may be an IN")
      ->required();
  command.add_option("IN", options.inputs, "Blobs, packs or cache folders; - is standard input")
      ->required();
  add_kind(command, options.kind);
  command.add_option("--used-by", options.used_by,
                     "Take only the entries that this folder or pack has a use of");
}

void add_build(CLI::App& cache, Action& action) {
  CLI::App& command = *cache.add_subcommand(
      "build", "Compile and validate what a cache lacks for this build, from the modules in it");
  BuildOptions& options = bind(command, action, run_build);
  command.add_option("-o,--output", options.output,
                     "As for merge; by default each INPUT is updated");
  command.add_option("INPUT", options.inputs,
                     "Blobs, packs or cache folders; the disk cache by default");
  add_kind(command, options.kind);
  add_tiers(command, "--tier", options.tiers,
            "The tiers to compile for; by default those in the cache");
}

void add_prune(CLI::App& cache, Action& action) {
  CLI::App& command = *cache.add_subcommand(
      "prune", "Remove what is damaged or from other builds, and what the options name");
  PruneOptions& options = bind(command, action, run_prune);
  command.add_option("PATH", options.path, "A blob or a cache folder; the disk cache by default");
  command
      .add_option_function<std::string>(
          "--max-size",
          [&options](const std::string& text) {
            options.max_bytes = understood(parse_size(text), "--max-size: ", text, "200M or 1.5G");
          },
          "Keep no more than this, such as 200M")
      ->type_name("SIZE");
  command
      .add_option_function<std::string>(
          "--older-than",
          [&options](const std::string& text) {
            options.max_age = understood(parse_duration(text, std::chrono::days(1)),
                                         "--older-than: ", text, "7 (days), 12h or 2w");
          },
          "Remove what is unused for so many days, or for a time such as 12h")
      ->type_name("TIME");
  add_tiers(command, "--keep-tier", options.tiers, "Keep code for these tiers only");
  command.add_flag("--drop-modules", options.drop_modules,
                   "Remove all SPIR-V, so that none is shipped");
  command.add_flag("--keep-other-builds", options.keep_other_builds,
                   "Keep the entries that this build cannot use");
  command.add_flag("-n,--dry-run", options.dry_run, "Only say what would go");
}

void add_cache_commands(CLI::App& app, Action& action) {
  CLI::App& cache = *app.add_subcommand("cache", "Inspect, merge, build and prune caches");
  cache.require_subcommand(1);
  add_inspection(cache, action, "info", "Sum up what a cache holds", run_info);
  add_inspection(cache, action, "list", "Print a line for each entry", run_list);
  add_show(cache, action);
  add_inspection(cache, action, "verify", "Check every entry, and fail on damage", run_verify);
  add_merge(cache, action);
  add_build(cache, action);
  add_prune(cache, action);
}

void add_run(CLI::App& app, Action& action, char** program) {
  CLI::App& command = *app.add_subcommand("run", "Run a command with Scoria as its Vulkan driver");
  const auto options = std::make_shared<RunOptions>(RunOptions{.program = program});
  command.add_flag("--gl", options->opengl, "Send its OpenGL to Scoria too, through Mesa's Zink");
  command.footer(
      "After the options: [--] COMMAND [ARGUMENT...]\n"
      "The exit status is COMMAND's; 127 if it is not found, 126 if it cannot be run.");
  command.callback([&action, options] {
    if (*options->program == nullptr) throw CLI::RequiredError("COMMAND");
    action = [options] { return run_program(*options); };
  });
}

void add_info(CLI::App& app, Action& action) {
  app.add_subcommand("info", "Show the settings in force, and check that the driver can be used")
      ->callback([&action] { action = describe_driver; });
}

struct Arguments {
  int own_count;   // How many are for the parser.
  char** program;  // What `scoria run` runs, up to a null pointer.
};

// The parser never sees the program's words, some of which it would take for its own syntax.
Arguments split_arguments(int argc, char** argv) {
  if (argc > 1 && std::string_view(argv[1]) == "run") {
    for (int i = 2; i < argc; ++i) {
      if (std::string_view(argv[i]) == "--") return {i, argv + i + 1};
      if (argv[i][0] != '-') return {i, argv + i};
    }
  }
  return {argc, argv + argc};
}

int run(int argc, char** argv) {
  const Arguments arguments = split_arguments(argc, argv);
  CLI::App app("Tools for Scoria, a Vulkan driver that runs on the CPU", "scoria");
  app.set_version_flag("--version", "scoria " SCORIA_VERSION);
  app.require_subcommand(1);
  app.failure_message(CLI::FailureMessage::help);
  Action action;
  add_run(app, action, arguments.program);
  add_info(app, action);
  add_cache_commands(app, action);
  try {
    app.parse(arguments.own_count, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? EXIT_SUCCESS : kUsageStatus;
  }
  const int status = action();
  if (!std::cout.flush()) throw std::runtime_error("cannot write to standard output");
  return status;
}

}  // namespace
}  // namespace scoria::cli

int main(int argc, char** argv) {
  try {
    return scoria::cli::run(argc, argv);
  } catch (const std::bad_alloc&) {
    scoria::cli::complain("out of memory");
  } catch (const std::exception& error) {
    scoria::cli::complain(error.what());
  }
  return EXIT_FAILURE;
}
