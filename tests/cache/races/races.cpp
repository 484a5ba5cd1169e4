// Threads that race on everything which the caches share. ThreadSanitizer judges the accesses.
#include <unistd.h>

#include <barrier>
#include <filesystem>
#include <thread>

#include "cache/disk_cache.hpp"
#include "cache/shared_work.hpp"
#include "tests/cache/samples.hpp"
#include "tests/support/catch.hpp"

using namespace scoria;
using namespace scoria::cache;
using namespace scoria::cache::samples;

namespace {

constexpr uint32_t kThreads = 6;

// Checks belong after this returns, since Catch2's are not safe on other threads.
template <class Body>
void race(Body body) {
  std::barrier start(kThreads);
  std::vector<std::jthread> threads;
  for (uint32_t thread = 0; thread < kThreads; ++thread) {
    threads.emplace_back([&, thread] {
      start.arrive_and_wait();
      body(thread);
    });
  }
}

}  // namespace

TEST_CASE("Inserts, look-ups, exports and merges in both directions may all run at once") {
  constexpr uint32_t kKeys = 60;
  Store stores[2];
  std::atomic<uint32_t> bad_reads{0};
  race([&](uint32_t thread) {
    Store& mine = stores[thread % 2];
    for (uint32_t i = 0; i < kKeys; ++i) {
      const uint32_t number = (i + thread * 11) % kKeys;
      add(mine, number, thread);
      if (!EntryView::check(mine.find(name(number).key)->bytes())) ++bad_reads;
      if (i % 4 == 0) merge(mine, {&stores[0], &stores[1]});
      if (i % 8 == 0 && Store().load(read_blob_header(save(mine))).any()) ++bad_reads;
    }
  });
  CHECK(bad_reads == 0);

  Store expected;
  for (uint32_t i = 0; i < kKeys * kThreads; ++i) add(expected, i % kKeys, i / kKeys);
  merge(stores[0], {&stores[1]});
  CHECK(save(stores[0]) == save(expected));
}

TEST_CASE("Threads that want the same missing entry do the work once") {
  constexpr uint32_t kKeys = 150;
  const auto folder =
      std::filesystem::temp_directory_path() / ("scoria-races-" + std::to_string(getpid()));
  const bool with_disk = GENERATE(false, true);
  const DiskCache disk(with_disk ? folder.string() : "", 64 * 4096);
  SharedWork<Bytes> live;
  Store application;
  std::atomic<uint32_t> works{0};
  std::atomic<uint32_t> wrong{0};
  race([&](uint32_t) {
    for (uint32_t number = 0; number < kKeys; ++number) {
      const auto found = live.find_or_make(name(number).key, [&] {
        if (!application.find(name(number).key) && !disk.find(name(number))) {
          ++works;
          std::this_thread::yield();
          disk.insert(EntryView::trust(entry(number)));
        }
        return std::make_shared<Bytes>(entry(number));
      });
      if (*found != entry(number)) ++wrong;
      application.insert(EntryView::trust(*found));
    }
  });
  std::filesystem::remove_all(folder);
  CHECK(works == kKeys);
  CHECK(wrong == 0);
  CHECK(save(application) == blob_of(0, kKeys));
}

TEST_CASE("Work on one entry holds up no other, and a failure passes the work on") {
  SharedWork<uint32_t> work;
  std::barrier all_at_work(kThreads);
  std::atomic<uint32_t> attempts{0};
  std::vector<SharedWork<uint32_t>::Result> results(kThreads);
  race([&](uint32_t thread) {
    // Would never end if a lock covered the work.
    work.find_or_make({1, thread}, [&] {
      all_at_work.arrive_and_wait();
      return std::make_shared<uint32_t>(thread);
    });
    try {
      results[thread] = work.find_or_make({2, 0}, [&] {
        std::this_thread::yield();
        if (++attempts < 3) throw std::bad_alloc();
        return std::make_shared<uint32_t>(7);
      });
    } catch (const std::bad_alloc&) {
    }
  });
  CHECK(attempts == 3);
  CHECK(std::ranges::count(results, work.find({2, 0})) == kThreads - 2);
  results.clear();
  CHECK(work.find({2, 0}) == nullptr);
}
