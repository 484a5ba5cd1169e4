// What imports do to fences and semaphores. Two devices share nothing but the files, just as two
// processes would.
#include "tests/sharing/sharing.hpp"

namespace {

// Runs `wait` on another thread, and `release` once that has had time to fall asleep.
template <class Wait, class Release>
VkResult wait_until_released(Wait wait, Release release) {
  std::future<VkResult> result = std::async(std::launch::async, wait);
  CHECK(result.wait_for(std::chrono::milliseconds(10)) == std::future_status::timeout);
  release();
  return result.get();
}

}  // namespace

TEST_CASE("a shared fence is signaled and reset from either side") {
  SharingDevice one, other;
  const VkFence original = one.fence(VK_FENCE_CREATE_SIGNALED_BIT);
  const VkFence imported = other.import(other.fence(), one.export_file(original));
  CHECK(vkGetFenceStatus(other, imported) == VK_SUCCESS);
  check(vkResetFences(other, 1, &imported));
  CHECK(vkGetFenceStatus(one, original) == VK_NOT_READY);
  CHECK(wait_until_released([&] { return one.wait(original); },
                            [&] { other.submit({}, nullptr, {}, imported); }) == VK_SUCCESS);
}

TEST_CASE("a fence's temporary import ends at its next reset") {
  SharingDevice one, other;
  const VkFence original = one.fence(VK_FENCE_CREATE_SIGNALED_BIT);
  const VkFence fence =
      other.import(other.fence(), one.export_file(original), VK_FENCE_IMPORT_TEMPORARY_BIT);
  CHECK(vkGetFenceStatus(other, fence) == VK_SUCCESS);
  check(vkResetFences(other, 1, &fence));
  CHECK(vkGetFenceStatus(other, fence) == VK_NOT_READY);
  CHECK(vkGetFenceStatus(one, original) == VK_SUCCESS);
}

TEST_CASE("a semaphore's temporary import ends at its next wait, even one that is still pending") {
  SharingDevice one, other;
  const VkSemaphore gate = one.semaphore(kTimeline);
  const VkSemaphore original = one.semaphore(kBinary);
  const VkSemaphore semaphore = other.import(other.semaphore(kBinary), one.export_file(original),
                                             VK_SEMAPHORE_IMPORT_TEMPORARY_BIT);
  one.submit({gate, 1}, nullptr, {original});
  const VkFence first = other.fence(), second = other.fence();
  other.submit({semaphore}, nullptr, {}, first);

  other.submit({}, nullptr, {semaphore}, VK_NULL_HANDLE, 1);
  other.submit({semaphore}, nullptr, {}, second, 1);
  CHECK(other.wait(second) == VK_SUCCESS);
  CHECK(other.wait(first, kBrieflyNs) == VK_TIMEOUT);
  one.signal({gate, 1});
  CHECK(other.wait(first) == VK_SUCCESS);
}

TEST_CASE("a wait on a shared binary semaphore may come just before its signal") {
  SharingDevice one(false), other(false);
  const VkSemaphore original = one.semaphore(kBinary);
  const VkSemaphore imported = other.import(other.semaphore(kBinary), one.export_file(original));
  for (int round = 0; round < 3; ++round) {
    const VkFence done = other.fence();
    other.submit({imported}, nullptr, {}, done);
    CHECK(other.wait(done, kBrieflyNs) == VK_TIMEOUT);
    one.submit({}, nullptr, {original});
    CHECK(other.wait(done) == VK_SUCCESS);
  }
}

TEST_CASE("a wait for any semaphore hears shared ones and local ones") {
  SharingDevice one, other;
  const VkSemaphore far[] = {other.semaphore(kTimeline), other.semaphore(kTimeline)};
  const std::vector<Point> points = {
      {one.import(one.semaphore(kTimeline), other.export_file(far[0])), 5},
      {one.import(one.semaphore(kTimeline), other.export_file(far[1])), 5},
      {one.semaphore(kTimeline), 5}};
  other.signal({far[0], 4});
  CHECK(one.wait(points, 0, VK_SEMAPHORE_WAIT_ANY_BIT) == VK_TIMEOUT);
  CHECK(one.wait(points, kBrieflyNs, VK_SEMAPHORE_WAIT_ANY_BIT) == VK_TIMEOUT);

  const size_t which = GENERATE(0, 1, 2);
  CHECK(wait_until_released([&] { return one.wait(points, kLongNs, VK_SEMAPHORE_WAIT_ANY_BIT); },
                            [&] {
                              which < 2 ? other.signal({far[which], 5}) : one.signal(points[2]);
                            }) == VK_SUCCESS);
  CHECK(one.wait(points, kBrieflyNs) == VK_TIMEOUT);
}

TEST_CASE("a wait for any fence hears one that is exported while it waits") {
  SharingDevice one, other;
  const VkFence fences[] = {one.fence(), one.fence()};
  CHECK(wait_until_released([&] { return vkWaitForFences(one, 2, fences, VK_FALSE, kLongNs); },
                            [&] {
                              other.submit({}, nullptr, {},
                                           other.import(other.fence(), one.export_file(fences[1])));
                            }) == VK_SUCCESS);
  CHECK(vkGetFenceStatus(one, fences[0]) == VK_NOT_READY);
}

TEST_CASE("a payload outlives its exporter, and can be exported again") {
  SharingDevice one, other;
  const VkSemaphore original = one.semaphore(kTimeline, uint64_t{7} << 40);
  const VkSemaphore second = other.import(other.semaphore(kTimeline), one.export_file(original));
  one.destroy(original);
  const VkSemaphore third = one.import(one.semaphore(kTimeline), other.export_file(second));
  uint64_t value = 0;
  check(vkGetSemaphoreCounterValue(one, third, &value));
  CHECK(value == uint64_t{7} << 40);
}
