// Blobs that are searched on disk, wrong clocks, and folders that others write to.
#include <sys/stat.h>
#include <sys/wait.h>

#include <filesystem>
#include <thread>

#include "bench/harness/process.hpp"
#include "cache/cache_folder.hpp"
#include "cache/disk_cache.hpp"
#include "cache/size_tally.hpp"
#include "tests/cache/samples.hpp"
#include "tests/support/catch.hpp"

using namespace scoria;
using namespace scoria::cache;
using namespace scoria::cache::samples;
using namespace std::chrono_literals;
using scoria::harness::TemporaryFolder;
namespace fs = std::filesystem;

namespace {

bool put(const DiskCache& disk, uint32_t number) {
  return disk.insert(EntryView::trust(entry(number)));
}

size_t count_files(const std::string& folder) {
  std::error_code error;
  return list_folder(folder, error).size();
}

}  // namespace

TEST_CASE("Every entry of a blob on disk is found, whatever their sizes, and damage costs one") {
  const uint32_t count = GENERATE(0, 1, 2, 500);
  const auto sized = [](uint32_t i) {
    return i % 50 == 7 ? make_entry(name(i), noise(i, 70'000)) : entry(i);
  };
  Store store;
  for (uint32_t i = 0; i < count; ++i) store.insert(EntryView::trust(sized(i)));
  Bytes blob = save(store);
  const TemporaryFolder folder;
  const auto count_found = [&] {
    REQUIRE(!replace_file(folder / "blob", blob));
    const BlobFile file(folder / "blob");
    uint32_t found = 0;
    for (uint32_t i = 0; i < count + 20; ++i) found += file.find(name(i).key) == sized(i);
    return found;
  };
  CHECK(count_found() == count);
  if (count == 0) return;
  blob[find_marker(blob, kEntryMarker) + 10] ^= std::byte{1};
  CHECK(count_found() == count - 1);
}

TEST_CASE("Uses keep their order after a clock that was far ahead") {
  const TemporaryFolder folder;
  UseTimes future;
  for (uint32_t i = 0; i < 4; ++i) {
    put(DiskCache(folder.path(), UINT64_MAX), i);
    future.note(name(i).key, {time_now() + std::chrono::years(50) + i * 1s});
  }
  REQUIRE(!UseLog(folder.path()).add(future));
  CHECK(DiskCache(folder.path(), UINT64_MAX).find(name(0)));
  put(DiskCache(folder.path(), UINT64_MAX), 4);
  trim_folder(folder.path(), 0, 3 * kDiskBlockBytes);
  for (uint32_t i = 0; i < 5; ++i) {
    CHECK(fs::exists(entry_path(folder.path(), name(i))) == (i == 0 || i >= 3));
  }

  UseTimes uses = UseLog(folder.path()).read().uses;
  uses.pull_back(time_now());
  CHECK(uses.find(name(4).key)->time < time_now() + 1s);
  CHECK(uses.find(name(3).key)->time < uses.find(name(0).key)->time);
}

TEST_CASE("The log of uses stays short, and forgets nothing") {
  const TemporaryFolder folder;
  for (uint32_t i = 0; i < 200; ++i) DiskCache(folder.path(), UINT64_MAX).note_use(name(i).key);
  UseLog log(folder.path());
  CHECK(log.file_count() <= 64);
  CHECK(log.read().uses.all().size() == 200);
}

TEST_CASE("A folder that has grown by a copy of entries keeps to its limit") {
  const uint32_t limit = GENERATE(10, 600);
  const TemporaryFolder folder;
  {
    const DiskCache disk(folder.path(), limit * kDiskBlockBytes);
    for (uint32_t i = 0; i < limit - 5; ++i) put(disk, i);
  }
  std::this_thread::sleep_for(30ms);
  for (uint32_t i = 0; i < 50; ++i) add_to_folder(folder.path(), EntryView::trust(entry(1000 + i)));
  put(DiskCache(folder.path(), limit * kDiskBlockBytes), 2000);
  CHECK(count_files(folder.path()) <= limit);
}

TEST_CASE("A second user counts and logs in a shared folder as the first does") {
  if (geteuid() != 0) return skip("only root can be two users");
  const TemporaryFolder folder;
  fs::permissions(folder.path(), fs::perms(GENERATE(0777, 01777)));
  put(DiskCache(folder.path(), UINT64_MAX), 0);
  if (GENERATE(false, true)) fs::permissions(tally_path(folder.path()), fs::perms(0644));
  const pid_t child = fork();
  if (child == 0) {
    constexpr uid_t kNobody = 65534;
    const bool wrote = setuid(kNobody) == 0 && put(DiskCache(folder.path(), UINT64_MAX), 1);
    _exit(wrote && SizeTally(folder.path()).add(0) == 2 * kDiskBlockBytes ? 0 : 1);
  }
  int status = -1;
  waitpid(child, &status, 0);
  CHECK(status == 0);
  CHECK(UseLog(folder.path()).read().uses.find(name(1).key) != nullptr);
}
