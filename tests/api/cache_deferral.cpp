// When machine code is made, and what a run that repeats another must not have to do.
#include <filesystem>
#include <fstream>
#include <iostream>
#include <sstream>

#include "tests/api/cache_support.hpp"

namespace {

constexpr const char* kChild = "child: create ten pipelines and run one for ROUNDS";
constexpr const char* kSpinning = R"(
  layout(local_size_x = 16) in;
  layout(constant_id = 0) const uint kFactor = 1;
  layout(binding = 0) buffer Words { uint rounds, results[]; };
  void main() {
    uint x = gl_GlobalInvocationID.x;
    for (uint i = 0; i < rounds; i++) x = x * 5 + kFactor;
    results[gl_GlobalInvocationID.x] = x;
  })";
constexpr uint32_t kGroups = 64;

bool has_loaded_llvm() {
  return contains((std::ostringstream() << std::ifstream("/proc/self/maps").rdbuf()).str(),
                  "libscoria_compiler");
}

struct Spinner {
  Pipeline create(uint32_t factor, VkPipelineCache cache = VK_NULL_HANDLE) {
    return device.compute({.shader = Shader(module).specialized({factor}),
                           .bindings = {storage_buffer(words)},
                           .cache = cache});
  }

  void run(const Pipeline& pipeline, uint32_t factor, uint32_t rounds) {
    *words.data<uint32_t>() = rounds;
    device.run([&](Commands commands) {
      commands.bind(pipeline);
      commands.dispatch(kGroups);
    });
    std::vector<uint32_t> expected{rounds};
    for (uint32_t x = 0; x < kGroups * 16; ++x) {
      uint32_t& result = expected.emplace_back(x);
      for (uint32_t i = 0; i < rounds; ++i) result = result * 5 + factor;
    }
    CHECK((words.read<uint32_t>() == expected));
  }

  size_t size_of(VkPipelineCache cache) {
    size_t size = 0;
    check(vkGetPipelineCacheData(device, cache, &size, nullptr));
    return size;
  }

  TestDevice device{kNoLayer};
  VkShaderModule module =
      device.shader_module(compile_glsl(VK_SHADER_STAGE_COMPUTE_BIT, kSpinning));
  Buffer words = device.buffer((1 + kGroups * 16) * sizeof(uint32_t));
};

// What the child says of its stages.
std::string run_child(const std::vector<std::string>& given) {
  std::vector<std::string> variables = {"SCORIA_STATS=1", "SCORIA_COMPILE"};
  variables.insert(variables.end(), given.begin(), given.end());
  const ProcessResult result = run_test_in_child(kChild, variables);
  CAPTURE(result.out, result.err);
  REQUIRE(result.status == 0);
  return result.err;
}

}  // namespace

TEST_CASE(kChild, "[.]") {
  auto spinner = std::make_unique<Spinner>();
  for (uint32_t factor = 1; factor < 10; ++factor) spinner->create(factor);
  spinner->run(spinner->create(10), 10, std::stoul(std::getenv("ROUNDS")));
  if (std::getenv("LEAVE_DEVICE") != nullptr) std::exit(EXIT_SUCCESS);
  spinner.reset();
  if (has_loaded_llvm()) std::cerr << "LLVM was loaded\n";
}

TEST_CASE("Stages that hardly run are never compiled, and a repeated run does no work on them") {
  const TemporaryFolder cache;
  const std::vector<std::string> variables = {"SCORIA_CACHE=" + cache.path(), "ROUNDS=3"};
  const std::string first = run_child(variables);
  CHECK(contains(first, "10 drafted, 0 compiled"));
  CHECK(!contains(first, "LLVM was loaded"));
  const std::string second = run_child(variables);
  CHECK(contains(second, "stages: 10 hits (0 application, 0 live, 10 disk), 0 misses"));
  CHECK(!contains(second, "drafted"));
  CHECK(!contains(second, "LLVM was loaded"));
}

// The first count of rounds makes code wanted, and the second makes it urgent.
TEST_CASE("A stage that has run for long is in the disk cache when its process has ended") {
  const TemporaryFolder cache;
  std::vector<std::string> variables = {"SCORIA_CACHE=" + cache.path(),
                                        GENERATE("ROUNDS=380", "ROUNDS=20000")};
  const std::string ending = GENERATE("LEAVE_DEVICE", "LEAVE_DEVICE=1");
  variables.push_back(ending);
  CHECK(contains(run_child(variables), "10 drafted, 1 compiled"));
  variables.back() = "LEAVE_DEVICE";
  const std::string second = run_child(variables);
  CHECK(contains(second, "10 disk), 0 misses"));
  CHECK(!contains(second, "LLVM was loaded"));
}

TEST_CASE("SCORIA_COMPILE asks for all code at creation, or for none") {
  CHECK(contains(run_child({"SCORIA_COMPILE=eager", "ROUNDS=3"}), "0 drafted, 10 compiled"));
  const TemporaryFolder cache;
  CHECK(
      !contains(run_child({"SCORIA_COMPILE=never", "SCORIA_CACHE=" + cache.path(), "ROUNDS=20000"}),
                "LLVM was loaded"));
}

TEST_CASE("Results stay right while machine code takes a draft's place") {
  Spinner spinner;
  const Pipeline pipeline = spinner.create(3);
  for (int i = 0; i < 30; ++i) spinner.run(pipeline, 3, 3000);
}

TEST_CASE("A saved cache has the same bytes whenever its code was made") {
  const auto saved = [](const char* mode) {
    const ScopedVariable when("SCORIA_COMPILE", mode);
    Spinner spinner;
    const VkPipelineCache first = spinner.device.pipeline_cache();
    const VkPipelineCache second = spinner.device.pipeline_cache();
    spinner.device.destroy(spinner.create(1, first));
    spinner.run(spinner.create(2, second), 2, 1);
    check(vkMergePipelineCaches(spinner.device, first, 1, &second));
    spinner.device.destroy(second);
    return spinner.device.cache_data(first);
  };
  CHECK((saved("lazy") == saved("eager")));
}

TEST_CASE("A program that watches a cache's size does not wait for code until it saves") {
  const ScopedVariable when("SCORIA_COMPILE", "lazy");
  Spinner spinner;
  const VkPipelineCache watched = spinner.device.pipeline_cache();
  size_t size = spinner.size_of(watched);
  for (uint32_t factor = 0; factor < 12; ++factor) {
    spinner.create(factor, watched);
    const size_t before = std::exchange(size, spinner.size_of(watched));
    CHECK(size > before);
  }
  // A save with that size is one made while loading. It gives what is ready, and says so.
  Blob part(size);
  CHECK(vkGetPipelineCacheData(spinner.device, watched, &size, part.data()) == VK_INCOMPLETE);
  part.resize(size);
  CHECK(entry_count(part) < 12);

  const VkPipelineCache plain = spinner.device.pipeline_cache();
  for (uint32_t factor = 0; factor < 12; ++factor) spinner.create(factor, plain);
  const size_t whole_size = spinner.size_of(watched);
  CHECK(whole_size == spinner.device.cache_data(plain).size());
  CHECK((spinner.device.cache_data(watched) == spinner.device.cache_data(plain)));
}
