// The disk cache, among other processes and on disks that fail.
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>

#include <csignal>
#include <filesystem>
#include <fstream>

#include "bench/harness/process.hpp"
#include "cache/cache_folder.hpp"
#include "cache/disk_cache.hpp"
#include "cache/files.hpp"
#include "cache/size_tally.hpp"
#include "tests/cache/samples.hpp"
#include "tests/support/catch.hpp"

using namespace scoria;
using namespace scoria::cache;
using namespace scoria::cache::samples;
using scoria::harness::TemporaryFolder;
namespace fs = std::filesystem;

namespace {

constexpr uint64_t kRoomy = uint64_t{1} << 30;

bool put(const DiskCache& disk, uint32_t number) {
  return disk.insert(EntryView::trust(entry(number)));
}

bool has(const DiskCache& disk, uint32_t number) {
  return disk.find(name(number)) == entry(number);
}

std::vector<FolderFile> files_in(const std::string& folder) {
  std::error_code error;
  return list_folder(folder, error);
}

// The child's exit status is zero if `body` returns true.
template <class Body>
pid_t start_child(Body body) {
  const pid_t child = fork();
  if (child == 0) _exit(body() ? 0 : 1);
  REQUIRE(child > 0);
  return child;
}

int wait_for(pid_t child) {
  int status = 0;
  REQUIRE(waitpid(child, &status, 0) == child);
  return status;
}

}  // namespace

TEST_CASE("The disk cache makes its folder at the first write, and not before") {
  const TemporaryFolder root;
  const DiskCache disk(root / "a/b/c", kRoomy);
  CHECK(!has(disk, 1));
  CHECK(fs::is_empty(root.path()));
  CHECK(put(disk, 1));
  CHECK(has(DiskCache(root / "a/b/c", kRoomy), 1));

  const Bytes large = make_entry(name(2), noise(0, 100000));
  CHECK(disk.insert(EntryView::trust(large)));
  CHECK(disk.find(name(2)) == large);
}

TEST_CASE("A damaged file is a miss, and the next write mends it") {
  const TemporaryFolder folder;
  const DiskCache disk(folder.path(), kRoomy);
  put(disk, 1);
  put(disk, 2);
  const std::string path = entry_path(folder.path(), name(1));
  SECTION("cut short") { fs::resize_file(path, fs::file_size(path) - 1); }
  SECTION("empty") { fs::resize_file(path, 0); }
  SECTION("huge") { fs::resize_file(path, uint64_t{1} << 36); }
  SECTION("changed") { std::fstream(path).seekp(140).put('\xff'); }
  SECTION("another key's") {
    fs::copy(entry_path(folder.path(), name(2)), path, fs::copy_options::overwrite_existing);
  }
  SECTION("a pipe") {
    fs::remove(path);
    mkfifo(path.c_str(), 0600);
  }
  CHECK(!disk.find(name(1)));
  CHECK(has(disk, 2));
  CHECK(put(disk, 1));
  CHECK(has(disk, 1));
}

TEST_CASE("The least recently used entries go first, and other files never") {
  const TemporaryFolder folder;
  std::ofstream(folder / "notes.tmp") << "mine";
  const DiskCache disk(folder.path(), 16 * kDiskBlockBytes);
  put(disk, 0);
  for (uint32_t i = 1; i < 100; ++i) {
    REQUIRE(has(disk, 0));
    REQUIRE(put(disk, i));
    REQUIRE(files_in(folder.path()).size() <= 16);
  }
  for (uint32_t i = 1; i < 84; ++i) CHECK(!has(disk, i));
  for (uint32_t i = 88; i < 100; ++i) CHECK(has(disk, i));
  CHECK(fs::exists(folder / "notes.tmp"));

  CHECK(!disk.insert(EntryView::trust(make_entry(name(200), noise(0, 16 * kDiskBlockBytes)))));
  CHECK(has(disk, 99));
}

TEST_CASE("Two folders copied over each other are their union, and keep to the limit") {
  const TemporaryFolder first;
  const TemporaryFolder second;
  const DiskCache disk(first.path(), 16 * kDiskBlockBytes);
  for (uint32_t i = 0; i < 12; ++i) {
    put(disk, i);
    put(DiskCache(second.path(), kRoomy), i + 8);
  }
  fs::copy(second.path(), first.path(),
           fs::copy_options::recursive | fs::copy_options::overwrite_existing);
  for (uint32_t i = 0; i < 20; ++i) CHECK(has(disk, i));
  put(disk, 20);
  CHECK(files_in(first.path()).size() <= 16);
}

TEST_CASE("A folder that cannot be written costs only the write") {
  const TemporaryFolder folder;
  const DiskCache disk(folder.path(), kRoomy);
  put(disk, 1);
  SECTION("a file in its place") {
    CHECK(!put(DiskCache(tally_path(folder.path()) + "/below", kRoomy), 2));
  }
  SECTION("read-only") {
    fs::permissions(folder.path(), fs::perms(0555));
    const int status = wait_for(start_child([&] {
      constexpr uid_t kNobody = 65534;
      return (geteuid() != 0 || setuid(kNobody) == 0) && !put(disk, 2) && has(disk, 1);
    }));
    fs::permissions(folder.path(), fs::perms(0700));
    CHECK(status == 0);
  }
  SECTION("full") {
    CHECK(wait_for(start_child([&] {
            const rlimit limit{100, 100};
            return setrlimit(RLIMIT_FSIZE, &limit) == 0 && !put(disk, 1) && !put(disk, 2);
          })) == 0);
  }
  CHECK(has(disk, 1));
  CHECK(files_in(folder.path()).size() == 1);
}

TEST_CASE("Writers that are killed mid-write harm no entry") {
  const TemporaryFolder folder;
  const DiskCache disk(folder.path(), kRoomy);
  std::vector<Bytes> entries;
  for (uint32_t i = 0; i < 4; ++i) {
    entries.push_back(make_entry(name(i), noise(i, 500000)));
    disk.insert(EntryView::trust(entries.back()));
  }
  const auto write_for_ever = [&] {
    for (size_t i = 0;; ++i) disk.insert(EntryView::trust(entries[i % entries.size()]));
    return false;
  };

  // A temporary file shows that a kill came in the middle of a write.
  for (uint32_t round = 0; files_in(folder.path()).size() < entries.size() + 5; ++round) {
    REQUIRE(round < 2000);
    const pid_t writers[] = {start_child(write_for_ever), start_child(write_for_ever)};
    usleep(500 + round * 371 % 3000);
    for (const pid_t writer : writers) kill(writer, SIGKILL);
    for (const pid_t writer : writers) REQUIRE(WTERMSIG(wait_for(writer)) == SIGKILL);
    for (uint32_t i = 0; i < entries.size(); ++i) REQUIRE((disk.find(name(i)) == entries[i]));
  }

  for (const FolderFile& file : files_in(folder.path())) {
    fs::last_write_time(file.path, fs::file_time_type::clock::now() - std::chrono::hours(1));
  }
  trim_folder(folder.path(), kRoomy, kRoomy);
  CHECK(files_in(folder.path()).size() == entries.size());
}

TEST_CASE("Many processes share a folder that is always full") {
  const TemporaryFolder folder;
  const DiskCache disk(folder.path(), 32 * kDiskBlockBytes);
  std::vector<pid_t> children;
  for (uint32_t child = 0; child < 4; ++child) {
    children.push_back(start_child([&] {
      for (uint32_t i = 0; i < 300; ++i) {
        const uint32_t number = (i * 7 + child * 3) % 60;
        const std::optional<Bytes> found = disk.find(name(number));
        if (found ? *found != entry(number) : !put(disk, number)) return false;
      }
      return true;
    }));
  }
  for (const pid_t child : children) CHECK(wait_for(child) == 0);
  put(disk, 100);
  CHECK(files_in(folder.path()).size() <= 32);
}
