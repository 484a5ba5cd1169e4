// Container limits.
#include "common/system/machine.hpp"

#include <unistd.h>

#include <filesystem>
#include <fstream>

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

TEST_CASE("memory.high limits the memory as memory.max does") {
  const FakeRoot root;
  root.write("proc/self/cgroup", "0::/jobs/one\n");
  root.write("sys/fs/cgroup/jobs/one/memory.max", "8388608\n");
  root.write("sys/fs/cgroup/jobs/one/memory.high", "max\n");
  CHECK(usable_memory_bytes(root.path) == 8388608);
  root.write("sys/fs/cgroup/jobs/one/memory.high", "16777216\n");
  CHECK(usable_memory_bytes(root.path) == 8388608);
  root.write("sys/fs/cgroup/jobs/memory.high", "4194304\n");
  CHECK(usable_memory_bytes(root.path) == 4194304);
}

TEST_CASE("cgroup v1's limit holds when it is set on an ancestor that cannot be seen") {
  const FakeRoot root;
  const std::string no_limit = "9223372036854771712\n";
  const auto write_statistics = [&](const std::string& limit) {
    root.write("sys/fs/cgroup/memory/memory.stat", "cache 4096\nhierarchical_memory_limit " +
                                                       limit + "hierarchical_memsw_limit " +
                                                       no_limit + "total_cache 4096\n");
  };
  root.write("proc/self/cgroup", GENERATE("4:memory:/\n0::/\n", "4:memory:/task/container\n"));
  root.write("sys/fs/cgroup/memory/memory.limit_in_bytes", no_limit);
  write_statistics(no_limit);
  CHECK(usable_memory_bytes(root.path) == usable_memory_bytes(root.path / "nothing"));
  write_statistics("2097152\n");
  CHECK(usable_memory_bytes(root.path) == 2097152);
}
