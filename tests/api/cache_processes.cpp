// What one process gains from another's work: through cache data, and through the disk cache.
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <iostream>
#include <sstream>

#include "tests/api/cache_support.hpp"
#include "tests/support/emulation.hpp"

namespace {

namespace fs = std::filesystem;

constexpr const char* kChild = "child: draw with the caches in WORK";
constexpr const char* kPattern = R"(
  layout(location = 0) in vec2 uv;
  layout(location = 0) out vec4 color;
  layout(push_constant) uniform Unused { float bias; };
  void main() { color = vec4(sin(uv * 9) / 2 + 0.5, pow(uv.x, 2.2), 1); })";

std::string text_of(const std::string& path) {
  return (std::ostringstream() << std::ifstream(path).rdbuf()).str();
}

Blob read_if_there(const std::string& path) { return fs::exists(path) ? read_file(path) : Blob(); }

// One run of the child, in a folder of its own unless it is given one.
struct Run {
  Run(const TemporaryFolder& work, std::vector<std::string> variables) {
    variables.push_back("WORK=" + work.path());
    variables.push_back("SCORIA_STATS=1");
    const ProcessResult result = run_test_in_child(kChild, variables);
    CAPTURE(result.out, result.err);
    REQUIRE(result.status == 0);
    messages = result.err;
    loaded_compiler = contains(result.out, "loaded libscoria_compiler");
    loaded_validator = contains(result.out, "loaded libscoria_validator");
    picture = read_file(work / "picture");
    pipelines = read_file(work / "pipelines");
    verdicts = read_file(work / "verdicts");
  }
  explicit Run(std::vector<std::string> variables) : Run(TemporaryFolder(), std::move(variables)) {}

  bool was_warm() const { return !loaded_compiler && !loaded_validator; }

  std::string messages;
  bool loaded_compiler;
  bool loaded_validator;
  Blob picture;
  Blob pipelines;
  Blob verdicts;
};

// As a hardened service would.
void forbid_making_memory_executable() {
  sock_filter rules[] = {BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(seccomp_data, nr)),
                         BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_mprotect, 0, 3),
                         BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(seccomp_data, args[2])),
                         BPF_JUMP(BPF_JMP | BPF_JSET | BPF_K, PROT_EXEC, 0, 1),
                         BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | EPERM),
                         BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW)};
  const sock_fprog program{std::size(rules), rules};
  REQUIRE(prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0);
  REQUIRE(prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &program) == 0);
}

}  // namespace

TEST_CASE(kChild, "[.]") {
  const std::string work = std::string(std::getenv("WORK")) + '/';
  TestDevice device(kNoLayer);
  const VkPipelineCache pipelines = device.pipeline_cache(read_if_there(work + "pipelines"));
  const VkValidationCacheEXT verdicts = validation_cache(device, read_if_there(work + "verdicts"));
  const VkShaderModuleValidationCacheCreateInfoEXT use{
      VK_STRUCTURE_TYPE_SHADER_MODULE_VALIDATION_CACHE_CREATE_INFO_EXT, nullptr, verdicts};
  const auto module = [&](VkShaderStageFlagBits stage, const char* text) {
    return device.shader_module(compile_glsl(stage, text), &use);
  };
  const Image target = device.image({.width = 32, .height = 32});
  device.draw(target, {.vertex = module(VK_SHADER_STAGE_VERTEX_BIT, kFullScreenVertexShader),
                       .fragment = module(VK_SHADER_STAGE_FRAGMENT_BIT, kPattern),
                       .cache = pipelines});
  Blob picture(32 * 32 * 4);
  device.read(target, picture.data(), picture.size());
  CHECK(picture[0] != picture[40]);
  write_file(work + "picture", picture);
  write_file(work + "pipelines", device.cache_data(pipelines));
  write_file(work + "verdicts", validation_data(device, verdicts));

  const std::string maps = text_of("/proc/self/maps");
  CHECK(!contains(maps, " rwx"));
  for (const char* library : {"libscoria_compiler", "libscoria_validator"}) {
    if (contains(maps, library)) std::cout << "loaded " << library << '\n';
  }
}

TEST_CASE("A process given another's cache data draws the same bytes without the compiler") {
  const TemporaryFolder work;
  const Run first(work, {"SCORIA_THREADS=1"});
  CHECK(first.loaded_compiler);
  CHECK(first.loaded_validator);
  CHECK(contains(first.messages, "stages: 0 hits (0 application, 0 live, 0 disk), 2 misses"));

  const Run second(work, {});
  CHECK(second.was_warm());
  CHECK(contains(second.messages, "stages: 2 hits (2 application, 0 live, 0 disk), 0 misses"));
  CHECK(second.picture == first.picture);
  CHECK(second.pipelines == first.pipelines);

  const Run cold_again({"SCORIA_THREADS=3"});
  CHECK(cold_again.pipelines == first.pipelines);
  CHECK(cold_again.verdicts == first.verdicts);
}

TEST_CASE("One blob carries the code of several tiers, and each tier runs its own") {
  const TemporaryFolder work;
  const Run best(work, {});
  const Run baseline(work, {"SCORIA_ISA=baseline"});
  if (baseline.pipelines == best.pipelines) return skip("the processor has only one tier");
  CHECK(baseline.loaded_compiler);
  CHECK(!baseline.loaded_validator);
  CHECK(entry_count(baseline.pipelines) == 4);
  CHECK(std::equal(&best.pipelines[0], &best.pipelines[32], baseline.pipelines.begin()));
  CHECK(Run(work, {}).was_warm());
  CHECK(Run(work, {"SCORIA_ISA=baseline"}).was_warm());
}

TEST_CASE("A program that saves nothing starts warm from the disk cache") {
  const TemporaryFolder home;
  const std::vector<std::string> variables = {"SCORIA_CACHE", "XDG_CACHE_HOME=" + home.path()};
  const Run first(variables);
  const Run second(variables);
  CHECK(!first.was_warm());
  CHECK(second.was_warm());
  CHECK(contains(second.messages, "verdicts: 2 hits (0 application, 0 live, 2 disk)"));
  CHECK(second.picture == first.picture);
  CHECK(second.pipelines == first.pipelines);
  CHECK(second.verdicts == first.verdicts);

  for (const auto& file : fs::recursive_directory_iterator(home / "scoria")) {
    if (file.is_regular_file()) fs::resize_file(file, file.file_size() - 1);
  }
  CHECK(Run(variables).picture == first.picture);
  CHECK(Run(variables).was_warm());
}

TEST_CASE("A disk cache that cannot be used fails no call") {
  const TemporaryFolder folder;
  write_file(folder / "file", {});
  CHECK(contains(Run({"SCORIA_CACHE=" + folder / "file"}).messages, "2 could not be written"));
  CHECK(!Run({"SCORIA_CACHE", "XDG_CACHE_HOME", "HOME"}).was_warm());
  CHECK(!Run({"SCORIA_CACHE=" + folder / "small", "SCORIA_CACHE_MAX=8K"}).was_warm());
  CHECK(std::distance(fs::directory_iterator(folder / "small"), {}) <= 4);  // With tally and uses.
}

TEST_CASE("SCORIA_DEBUG dumps each form of a stage, on a hit too") {
  const TemporaryFolder work;
  const Run first(work, {});
  const Run second(work, {"SCORIA_DEBUG=ir,llvm,asm"});
  for (const char* form : {": GLSL", ": IR", ": LLVM IR", ": assembly"}) {
    CHECK(contains(second.messages, form + std::string(" of fragment stage 'main'")));
  }
  CHECK(second.pipelines == first.pipelines);
}

TEST_CASE("SCORIA_DEBUG=perf names each stage in a perf map") {
  const ScopedVariable debug("SCORIA_DEBUG", "perf");
  TestDevice device;
  device.compute({compute_module("", "")});
  const std::string map = "/tmp/perf-" + std::to_string(getpid()) + ".map";
  CHECK(contains(text_of(map), " compute stage 'main' of module "));
  fs::remove(map);
}

TEST_CASE("A driver without its modules says what is missing") {
  const TemporaryFolder folder;
  for (const char* file : {"libvulkan_scoria.so", "libscoria_validator.so"}) {
    fs::copy(build_path(file), folder / file);
  }
  std::ofstream(folder / "icd.json") << R"({"file_format_version": "1.0.0",
             "ICD": {"library_path": "./libvulkan_scoria.so", "api_version": "1.3.0"}})";
  const ProcessResult result = run_test_in_child(
      kChild, {"WORK=" + folder.path(), "VK_DRIVER_FILES=" + folder / "icd.json"});
  CHECK(result.status != 0);
  CHECK(result.status < 128);
  CHECK(contains(result.out, "libscoria_compiler.so"));
}

TEST_CASE("child: compile where memory cannot become executable", "[.]") {
  TestDevice device(kNoLayer);
  forbid_making_memory_executable();
  CHECK_THROWS_AS(device.compute({compute_module("", "")}), VulkanError);
  CHECK(contains(device.take_messages().at(0), "may not make memory executable"));
}

TEST_CASE("A process that may not make code gets an error that says so") {
  if (kEmulated) return skip("qemu-user has no seccomp filters");
  const ProcessResult result =
      run_test_in_child("child: compile where memory cannot become executable");
  CAPTURE(result.out);
  CHECK(result.status == 0);
}
