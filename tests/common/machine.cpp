// Container limits and sizes in settings.
#include "common/machine.hpp"

#include <unistd.h>

#include <filesystem>
#include <fstream>

#include "common/settings.hpp"
#include "tests/support/catch.hpp"

using namespace scoria;

namespace {

// A stand-in for the root of the file system.
struct FakeRoot {
  std::filesystem::path path =
      std::filesystem::temp_directory_path() / ("scoria-root-" + std::to_string(getpid()));

  ~FakeRoot() { std::filesystem::remove_all(path); }

  void write(const std::string& name, const std::string& text) const {
    std::filesystem::create_directories((path / name).parent_path());
    std::ofstream(path / name) << text;
  }
};

}  // namespace

TEST_CASE("the tightest cgroup v2 limit among the ancestors holds") {
  const FakeRoot root;
  root.write("proc/self/cgroup", "0::/jobs/one\n");
  root.write("sys/fs/cgroup/jobs/one/cpu.max", "max 100000\n");
  root.write("sys/fs/cgroup/jobs/one/memory.max", "max\n");
  const uint32_t unlimited = usable_cpus(root.path);
  CHECK(unlimited == usable_cpus(root.path / "nothing"));

  root.write("sys/fs/cgroup/jobs/cpu.max", "50000 100000\n");
  root.write("sys/fs/cgroup/jobs/memory.max", "1048576\n");
  CHECK(usable_cpus(root.path) == 1);
  CHECK(usable_memory_bytes(root.path) == 1048576);

  root.write("sys/fs/cgroup/jobs/cpu.max", "150000 100000\n");
  CHECK(usable_cpus(root.path) == std::min(unlimited, 2U));
}

TEST_CASE("cgroup v1 limits hold") {
  const FakeRoot root;
  root.write("proc/self/cgroup", "5:cpu,cpuacct:/\n4:memory:/\n");
  root.write("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "100000\n");
  root.write("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us", "100000\n");
  root.write("sys/fs/cgroup/memory/memory.limit_in_bytes", "2097152\n");
  CHECK(usable_cpus(root.path) == 1);
  CHECK(usable_memory_bytes(root.path) == 2097152);
}

TEST_CASE("a container that sees only its own branch of the cgroups finds its limits") {
  const FakeRoot root;
  root.write("proc/self/cgroup", "4:memory:/docker/ab12/job:1\n");
  root.write("sys/fs/cgroup/memory/memory.limit_in_bytes", "8388608\n");
  root.write("sys/fs/cgroup/memory/job:1/memory.limit_in_bytes", "4194304\n");
  CHECK(usable_memory_bytes(root.path) == 8388608);
  root.write("proc/self/mountinfo",
             "30 20 0:30 /docker/ab /elsewhere rw - cgroup cgroup rw,memory\n"
             "31 20 0:31 /docker/ab12 /sys/fs/cgroup/pids rw - cgroup cgroup rw,pids\n"
             "32 20 0:30 /docker/ab12 /sys/fs/cgroup/memory ro master:9 - cgroup none rw,memory\n");
  CHECK(usable_memory_bytes(root.path) == 4194304);
}

TEST_CASE("cgroups are found wherever they are mounted") {
  const FakeRoot root;
  root.write("proc/self/cgroup", "0::/job\n");
  root.write("proc/self/mountinfo", "30 20 0:30 / /my\\040groups rw - cgroup2 cgroup2 rw\n");
  root.write("my groups/job/memory.max", "1048576\n");
  root.write("my groups/cpu.max", "100000 100000\n");
  CHECK(usable_memory_bytes(root.path) == 1048576);
  CHECK(usable_cpus(root.path) == 1);
}

TEST_CASE("sizes are read with their units") {
  CHECK(parse_size("4096") == 4096);
  CHECK(parse_size(" 512m ") == 512 << 20);
  CHECK(parse_size("1.5 GiB") == 3 << 29);
  CHECK(parse_size("2KB") == 2048);
  for (const char* wrong : {"", "G", "-1", "1,5G", "12 parsecs", "nan", "99999999999T"}) {
    CAPTURE(wrong);
    CHECK_FALSE(parse_size(wrong).has_value());
  }
}
