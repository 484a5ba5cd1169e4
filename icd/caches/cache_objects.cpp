#include "icd/caches/cache_objects.hpp"

#include "cache/module_entry.hpp"
#include "icd/caches/identity.hpp"
#include "icd/device.hpp"
#include "icd/generated/entry_points.hpp"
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
VkResult merge_caches(Handle destination, std::span<const Handle> handles) {
  std::vector<const CacheContents*> sources;
  sources.reserve(handles.size());
  for (const Handle each : handles) sources.push_back(Cache::from(each));
  Cache::from(destination)->merge(sources);
  return VK_SUCCESS;
}

}  // namespace

CacheContents::CacheContents(const HostAllocator& allocator, cache::BlobKind kind,
                             cache::ByteSpan initial_data)
    : kind_(kind), memory_(allocator) {
  const cache::BlobHeader blob = cache::read_blob_header(initial_data);
  if (blob.label.kind == kind) store_.load(blob);
}

bool CacheContents::has(const Hash128& key) const {
  const std::lock_guard lock(mutex_);
  return debts_.contains(key) || store_.find(key);
}

void CacheContents::keep(cache::EntryView entry) try {
  store_.insert(entry);
} catch (const std::bad_alloc&) {
  return;
}

void CacheContents::owe(const Hash128& key, Debt debt) try {
  const std::lock_guard lock(mutex_);
  debts_.try_emplace(key, std::move(debt));
} catch (const std::bad_alloc&) {
  return;
}

void CacheContents::add(const Hash128& key, std::shared_ptr<const LiveStage> stage) {
  if (const MachineCode* code = stage->code()) return keep(cache::EntryView::trust(code->entry));
  owe(key, {.stage = std::move(stage)});
}

void CacheContents::add(SharedSpirv module) {
  const Hash128 key = cache::module_entry_name(module->hash).key;
  if (!store_.find(key)) owe(key, {.module = std::move(module)});
}

void CacheContents::note_creation() {
  const std::lock_guard lock(mutex_);
  polls_.note_creation();
}

// Pipelines that other threads create meanwhile neither wait for this, nor prolong it.
void CacheContents::pay_debts(Device& device) {
  struct Payment : Debt {
    Hash128 key;
    cache::Bytes module_entry;
    std::string failure;
  };
  std::vector<Payment> payments;
  {
    const std::lock_guard lock(mutex_);
    for (const auto& [key, debt] : debts_) payments.push_back({debt, key});
  }
  for (const Payment& payment : payments) {
    if (!payment.stage) continue;
    if (const auto entry = store_.find(payment.key)) payment.stage->offer(*entry);
    if (payment.stage->code() == nullptr) open_compiler_here();
  }
  // The longest go first, so that the threads finish together.
  std::ranges::sort(payments, std::greater(), [](const Payment& payment) {
    return payment.stage ? payment.stage->program().info.instruction_count : 0;
  });
  std::atomic<size_t> taken = 0;
  device.pool().for_each(payments.size(), [&](uint32_t, uint32_t) {
    Payment& payment = payments[taken++];
    try {
      if (payment.stage) payment.stage->finish();
      if (payment.module) payment.module_entry = cache::make_module_entry(payment.module->words);
    } catch (const std::runtime_error& failure) {
      payment.failure = failure.what();
    }
  });

  // Code comes first, in case the allocator has a budget.
  for (const Payment& payment : payments) {
    if (!payment.failure.empty()) {
      device.report(VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT,
                    "a stage is left out of a pipeline cache: " + payment.failure);
    } else {
      keep(cache::EntryView::trust(payment.stage ? payment.stage->code()->entry
                                                 : payment.module_entry));
    }
    const std::lock_guard lock(mutex_);
    debts_.erase(payment.key);
  }
}

size_t CacheContents::collect_finished_code() {
  const std::lock_guard lock(mutex_);
  std::erase_if(debts_, [&](const auto& debt) {
    const MachineCode* code = debt.second.stage ? debt.second.stage->code() : nullptr;
    if (code != nullptr) keep(cache::EntryView::trust(code->entry));
    return code != nullptr || (debt.second.module && store_.find(debt.first));
  });
  return store_.blob_bytes(kind_) + debts_.size() * cache::kEntryHeaderBytes;
}

VkResult CacheContents::write_data(size_t* size, void* data) const {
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

VkResult CacheContents::get_data(Device& device, size_t* size, void* data) {
  const size_t least_bytes = collect_finished_code();
  std::unique_lock lock(mutex_);
  if (data != nullptr) {
    polls_.note_read();
  } else if (polls_.is_poll()) {
    *size = least_bytes;
    return VK_SUCCESS;
  }
  const bool owes = !debts_.empty();
  lock.unlock();
  if (owes && data != nullptr && *size <= least_bytes) {  // Waiting cannot make it all fit.
    write_data(size, data);
    return VK_INCOMPLETE;
  }
  if (owes) pay_debts(device);
  return write_data(size, data);
}

// Debts are read first, since one that is paid meanwhile is in its store by then.
void CacheContents::merge(std::span<const CacheContents* const> sources) {
  Debts taken_on(&memory_);
  std::vector<const cache::Store*> stores;
  for (const CacheContents* source : sources) {
    stores.push_back(&source->store_);
    const std::lock_guard lock(source->mutex_);
    taken_on.insert(source->debts_.begin(), source->debts_.end());
  }
  store_.merge(stores);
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
  return merge_caches<PipelineCache>(destination, std::span(sources, count));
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

VkResult api::GetValidationCacheDataEXT(VkDevice device, VkValidationCacheEXT cache, size_t* size,
                                        void* data) {
  return ValidationCache::from(cache)->get_data(*Device::from(device), size, data);
}

VkResult api::MergeValidationCachesEXT(VkDevice, VkValidationCacheEXT destination, uint32_t count,
                                       const VkValidationCacheEXT* sources) {
  return merge_caches<ValidationCache>(destination, std::span(sources, count));
}

}  // namespace scoria::icd
