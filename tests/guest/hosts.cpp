// The driver inside the programs of hosts/: checked ones, exiting ones, and ones with an LLVM.
#include <filesystem>
#include <iterator>
#include <sstream>

#include "tests/api/support/api.hpp"
#include "tests/support/emulation.hpp"

namespace {

using Words = std::vector<std::string>;

constexpr const char* kLibraries[] = {"libvulkan_scoria.so", "libscoria_compiler.so",
                                      "libscoria_validator.so"};

// Weak references, which only a profiler, a tracer or a sanitizer defines.
constexpr const char* kToolHooks[] = {"_ITM_", "_ZGTt", "__gmon_start__", "ZSTD_trace_",
                                      "AnnotateIgnore"};

std::string host(const std::string& name) { return build_path("hosts/" + name); }

bool contains(const std::string& text, const std::string& part) {
  return text.find(part) != std::string::npos;
}

// With several workers on any machine, and no option or suppression for any tool.
ProcessResult run_host(const Words& command, Words variables = {}) {
  variables.insert(variables.end(), {"SCORIA_THREADS=3", "ASAN_OPTIONS", "LSAN_OPTIONS",
                                     "TSAN_OPTIONS", "VALGRIND_OPTS"});
  return run_process(command, variables);
}

void check_is_clean(const ProcessResult& result) {
  INFO(result.err);
  CHECK(result.err.empty());
  CHECK(result.out == "done\n");
  CHECK(result.status == 0);
}

void check_cold_and_warm(const Words& command) {
  const TemporaryFolder cache;
  for (const char* run : {"cold", "warm"}) {
    CAPTURE(run);
    check_is_clean(run_host(command, {"SCORIA_CACHE=" + cache.path()}));
    CHECK_FALSE(std::filesystem::is_empty(cache.path()));
  }
}

Words dynamic_symbols(const std::string& library, const char* which) {
  const ProcessResult listing =
      run_process({"nm", "--dynamic", which, "--format=just-symbols", build_path(library)});
  REQUIRE(listing.status == 0);
  std::istringstream stream(listing.out);
  return {std::istream_iterator<std::string>(stream), {}};
}

}  // namespace

TEST_CASE("sanitizers report nothing in a correct program") {
  if (kEmulated) return skip("sanitizers do not run under qemu-user");
  const std::string program = GENERATE("threaded_clang_address", "threaded_clang_thread",
                                       "threaded_gcc_address", "threaded_gcc_thread");
  CAPTURE(program);
  check_cold_and_warm({host(program)});
}

TEST_CASE("sanitizers still report a program's own faults") {
  if (kEmulated) return skip("sanitizers do not run under qemu-user");
  const std::string compiler = GENERATE("clang", "gcc");
  CAPTURE(compiler);
  CHECK(contains(run_host({host("threaded_" + compiler + "_thread"), "race"}).err, "data race"));
  // Each of three threads loses a fence, and with it the fence's state.
  CHECK(contains(run_host({host("threaded_" + compiler + "_address"), "leak"}).err,
                 "leaked in 6 allocation"));
}

TEST_CASE("Valgrind reports nothing in a correct program", "[valgrind]") {
  if (kEmulated) return skip("Valgrind does not run under qemu-user");
  check_cold_and_warm(
      {"valgrind", "--quiet", "--leak-check=full", "--error-exitcode=9", host("threaded")});
}

TEST_CASE("a thousand instances and devices leave nothing behind") {
  constexpr const char* kCountFreedBlocksAsFree = "GLIBC_TUNABLES=glibc.malloc.tcache_count=0";
  const TemporaryFolder cache;
  const ProcessResult result =
      run_host({host("cycling")},
               {"SCORIA_CACHE=" + cache.path(), "SCORIA_TIMEOUT=1000", kCountFreedBlocksAsFree});
  INFO(result.out << result.err);
  REQUIRE(result.status == 0);
  struct {
    int64_t threads, files, mappings, mapped_bytes, heap_bytes;
  } before = {}, after = {};
  std::istringstream numbers(result.out);
  for (auto* held : {&before, &after}) {
    numbers >> held->threads >> held->files >> held->mappings >> held->mapped_bytes >>
        held->heap_bytes;
  }
  REQUIRE(numbers.good());

  CHECK(after.files == before.files);
  // The C library keeps a few stacks and free blocks. The smallest block lost in each cycle would
  // exceed these.
  CHECK(after.mappings - before.mappings <= 8);
  CHECK(after.heap_bytes - before.heap_bytes < 1000 * 32);
  if (kEmulated) return skip("qemu-user's own threads and memory count as the process's");
  CHECK(after.threads == 1);
  CHECK(after.mapped_bytes - before.mapped_bytes < 1000 * 4096);
}

TEST_CASE("a program can exit at any moment") {
  const std::string moment = GENERATE("idle", "running", "loading", "compiling");
  const std::string way = GENERATE("return", "thread", "dlclose", "fork");
  CAPTURE(moment, way);
  const ProcessResult result = run_host({host("exiting"), moment, way});
  INFO(result.err);
  CHECK(result.err.empty());
  CHECK(result.status == 42);
}

TEST_CASE("a program's own LLVM and SPIRV-Tools work beside the driver's") {
  REQUIRE(std::filesystem::exists(OTHER_LLVM));
  check_is_clean(run_host({host("linking_llvm")}));
  check_is_clean(run_host({host("opening_llvm"), OTHER_LLVM}));
  // Of the driver's own version, so that every name is the same.
  check_is_clean(run_host({host("opening_llvm"), SAME_LLVM}));
}

TEST_CASE("the driver asks a program's allocator for no alignment above a page") {
  check_is_clean(run_host({host("strict_allocator")}));
}

TEST_CASE("each library exports only its entry points") {
  const auto exports = [](const char* library) {
    return dynamic_symbols(library, "--defined-only");
  };
  CHECK(exports("libvulkan_scoria.so") == Words{"vk_icdGetInstanceProcAddr",
                                                "vk_icdGetPhysicalDeviceProcAddr",
                                                "vk_icdNegotiateLoaderICDInterfaceVersion"});
  CHECK(exports("libscoria_compiler.so") == Words{"scoria_compiler_api"});
  CHECK(exports("libscoria_validator.so") == Words{"scoria_validator_api"});
}

// A weak or unique symbol can bind to the host's copy only if it is exported or imported.
TEST_CASE("the libraries import nothing that a program may have its own copy of") {
  for (const char* library : kLibraries) {
    const Words imports = dynamic_symbols(library, "--undefined-only");
    CHECK_FALSE(imports.empty());
    for (const std::string& symbol : imports) {
      CAPTURE(library, symbol);
      const bool from_system = contains(symbol, "@GLIBC_") || contains(symbol, "@GCC_");
      const bool for_tools = std::ranges::any_of(
          kToolHooks, [&](const char* prefix) { return symbol.starts_with(prefix); });
      CHECK((from_system || for_tools));
    }
  }
}
