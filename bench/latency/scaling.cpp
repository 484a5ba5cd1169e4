// How the cost of each entry changes as a pipeline cache grows.
#include <malloc.h>

#include <cstdio>

#include "bench/harness/device.hpp"
#include "bench/latency/latency.hpp"
#include "bench/latency/noise_entries.hpp"
#include "cache/store.hpp"

namespace scoria::bench {
namespace {

using namespace harness;

constexpr uint32_t kRuns = 5;

std::vector<uint8_t> blob_of(uint32_t first, uint32_t count) {
  cache::Store store;
  for (uint32_t i = 0; i < count; ++i)
    store.insert(cache::EntryView::trust(noise_entry(first + i)));
  std::vector<uint8_t> blob(store.blob_bytes(cache::BlobKind::kPipeline));
  store.save({cache::BlobKind::kPipeline, cache::make_uuid({})},
             std::as_writable_bytes(std::span(blob)));
  return blob;
}

// Through the API: loads `count` entries, merges in as many of which half are new, and saves.
void measure_cache_object(Device& device, uint32_t count) {
  const std::vector<uint8_t> blob = blob_of(0, count);
  const VkPipelineCache source = device.pipeline_cache(blob_of(count / 2, count));
  const std::vector<uint8_t> expected = blob_of(0, count + count / 2);
  std::vector<uint8_t> saved(expected.size(), 1);
  std::vector<double> load_ms, merge_ms, save_ms;
  for (uint32_t run = 0; run < kRuns; ++run) {
    VkPipelineCache cache = VK_NULL_HANDLE;
    size_t size = saved.size();
    // Otherwise only the small caches would get pages that an earlier run has touched.
    malloc_trim(0);
    load_ms.push_back(time_ms([&] { cache = device.pipeline_cache(blob); }));
    merge_ms.push_back(time_ms([&] { check(vkMergePipelineCaches(device, cache, 1, &source)); }));
    save_ms.push_back(
        time_ms([&] { check(vkGetPipelineCacheData(device, cache, &size, saved.data())); }));
    device.destroy(cache);
  }
  device.destroy(source);
  const size_t header_bytes = cache::blob_header_bytes(cache::BlobKind::kPipeline);
  if (!std::equal(saved.begin() + header_bytes, saved.end(), expected.begin() + header_bytes)) {
    throw std::runtime_error("the merged cache is not the union");
  }
  const auto each_us = [&](const std::vector<double>& ms) { return median(ms) * 1000 / count; };
  std::printf("%8u %8.2f %8.2f %8.2f\n", count, each_us(load_ms), each_us(merge_ms),
              each_us(save_ms));
}

}  // namespace

void measure_scaling(const std::string& manifest) {
  select_driver(manifest);
  Device device({.validate = false});
  std::printf("\nA pipeline cache, in microseconds for each entry; linear time is a constant.\n");
  std::printf("%8s %8s %8s %8s\n", "entries", "load", "merge", "save");
  for (const uint32_t count : {10'000U, 100'000U, 1'000'000U}) measure_cache_object(device, count);
}

}  // namespace scoria::bench
