// What holds alike for pipeline caches and validation caches.
#include <map>

#include "tests/api/cache_support.hpp"

namespace {

constexpr VkPipelineCacheCreateFlags kInternallySynchronizedMerge = 0x8;

// Each kind of cache under the same names. use() puts an entry for `code` into a cache.
struct PipelineCaches {
  using Handle = VkPipelineCache;
  static constexpr size_t kHeaderBytes = 32;

  VkResult create(const void* data, size_t size, const VkAllocationCallbacks* memory, Handle* out) {
    const VkPipelineCacheCreateInfo info{VK_STRUCTURE_TYPE_PIPELINE_CACHE_CREATE_INFO, nullptr,
                                         kInternallySynchronizedMerge, size, data};
    return vkCreatePipelineCache(device, &info, memory, out);
  }
  VkResult use(Handle cache, const Spirv& code) {
    const VkShaderModuleCreateInfo module = module_info(code);
    const VkComputePipelineCreateInfo info{
        .sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
        .stage = {.sType = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
                  .pNext = &module,
                  .stage = VK_SHADER_STAGE_COMPUTE_BIT,
                  .pName = "main"},
        .layout = layout};
    VkPipeline pipeline = VK_NULL_HANDLE;
    const VkResult result = vkCreateComputePipelines(device, cache, 1, &info, nullptr, &pipeline);
    vkDestroyPipeline(device, pipeline, nullptr);
    return result;
  }

  TestDevice device{kNoLayer};
  VkPipelineLayout layout =
      device.pipeline_layout({device.set_layout({storage_buffer(device.buffer(4))})});
  PFN_vkDestroyPipelineCache destroy = vkDestroyPipelineCache;
  PFN_vkGetPipelineCacheData get = vkGetPipelineCacheData;
  PFN_vkMergePipelineCaches merge = vkMergePipelineCaches;
};

struct ValidationCaches {
  using Handle = VkValidationCacheEXT;
  static constexpr size_t kHeaderBytes = 24;

  VkResult create(const void* data, size_t size, const VkAllocationCallbacks* memory, Handle* out) {
    const VkValidationCacheCreateInfoEXT info{VK_STRUCTURE_TYPE_VALIDATION_CACHE_CREATE_INFO_EXT,
                                              nullptr, 0, size, data};
    return DEVICE_FUNCTION(device, vkCreateValidationCacheEXT)(device, &info, memory, out);
  }
  VkResult use(Handle cache, const Spirv& code) { return try_module(device, code, cache); }

  TestDevice device{kNoLayer};
  PFN_vkDestroyValidationCacheEXT destroy = DEVICE_FUNCTION(device, vkDestroyValidationCacheEXT);
  PFN_vkGetValidationCacheDataEXT get = DEVICE_FUNCTION(device, vkGetValidationCacheDataEXT);
  PFN_vkMergeValidationCachesEXT merge = DEVICE_FUNCTION(device, vkMergeValidationCachesEXT);
};

template <class Kind>
struct Caches : Kind {
  using Handle = typename Kind::Handle;

  Handle from(const Blob& blob) {
    Handle cache = VK_NULL_HANDLE;
    REQUIRE(this->create(blob.data(), blob.size(), nullptr, &cache) == VK_SUCCESS);
    return this->device.own(cache, this->destroy);
  }
  Handle of(std::vector<uint32_t> numbers) {
    const Handle cache = from({});
    for (const uint32_t n : numbers) REQUIRE(this->use(cache, valid_module(n)) == VK_SUCCESS);
    return cache;
  }
  VkResult join(Handle destination, std::vector<Handle> sources) {
    return this->merge(this->device, destination, sources.size(), sources.data());
  }
  Blob data(Handle cache) {
    return get_all(
        [&](size_t* size, void* out) { return this->get(this->device, cache, size, out); });
  }
};

struct CountingAllocator {
  size_t live_bytes() const {
    size_t total = 0;
    for (const auto& [memory, size] : live) total += size;
    return total;
  }

  size_t allocations_left = SIZE_MAX;
  std::map<void*, size_t> live;
  VkAllocationCallbacks callbacks = {
      .pUserData = this,
      .pfnAllocation = [](void* user, size_t size, size_t, VkSystemAllocationScope) -> void* {
        auto& self = *static_cast<CountingAllocator*>(user);
        if (self.allocations_left == 0) return nullptr;
        --self.allocations_left;
        return self.live.emplace(std::malloc(size), size).first->first;
      },
      .pfnFree =
          [](void* user, void* memory) {
            static_cast<CountingAllocator*>(user)->live.erase(memory);
            std::free(memory);
          }};
};

// Makes the first allocation fail, then the second, and so on until `attempt` succeeds.
template <class Attempt, class CheckFailure>
void fail_each_allocation(CountingAllocator& memory, Attempt attempt, CheckFailure check_failure) {
  for (size_t allowed = 0;; ++allowed) {
    memory.allocations_left = allowed;
    const VkResult result = attempt();
    memory.allocations_left = SIZE_MAX;
    if (result == VK_SUCCESS) {
      CHECK(allowed > 0);
      return;
    }
    REQUIRE(result == VK_ERROR_OUT_OF_HOST_MEMORY);
    check_failure();
  }
}

}  // namespace

#define BOTH_CACHES(name) TEMPLATE_TEST_CASE(name, "", PipelineCaches, ValidationCaches)

BOTH_CACHES("A merge leaves the union, and equal sets give equal bytes") {
  Caches<TestType> caches;
  const auto destination = caches.of({3, 0});
  const auto first = caches.of({0, 1});
  const auto second = caches.of({2, 1});
  const Blob first_before = caches.data(first);
  REQUIRE(caches.join(destination, {second, first, destination, second}) == VK_SUCCESS);
  CHECK(caches.data(first) == first_before);
  caches.device.destroy(first);
  caches.device.destroy(second);

  const Blob whole = caches.data(destination);
  CHECK(entry_count(whole) == 4);
  Caches<TestType> other_device;
  CHECK(whole == other_device.data(other_device.of({0, 1, 2, 3})));
}

BOTH_CACHES("A short buffer gets a valid smaller cache, or nothing") {
  const WithoutModules without_modules;
  Caches<TestType> caches;
  const auto cache = caches.of({0, 1});
  const Blob whole = caches.data(cache);
  CHECK(whole[0] == TestType::kHeaderBytes);
  CHECK(whole[4] == 1);
  const auto get = [&](size_t size) {
    Blob blob(whole.size(), 0xaa);
    CHECK(caches.get(caches.device, cache, &size, blob.data()) == VK_INCOMPLETE);
    CHECK(blob[size] == 0xaa);
    blob.resize(size);
    return blob;
  };
  CHECK(get(0).empty());
  CHECK(get(TestType::kHeaderBytes - 1).empty());
  CHECK(get(TestType::kHeaderBytes) == Blob(whole.data(), whole.data() + TestType::kHeaderBytes));
  CHECK(entry_count(caches.data(caches.from(get(TestType::kHeaderBytes)))) == 0);
  const Blob part = get(whole.size() - 1);
  CHECK(entry_count(part) == 1);
  CHECK(caches.data(caches.from(part)) == part);
}

BOTH_CACHES("Any initial data is taken, and its intact entries are kept") {
  const WithoutModules without_modules;
  Caches<TestType> caches;
  const Blob whole = caches.data(caches.of({0, 1}));
  const auto kept = [&](const Blob& blob) { return entry_count(caches.data(caches.from(blob))); };
  const auto flipped = [&](size_t offset) {
    Blob blob = whole;
    blob[offset] ^= 4;
    return blob;
  };
  CHECK(kept(Blob(whole.begin(), whole.end() - 1)) == 1);
  CHECK(kept(flipped(TestType::kHeaderBytes + 32 + 10)) == 1);  // In the first key.
  CHECK(kept(flipped(whole.size() - 1)) == 1);
  CHECK(kept(flipped(TestType::kHeaderBytes - 1)) == 0);  // In the UUID.
  CHECK(kept(Blob(1000, 0xff)) == 0);

  Blob shifted = whole;
  shifted.insert(shifted.begin(), 0);
  typename TestType::Handle cache = VK_NULL_HANDLE;
  REQUIRE(caches.create(&shifted[1], whole.size(), nullptr, &cache) == VK_SUCCESS);
  CHECK(caches.data(caches.device.own(cache, caches.destroy)) == whole);
}

BOTH_CACHES("A cache's memory is its allocator's, and any allocation may fail") {
  Caches<TestType> caches;
  const Blob initial = caches.data(caches.of({0, 1}));
  const auto source = caches.of({1, 2, 3, 4, 5});
  CountingAllocator memory;
  typename TestType::Handle cache = VK_NULL_HANDLE;

  REQUIRE(caches.create(nullptr, 0, &memory.callbacks, &cache) == VK_SUCCESS);
  CHECK(memory.live_bytes() < 512);
  caches.destroy(caches.device, cache, &memory.callbacks);

  fail_each_allocation(
      memory,
      [&] { return caches.create(initial.data(), initial.size(), &memory.callbacks, &cache); },
      [&] { REQUIRE(memory.live.empty()); });
  const size_t bytes_before = memory.live_bytes();
  fail_each_allocation(
      memory, [&] { return caches.join(cache, {source}); },
      [&] {
        REQUIRE(memory.live_bytes() == bytes_before);
        REQUIRE(caches.data(cache) == initial);
      });
  REQUIRE(entry_count(caches.data(cache)) == 6);
  // A refusal only leaves the entry out, and saving needs no memory.
  memory.allocations_left = 0;
  CHECK(caches.use(cache, valid_module(6)) == VK_SUCCESS);
  CHECK(entry_count(caches.data(cache)) == 6);
  memory.allocations_left = SIZE_MAX;
  CHECK(caches.use(cache, valid_module(6)) == VK_SUCCESS);
  const Blob whole = caches.data(cache);
  CHECK(entry_count(whole) == 7);
  CHECK(memory.live_bytes() > whole.size());
  caches.destroy(caches.device, cache, &memory.callbacks);
  CHECK(memory.live.empty());
}

BOTH_CACHES("Threads may fill, export and merge one cache at once") {
  Caches<TestType> caches;
  std::vector<Spirv> modules;
  for (uint32_t number = 0; number < 6; ++number) modules.push_back(valid_module(number));
  const auto shared = caches.of({});
  const auto total = caches.of({});
  std::vector<std::vector<VkResult>> results(4);
  std::vector<std::jthread> threads;
  for (size_t thread = 0; thread < results.size(); ++thread) {
    threads.emplace_back([&, thread] {
      for (size_t i = 0; i < modules.size(); ++i) {
        results[thread].push_back(caches.use(shared, modules[(i + thread / 2) % modules.size()]));
        results[thread].push_back(caches.join(total, {shared}));
        caches.data(shared);
      }
    });
  }
  threads.clear();
  for (const auto& list : results) CHECK(list == std::vector(modules.size() * 2, VK_SUCCESS));
  CHECK(caches.data(total) == caches.data(caches.of({5, 4, 3, 2, 1, 0})));
}

BOTH_CACHES("The command merges to the same bytes as the API, with other builds' entries") {
  Caches<TestType> caches;
  const TemporaryFolder folder;
  const std::string fixture = std::string(FIXTURES) +
                              (TestType::kHeaderBytes == 32 ? "pipeline" : "validation") +
                              "-format-1.bin";
  const auto first = caches.of({10, 11});
  const auto second = caches.of({11, 12});
  write_file(folder / "first", caches.data(first));
  write_file(folder / "second", caches.data(second));
  REQUIRE(run_process({build_path("scoria"), "cache", "merge", "-o", folder / "first", fixture,
                       folder / "second", folder / "first"})
              .status == 0);
  REQUIRE(caches.join(first, {second, caches.from(read_file(fixture))}) == VK_SUCCESS);
  CHECK(read_file(folder / "first") == caches.data(first));
  CHECK(entry_count(caches.data(first)) == 3 + entry_count(read_file(fixture)));
}
