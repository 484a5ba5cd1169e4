// Calibrated timestamps. Those of queries are CLOCK_MONOTONIC.
#include <array>
#include <ctime>

#include "icd/generated/entry_points.hpp"
#include "icd/structures.hpp"

namespace scoria::icd {
namespace {

uint64_t now_ns(clockid_t clock) {
  timespec time = {};
  clock_gettime(clock, &time);
  return static_cast<uint64_t>(time.tv_sec) * 1'000'000'000 + time.tv_nsec;
}

}  // namespace

VkResult api::GetPhysicalDeviceCalibrateableTimeDomainsEXT(VkPhysicalDevice, uint32_t* count,
                                                           VkTimeDomainKHR* domains) {
  return enumerate(std::array{VK_TIME_DOMAIN_DEVICE_KHR, VK_TIME_DOMAIN_CLOCK_MONOTONIC_KHR,
                              VK_TIME_DOMAIN_CLOCK_MONOTONIC_RAW_KHR},
                   count, domains);
}

VkResult api::GetCalibratedTimestampsEXT(VkDevice, uint32_t count,
                                         const VkCalibratedTimestampInfoKHR* infos,
                                         uint64_t* timestamps, uint64_t* deviation_ns) {
  const uint64_t first = now_ns(CLOCK_MONOTONIC);
  for (uint32_t i = 0; i < count; ++i) {
    const bool is_raw = infos[i].timeDomain == VK_TIME_DOMAIN_CLOCK_MONOTONIC_RAW_KHR;
    timestamps[i] = is_raw ? now_ns(CLOCK_MONOTONIC_RAW) : first;
  }
  *deviation_ns = now_ns(CLOCK_MONOTONIC) - first + 1;
  return VK_SUCCESS;
}

}  // namespace scoria::icd
