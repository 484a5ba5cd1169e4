// What each spelling of a setting comes to. tests/api/guest.cpp has the wrong ones.
#include "common/settings/settings.hpp"

#include <pwd.h>
#include <unistd.h>

#include <functional>

#include "bench/harness/process.hpp"
#include "common/system/machine.hpp"
#include "tests/support/catch.hpp"

using namespace scoria;
using harness::ScopedVariable;

namespace {

// Each value is also tried as the usual kinds of env file leave it.
template <class Field, class Expected>
void check_reads(const char* name, Field field, std::initializer_list<std::string> values,
                 const Expected& expected) {
  for (const std::string& value : values) {
    for (const std::string& typed :
         {value, " " + value + "\r", '"' + value + "\"\r", "'" + value + "'", "“" + value + "”"}) {
      const ScopedVariable variable(name, typed);
      CAPTURE(name, typed);
      CHECK(std::invoke(field, read_settings()) == expected);
    }
  }
}

}  // namespace

TEST_CASE("SCORIA_CACHE is a switch or a folder") {
  const ScopedVariable home("HOME", "/home/ci");
  const ScopedVariable base("XDG_CACHE_HOME", "");
  const auto check = [](std::initializer_list<std::string> values, const std::string& folder) {
    check_reads("SCORIA_CACHE", &Settings::cache_folder, values, folder);
  };
  check({"0", "off", "OFF", "False", "no", "N", "None", "null", "disabled", "0 # for now"}, "");
  check({"", "1", "On", "TRUE", "yes", "enabled", "auto", "default"}, "/home/ci/.cache/scoria");
  check({"~/Cache", "$HOME/Cache", "${HOME}/Cache"}, "/home/ci/Cache");
  check({"~"}, "/home/ci");
  check({"~root/a"}, getpwnam("root")->pw_dir + std::string("/a"));
  for (const char* folder :
       {"/A b", "./0", "off/", "no_", "2", "a/~", "./$HOME", "job #2", "it's", "~no such user/a"}) {
    check({folder}, folder);
  }
}

TEST_CASE("SCORIA_FRAMES is a switch or a folder") {
  const ScopedVariable home("HOME", "/home/ci");
  check_reads("SCORIA_FRAMES", &Settings::frames_folder, {"", "0", "Off", "false", "none"}, "");
  check_reads("SCORIA_FRAMES", &Settings::frames_folder, {"1", "True"}, "scoria-frames");
  check_reads("SCORIA_FRAMES", &Settings::frames_folder, {"~/Shots"}, "/home/ci/Shots");
}

TEST_CASE("SCORIA_THREADS is a count or a share") {
  const uint32_t cpus = usable_cpus();
  const auto check = [](std::initializer_list<std::string> values, uint32_t threads) {
    check_reads("SCORIA_THREADS", &Settings::threads, values, threads);
  };
  check({"", "auto", "ALL", "max", "0", "on", "100%", "$(nproc)"}, cpus);
  check({"1", "off", "false", "0.01%"}, 1);
  check({"7", "07", "+7", "7.0", "7 Threads", "7 cores", "7  # lucky"}, 7);
  check({"200 %"}, 2 * cpus);
}

TEST_CASE("SCORIA_TIMEOUT is a duration") {
  const auto milliseconds = [](const Settings& settings) { return settings.timeout.count() / 1e6; };
  check_reads("SCORIA_TIMEOUT", milliseconds, {"", "0", "0s", "Off", "none", "never", "inf"}, 0);
  check_reads("SCORIA_TIMEOUT", milliseconds, {"0.5", "500ms", "5e-1"}, 500);
  check_reads("SCORIA_TIMEOUT", milliseconds, {"120", "120S", "2m", "2 minutes"}, 120'000);
}

TEST_CASE("SCORIA_CACHE_MAX is a size") {
  const auto check = [](std::initializer_list<std::string> values, uint64_t bytes) {
    check_reads("SCORIA_CACHE_MAX", &Settings::cache_max_bytes, values, bytes);
  };
  check({"", "default", "1g", "1024 MiB"}, 1 << 30);
  check({"0"}, 0);
  check({"1"}, 1);
  check({"Unlimited", "none", "off", "no limit"}, UINT64_MAX);
}

TEST_CASE("SCORIA_ISA caps the tier") {
  const auto check = [](std::initializer_list<std::string> values, Tier cap) {
    check_reads("SCORIA_ISA", &Settings::tier, values,
                is_x86(host_tier()) ? std::min(cap, host_tier()) : Tier::kNeon);
  };
  check({"", "auto", "Native", "AVX-512", "avx_512", "x86-64-v4"}, Tier::kAvx512);
  check({"neon", "ARM64"}, Tier::kNeon);
  check({"avx2", "AVX 2", "x86_64_v3"}, Tier::kAvx2);
  check({"Baseline", "SSE4.2", "x86-64-v2", "avx"}, Tier::kBaseline);
}

TEST_CASE("SCORIA_VALIDATE and SCORIA_STATS are switches") {
  check_reads("SCORIA_VALIDATE", &Settings::strict_validation, {"STRICT", "1", "true"}, true);
  check_reads("SCORIA_VALIDATE", &Settings::strict_validation, {"", "Tolerant", "0"}, false);
  check_reads("SCORIA_STATS", &Settings::print_statistics, {"1", "Y", "Enabled"}, true);
  check_reads("SCORIA_STATS", &Settings::print_statistics, {"", "0", "none"}, false);
}

TEST_CASE("SCORIA_DEBUG is a list") {
  const auto flags = [](const Settings& s) {
    return std::vector<int>{s.dump_ir, s.dump_llvm, s.dump_assembly, s.write_perf_map};
  };
  check_reads("SCORIA_DEBUG", flags, {"", "0", "none"}, std::vector{0, 0, 0, 0});
  check_reads("SCORIA_DEBUG", flags, {"ir,asm", "IR Assembly", "asm;ir,", "[\"ir\", \"asm\"]"},
              std::vector{1, 0, 1, 0});
  check_reads("SCORIA_DEBUG", flags, {"llvm-ir:perf"}, std::vector{0, 1, 0, 1});
  check_reads("SCORIA_DEBUG", flags, {"ALL", "1"}, std::vector{1, 1, 1, 1});
}

TEST_CASE("SCORIA_CONFORMANCE_VERSION is a version") {
  const auto check = [](std::initializer_list<std::string> values, std::array<uint8_t, 4> version) {
    check_reads("SCORIA_CONFORMANCE_VERSION", &Settings::conformance_version, values, version);
  };
  check({"", "0", "off"}, {});
  check({"1"}, {1});
  check({"1.3", "v1.3.0", "1, 3, 0, 0", "true"}, {1, 3});
  check({"1.3.8.2"}, {1, 3, 8, 2});
}
