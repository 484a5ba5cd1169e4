// The laws of merging, and what happens when memory runs out.
#include <map>

#include "tests/cache/samples.hpp"
#include "tests/support/catch.hpp"

using namespace scoria;
using namespace scoria::cache;
using namespace scoria::cache::samples;

namespace {

// Keys repeat within a set and between sets, and some meet two payloads.
std::vector<Bytes> random_entries(std::mt19937& random) {
  std::vector<Bytes> entries(random() % 24);
  for (Bytes& bytes : entries) {
    const uint32_t number = random() % 40;
    bytes = entry(number, random() % 4 == 0);
  }
  return entries;
}

Bytes blob_from(const std::vector<Bytes>& entries) {
  Store store;
  for (const Bytes& bytes : entries) store.insert(EntryView::trust(bytes));
  return save(store);
}

Bytes merged(const Bytes& first, const Bytes& second) {
  Store destination;
  Store source;
  destination.load(read_blob_header(first));
  source.load(read_blob_header(second));
  merge(destination, {&source});
  REQUIRE(save(source) == second);
  return save(destination);
}

class FailingMemory : public std::pmr::memory_resource {
 public:
  size_t allocations_left = SIZE_MAX;
  size_t live_bytes = 0;

 private:
  void* do_allocate(size_t size, size_t alignment) override {
    if (allocations_left == 0) throw std::bad_alloc();
    --allocations_left;
    live_bytes += size;
    return std::pmr::new_delete_resource()->allocate(size, alignment);
  }
  void do_deallocate(void* memory, size_t size, size_t alignment) override {
    live_bytes -= size;
    std::pmr::new_delete_resource()->deallocate(memory, size, alignment);
  }
  bool do_is_equal(const memory_resource& other) const noexcept override { return this == &other; }
};

}  // namespace

TEST_CASE("Merging is set union: commutative, associative and idempotent") {
  const uint32_t seed = GENERATE(range(0, 100));
  CAPTURE(seed);
  std::mt19937 random(seed);
  std::vector<Bytes> all;
  const auto random_blob = [&] {
    const std::vector<Bytes> entries = random_entries(random);
    all.insert(all.end(), entries.begin(), entries.end());
    return blob_from(entries);
  };
  const Bytes a = random_blob();
  const Bytes b = random_blob();
  const Bytes c = random_blob();

  CHECK(merged(a, b) == merged(b, a));
  CHECK(merged(a, a) == a);
  CHECK(merged(a, blob_from({})) == a);
  CHECK(merged(blob_from({}), a) == a);
  const Bytes whole = merged(merged(a, b), c);
  CHECK(whole == merged(a, merged(b, c)));

  std::ranges::shuffle(all, random);
  CHECK(whole == blob_from(all));

  std::map<Hash128, Bytes> least;
  for (const Bytes& bytes : all) {
    Bytes& held = least.try_emplace(EntryView::trust(bytes).name().key, bytes).first->second;
    held = std::min(held, bytes);
  }
  ByteWriter body;
  for (const auto& [key, bytes] : least) body.raw(bytes);
  CHECK(copy(read_blob_header(whole).body) == body.take());
}

TEST_CASE("Sources may repeat, include the destination, and go straight after") {
  Store destination;
  add(destination, 0);
  {
    Store source;
    add(source, 1);
    add(source, 2);
    merge(destination, {&source, &destination, &source});
  }
  CHECK(save(destination) == blob_of(0, 3));
}

TEST_CASE("A store holds its entries in its own memory, and none while it is empty") {
  FailingMemory memory;
  {
    Store store(&memory);
    merge(store, {&store});
    CHECK(!store.find(name(0).key));
    CHECK(memory.live_bytes == 0);
    const Bytes blob = blob_of(0, 3000);
    store.load(read_blob_header(blob));
    CHECK(memory.live_bytes > blob.size());
    CHECK(save(store) == blob);
  }
  CHECK(memory.live_bytes == 0);
}

TEST_CASE("A merge that fails at any allocation changes nothing") {
  FailingMemory memory;
  Store first(&memory);
  Store second(&memory);
  for (uint32_t i = 0; i < 20; ++i) add(first, i, i % 2);
  for (uint32_t i = 10; i < 40; ++i) add(second, i);
  Store destination(&memory);
  for (uint32_t i = 0; i < 8; ++i) add(destination, i * 7);
  const Bytes before = save(destination);
  const Bytes expected = merged(before, merged(save(first), save(second)));
  const size_t bytes_before = memory.live_bytes;

  size_t allowed = 0;
  for (;; ++allowed) {
    memory.allocations_left = allowed;
    try {
      merge(destination, {&first, &second});
      break;
    } catch (const std::bad_alloc&) {
      memory.allocations_left = SIZE_MAX;
      REQUIRE(save(destination) == before);
      REQUIRE(memory.live_bytes == bytes_before);
    }
  }
  memory.allocations_left = SIZE_MAX;
  CHECK(allowed > 30);
  CHECK(save(destination) == expected);
}

TEST_CASE("A load that fails at any allocation leaks nothing") {
  const Bytes blob = blob_of(0, 20);
  FailingMemory memory;
  size_t allowed = 0;
  for (bool loaded = false; !loaded; ++allowed) {
    memory.allocations_left = allowed;
    try {
      Store store(&memory);
      store.load(read_blob_header(blob));
      loaded = save(store) == blob;
      REQUIRE(loaded);
    } catch (const std::bad_alloc&) {
    }
    REQUIRE(memory.live_bytes == 0);
  }
  CHECK(allowed > 20);
}
