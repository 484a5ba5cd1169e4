// What the disk cache costs as it grows, and in the places where a fleet keeps it.
#include <sched.h>
#include <sys/mount.h>
#include <sys/wait.h>

#include <cstdio>
#include <filesystem>
#include <fstream>
#include <random>

#include "bench/harness/process.hpp"
#include "bench/latency/latency.hpp"
#include "bench/latency/noise_entries.hpp"
#include "cache/disk_cache.hpp"

namespace scoria::bench {
namespace {

using namespace harness;
namespace fs = std::filesystem;

constexpr uint32_t kEntries = 100'000;
constexpr uint32_t kHits = 2000;

// Each is the entry's first in its process, as in a real run.
double time_hits_us(const cache::DiskCache& disk, uint32_t count) {
  std::minstd_rand random;
  std::vector<double> times;
  for (uint32_t i = 0; i < std::min(kHits, count); ++i) {
    const cache::EntryName name = noise_name(random() % count);
    times.push_back(1000 * time_ms([&] {
                      if (!disk.find(name))
                        throw std::runtime_error("an entry is missing; is the disk full?");
                    }));
  }
  return median(times);
}

double time_writes_us(const cache::DiskCache& disk, uint32_t first, uint32_t end) {
  double total_ms = 0;
  for (uint32_t i = first; i < end; ++i) {
    const cache::Bytes entry = noise_entry(i);
    total_ms += time_ms([&] { disk.insert(cache::EntryView::trust(entry)); });
  }
  return 1000 * total_ms / (end - first);
}

// `measure` gives nothing if the system does not allow what it needs.
template <class Measure>
void print_from_child(const char* title, Measure measure) {
  std::fflush(stdout);
  const pid_t child = fork();
  if (child == 0) {
    const std::optional<double> microseconds = measure();
    microseconds ? std::printf("%-34s %8.1f\n", title, *microseconds)
                 : std::printf("%-34s not allowed here\n", title);
    std::fflush(stdout);
    _exit(0);
  }
  waitpid(child, nullptr, 0);
}

bool mount_overlay(const TemporaryFolder& work) {
  const std::string user = "0 " + std::to_string(geteuid()) + " 1";
  const std::string group = "0 " + std::to_string(getegid()) + " 1";
  if (unshare(CLONE_NEWUSER | CLONE_NEWNS) != 0) return false;
  std::ofstream("/proc/self/setgroups") << "deny";
  std::ofstream("/proc/self/uid_map") << user;
  std::ofstream("/proc/self/gid_map") << group;
  for (const char* name : {"upper", "scratch", "merged"}) fs::create_directory(work / name);
  const std::string options = "lowerdir=" + work / "cache" + ",upperdir=" + work / "upper" +
                              ",workdir=" + work / "scratch" + ",userxattr";
  return mount("overlay", (work / "merged").c_str(), "overlay", 0, options.c_str()) == 0;
}

double time_script_s(const TemporaryFolder& work, const std::string& command,
                     const std::string& script) {
  ProcessResult result;
  const double ms = time_ms(
      [&] { result = run_process({"sh", "-ec", "cd \"$0\"; " + script, work.path(), command}); });
  if (result.status != 0) throw std::runtime_error(script + " failed: " + result.err);
  return ms / 1000;
}

void measure_transport(const TemporaryFolder& work, const std::string& command) {
  std::printf("\nMoving those entries, in seconds.\n%-34s %8s %8s\n", "", "folder", "pack");
  const std::pair<const char*, const char*> steps[] = {
      {"save with tar", "tar cf $it.tar $it"},
      {"restore with tar", "mkdir $it.a; tar xf $it.tar -C $it.a"},
      {"save with zip", "zip -qr0 $it.zip $it"},
      {"restore with zip", "unzip -q $it.zip -d $it.b"},
      {"merge into a new one", "\"$1\" cache merge -o $it-merged $it"}};
  for (const auto& [title, script] : steps) {
    std::printf("%-34s", title);
    for (const std::string it : {"cache", "pack"}) {
      std::printf(" %8.2f", time_script_s(work, command, "it=" + it + "; " + script));
    }
    std::puts("");
  }
}

}  // namespace

void measure_disk_scaling(const std::string& manifest) {
  const TemporaryFolder work;
  const std::string folder = work / "cache";
  fs::create_directory(folder);
  fs::permissions(work.path(), fs::perms(0755));
  fs::permissions(folder, fs::perms::all);
  std::printf("\nThe disk cache, in microseconds for each operation.\n%8s %8s %8s\n", "entries",
              "hit", "write");
  uint32_t written = 0;
  for (const uint32_t count : {1000U, 10'000U, kEntries}) {
    const cache::DiskCache disk(folder, UINT64_MAX);
    const double write_us = time_writes_us(disk, std::exchange(written, count), count);
    std::printf("%8u %8.1f %8.1f\n", count, time_hits_us(disk, count), write_us);
  }

  const std::string command = fs::path(manifest).replace_filename("scoria");
  time_script_s(work, command, "\"$1\" cache merge --kind pack -o pack cache");
  const auto hits_in = [&](const std::string& own, const std::vector<std::string>& read_only) {
    return time_hits_us(cache::DiskCache(own, UINT64_MAX, read_only), kEntries);
  };
  const auto writes_from = [&](uint32_t first) {
    return time_writes_us(cache::DiskCache(folder, UINT64_MAX), first, first + kHits);
  };
  print_from_child("hit in a plain folder", [&] { return hits_in(folder, {}); });
  print_from_child("hit in a read-only folder", [&] { return hits_in(work / "own", {folder}); });
  print_from_child("hit in a pack", [&] { return hits_in(work / "own", {work / "pack"}); });
  print_from_child("hit in an overlayfs layer", [&] {
    return mount_overlay(work) ? std::optional(hits_in(work / "merged", {})) : std::nullopt;
  });
  print_from_child("hit in a pack in such a layer", [&] {
    fs::create_hard_link(work / "pack", folder + "/pack");
    return mount_overlay(work) ? std::optional(hits_in(work / "own", {work / "merged/pack"}))
                               : std::nullopt;
  });
  print_from_child("write by the first user", [&] { return writes_from(kEntries); });
  print_from_child("write by a second user", [&] {
    constexpr uid_t kNobody = 65534;
    return setuid(kNobody) == 0 ? std::optional(writes_from(2 * kEntries)) : std::nullopt;
  });
  fs::remove(folder + "/pack");
  measure_transport(work, command);
}

}  // namespace scoria::bench
