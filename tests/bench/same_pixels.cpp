// The promise that a race-free program's output does not depend on how it is run, checked on small
// versions of the benchmark's scenes and on the demo.
#include "bench/output.hpp"
#include "common/system/tier.hpp"
#include "tests/api/support/api.hpp"

using scoria::bench::Output;

namespace {

// Runs every scene once for each set of variables, and compares the outputs with the first set's.
void check_scenes_agree(const std::string& option, const std::vector<std::string>& variable_sets) {
  std::vector<std::string> command = {build_path("scoria_bench"), "--small", "--seconds=0", option};
  for (const std::string& variables : variable_sets) {
    command.push_back(build_path("scoria_icd.json") + "," + variables);
  }
  const ProcessResult result = run_process(command);
  INFO(result.out << result.err);
  CHECK(result.status == 0);
  CHECK(result.err.empty());
}

Output floats(const std::vector<float>& values) {
  const auto* bytes = reinterpret_cast<const uint8_t*>(values.data());
  return {.type = Output::kFloats, .bytes = {bytes, bytes + values.size() * sizeof(float)}};
}

}  // namespace

TEST_CASE("scenes are bit-identical across threads, and a cold or warm cache") {
  const TemporaryFolder cache;
  const std::string cached = ",SCORIA_CACHE=" + cache.path();
  check_scenes_agree("--exact", {"SCORIA_THREADS=1" + cached, "SCORIA_THREADS=2" + cached,
                                 "SCORIA_THREADS=7" + cached});
}

TEST_CASE("scenes are bit-identical when interpreted and when compiled") {
  check_scenes_agree("--exact", {"SCORIA_COMPILE=eager", "SCORIA_COMPILE=never"});
}

// SCORIA_ISA is a cap, so on a lesser processor both sides would run the same code.
TEST_CASE("scenes are bit-identical on AVX2 and AVX-512") {
  if (scoria::host_tier() != scoria::Tier::kAvx512) return skip("the processor lacks AVX-512");
  check_scenes_agree("--exact", {"SCORIA_ISA=avx512", "SCORIA_ISA=avx2"});
}

TEST_CASE("scenes are valid Vulkan, and differ only by rounding on the baseline tier") {
  check_scenes_agree("--validate", {"SCORIA_ISA=avx512", "SCORIA_ISA=baseline"});
  if (!scoria::has_wide_vectors(scoria::host_tier()))
    skip("the processor has no other tier to compare with");
}

TEST_CASE("the demo draws the same picture from its pipeline cache") {
  const TemporaryFolder folder;
  const auto run_demo = [&](const std::string& picture) {
    return run_process({build_path("demo"), folder / picture, folder / "cache"});
  };
  const ProcessResult cold = run_demo("cold.png");
  const ProcessResult cached = run_demo("cached.png");
  INFO(cold.out << cold.err << cached.out << cached.err);
  CHECK(cold.out.find("cold pipelines") != std::string::npos);
  CHECK(cached.out.find("cached pipelines") != std::string::npos);
  CHECK((read_file(folder / "cold.png") == read_file(folder / "cached.png")));
}

TEST_CASE("the path tracer draws the same picture on any number of threads") {
  const TemporaryFolder folder;
  for (const std::string threads : {"1", "3"}) {
    const ProcessResult result = run_process({build_path("path_tracer"), folder / threads, "1"},
                                             {"SCORIA_THREADS=" + threads});
    INFO(result.err);
    REQUIRE(result.status == 0);
  }
  CHECK(read_file(folder / "1").size() > 100'000);  // A blank picture would be far smaller.
  CHECK((read_file(folder / "1") == read_file(folder / "3")));
}

TEST_CASE("the benchmark notices outputs that differ") {
  const Output picture{Output::kPixels, 2, {10, 20, 30, 255, 0, 0, 0, 255}};
  const Output rounded{Output::kPixels, 2, {12, 19, 30, 255, 0, 0, 0, 255}};
  CHECK(compare(picture, picture, {}).identical);
  CHECK_FALSE(compare(picture, rounded, {2}).identical);
  CHECK(compare(picture, rounded, {2}).tolerable);
  CHECK_FALSE(compare(picture, rounded, {1, 0.4}).tolerable);
  CHECK(compare(picture, rounded, {1, 0.5}).tolerable);

  CHECK(compare(floats({100, 1}), floats({100, 1.05f}), {1e-3}).tolerable);
  CHECK_FALSE(compare(floats({100, 1}), floats({100, 1.2f}), {1e-3}).tolerable);
  CHECK_FALSE(compare(floats({100, 1}), floats({100, NAN}), {1e-3}).tolerable);
  CHECK(is_blank(floats({3, 3, 3})));
  CHECK_FALSE(is_blank(floats({3, 3, 4})));
}

TEST_CASE("the benchmark draws a bar for each scene") {
  const TemporaryFolder folder;
  const std::string driver = build_path("scoria_icd.json");
  REQUIRE(run_process({build_path("scoria_bench"), "--small", "--seconds=0", "-s", "nbody,stencil",
                       "--chart", folder / "chart.svg", driver, driver + ",root=/"})
              .status == 0);
  const std::vector<uint8_t> bytes = read_file(folder / "chart.svg");
  const std::string svg(bytes.begin(), bytes.end());
  CHECK(svg.find(">nbody</text><rect") != std::string::npos);
  CHECK(svg.find(">stencil</text><rect") != std::string::npos);
}

TEST_CASE("the benchmark names a manifest that is missing") {
  const ProcessResult result = run_process({build_path("scoria_bench"), "nowhere.json"});
  CHECK(result.status == 2);
  CHECK(result.err.find("nowhere.json") != std::string::npos);
}
