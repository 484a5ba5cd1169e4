#include "icd/shaders/cache_objects.hpp"

#include "icd/device.hpp"
#include "icd/generated/entry_points.hpp"
#include "icd/shaders/identity.hpp"
#include "icd/shaders/shader_state.hpp"
#include "icd/stages/stage_compilation.hpp"

namespace scoria::icd {
namespace {

HostAllocator cache_allocator(VkDevice device, const VkAllocationCallbacks* callbacks) {
  return Device::from(device)->allocator().child(callbacks, VK_SYSTEM_ALLOCATION_SCOPE_CACHE);
}

template <class Info>
cache::ByteSpan initial_data_of(const Info& info) {
  if (info.pInitialData == nullptr) return {};
  return {static_cast<const std::byte*>(info.pInitialData), info.initialDataSize};
}

template <class Cache, class Handle>
std::vector<const cache::Store*> stores_of(std::span<const Handle> caches) {
  std::vector<const cache::Store*> stores;
  stores.reserve(caches.size());
  for (const Handle each : caches) stores.push_back(&Cache::from(each)->store());
  return stores;
}

}  // namespace

CacheContents::CacheContents(const HostAllocator& allocator, cache::BlobKind kind,
                             cache::ByteSpan initial_data)
    : memory_(allocator), kind_(kind) {
  const cache::BlobHeader blob = cache::read_blob_header(initial_data);
  if (blob.label.kind == kind) store_.load(blob);
}

void CacheContents::keep(cache::EntryView entry) {
  try {
    store_.insert(entry);
  } catch (const std::bad_alloc&) {
    return;
  }
}

VkResult CacheContents::get_data(size_t* size, void* data) const {
  if (data == nullptr) {
    *size = store_.blob_bytes(kind_);
    return VK_SUCCESS;
  }
  const cache::BlobLabel label{
      kind_, kind_ == cache::BlobKind::kPipeline ? pipeline_cache_uuid() : validation_cache_uuid()};
  const cache::Store::Saved saved = store_.save(label, {static_cast<std::byte*>(data), *size});
  *size = saved.bytes;
  return saved.complete ? VK_SUCCESS : VK_INCOMPLETE;
}

void ValidationCache::merge(std::span<const VkValidationCacheEXT> sources) {
  store_.merge(stores_of<ValidationCache>(sources));
}

bool PipelineCache::has(const Hash128& key) const {
  const std::lock_guard lock(mutex_);
  return debts_.contains(key) || store_.find(key);
}

void PipelineCache::add(const Hash128& key, std::shared_ptr<const LiveStage> stage) {
  if (const MachineCode* code = stage->code()) return keep(cache::EntryView::trust(code->entry));
  try {
    const std::lock_guard lock(mutex_);
    debts_.try_emplace(key, std::move(stage));
  } catch (const std::bad_alloc&) {
    return;  // As in keep().
  }
}

void PipelineCache::note_creation() {
  const std::lock_guard lock(mutex_);
  polls_.note_creation();
}

// Pipelines that other threads create meanwhile neither wait for this, nor prolong it.
void PipelineCache::compile_debts(Device& device) {
  std::vector<std::pair<Hash128, std::shared_ptr<const LiveStage>>> owed;
  {
    const std::lock_guard lock(mutex_);
    owed.assign(debts_.begin(), debts_.end());
  }
  std::erase_if(owed, [&](const auto& debt) {
    if (const auto entry = store_.find(debt.first)) debt.second->offer(*entry);
    return debt.second->code() != nullptr;
  });
  if (owed.empty()) return;
  open_compiler_here();
  // The longest go first, so that the threads finish together.
  std::ranges::sort(owed, std::greater(),
                    [](const auto& debt) { return debt.second->program().info.instruction_count; });
  std::vector<std::string> failures(owed.size());
  std::atomic<size_t> taken = 0;
  device.pool().for_each(owed.size(), [&](uint32_t, uint32_t) {
    const size_t i = taken++;
    try {
      owed[i].second->finish();
    } catch (const std::runtime_error& failure) {
      failures[i] = failure.what();
    }
  });
  for (size_t i = 0; i < owed.size(); ++i) {
    if (failures[i].empty()) continue;
    device.report(VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT,
                  "a stage is left out of a pipeline cache: " + failures[i]);
    const std::lock_guard lock(mutex_);
    debts_.erase(owed[i].first);
  }
}

size_t PipelineCache::collect_finished_debts() {
  const std::lock_guard lock(mutex_);
  std::erase_if(debts_, [&](const auto& debt) {
    const MachineCode* code = debt.second->code();
    if (code != nullptr) keep(cache::EntryView::trust(code->entry));
    return code != nullptr;
  });
  return store_.blob_bytes(cache::BlobKind::kPipeline) + debts_.size() * cache::kEntryHeaderBytes;
}

VkResult PipelineCache::get_data(Device& device, size_t* size, void* data) {
  const size_t least_bytes = collect_finished_debts();
  {
    const std::lock_guard lock(mutex_);
    if (data != nullptr) {
      polls_.note_read();
    } else if (polls_.is_poll()) {
      *size = least_bytes;
      return VK_SUCCESS;
    }
    // Waiting cannot make it all fit.
    if (data != nullptr && !debts_.empty() && *size <= least_bytes) {
      CacheContents::get_data(size, data);
      return VK_INCOMPLETE;
    }
  }
  compile_debts(device);
  collect_finished_debts();
  return CacheContents::get_data(size, data);
}

// Debts are read first, since one that is paid meanwhile is in its store by then.
void PipelineCache::merge(std::span<const VkPipelineCache> sources) {
  Debts taken_on(&memory_);
  for (const VkPipelineCache handle : sources) {
    const PipelineCache& source = *from(handle);
    const std::lock_guard lock(source.mutex_);
    taken_on.insert(source.debts_.begin(), source.debts_.end());
  }
  store_.merge(stores_of<PipelineCache>(sources));
  const std::lock_guard lock(mutex_);
  debts_.merge(taken_on);
}

VkResult api::CreatePipelineCache(VkDevice device, const VkPipelineCacheCreateInfo* info,
                                  const VkAllocationCallbacks* callbacks, VkPipelineCache* cache) {
  return PipelineCache::create_handle(cache, cache_allocator(device, callbacks),
                                      initial_data_of(*info));
}

void api::DestroyPipelineCache(VkDevice, VkPipelineCache cache,
                               const VkAllocationCallbacks* callbacks) {
  PipelineCache::destroy(cache, callbacks);
}

VkResult api::GetPipelineCacheData(VkDevice device, VkPipelineCache cache, size_t* size,
                                   void* data) {
  return PipelineCache::from(cache)->get_data(*Device::from(device), size, data);
}

VkResult api::MergePipelineCaches(VkDevice, VkPipelineCache destination, uint32_t count,
                                  const VkPipelineCache* sources) {
  PipelineCache::from(destination)->merge({sources, count});
  return VK_SUCCESS;
}

VkResult api::CreateValidationCacheEXT(VkDevice device, const VkValidationCacheCreateInfoEXT* info,
                                       const VkAllocationCallbacks* callbacks,
                                       VkValidationCacheEXT* cache) {
  ValidationCache::Owner created(
      ValidationCache::create(cache_allocator(device, callbacks), initial_data_of(*info)));
  Device::from(device)->shaders()->validation_caches.insert(created->handle());
  *cache = created.release()->handle();
  return VK_SUCCESS;
}

void api::DestroyValidationCacheEXT(VkDevice device, VkValidationCacheEXT cache,
                                    const VkAllocationCallbacks* callbacks) {
  Device::from(device)->shaders()->validation_caches.erase(cache);
  ValidationCache::destroy(cache, callbacks);
}

VkResult api::GetValidationCacheDataEXT(VkDevice, VkValidationCacheEXT cache, size_t* size,
                                        void* data) {
  return ValidationCache::from(cache)->get_data(size, data);
}

VkResult api::MergeValidationCachesEXT(VkDevice, VkValidationCacheEXT destination, uint32_t count,
                                       const VkValidationCacheEXT* sources) {
  ValidationCache::from(destination)->merge({sources, count});
  return VK_SUCCESS;
}

}  // namespace scoria::icd
