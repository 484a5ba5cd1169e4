#include "icd/shaders/cache_objects.hpp"

#include "icd/device.hpp"
#include "icd/generated/entry_points.hpp"
#include "icd/shaders/identity.hpp"
#include "icd/shaders/shader_state.hpp"

namespace scoria::icd {
namespace {

HostAllocator cache_allocator(VkDevice device, const VkAllocationCallbacks* callbacks) {
  return Device::from(device)->allocator().child(callbacks, VK_SYSTEM_ALLOCATION_SCOPE_CACHE);
}

}  // namespace

template <class Handle, cache::BlobKind kKind>
CacheObject<Handle, kKind>::CacheObject(const HostAllocator& allocator, const void* initial_data,
                                        size_t initial_bytes)
    : CacheObject::Object(allocator) {
  if (initial_data == nullptr) return;
  const cache::BlobHeader blob =
      cache::read_blob_header({static_cast<const std::byte*>(initial_data), initial_bytes});
  if (blob.label.kind == kKind) store_.load(blob);
}

template <class Handle, cache::BlobKind kKind>
VkResult CacheObject<Handle, kKind>::get_data(size_t* size, void* data) const {
  if (data == nullptr) {
    *size = store_.blob_bytes(kKind);
    return VK_SUCCESS;
  }
  const cache::BlobLabel label{
      kKind, kKind == cache::BlobKind::kPipeline ? pipeline_cache_uuid() : validation_cache_uuid()};
  const cache::Store::Saved saved = store_.save(label, {static_cast<std::byte*>(data), *size});
  *size = saved.bytes;
  return saved.complete ? VK_SUCCESS : VK_INCOMPLETE;
}

template <class Handle, cache::BlobKind kKind>
void CacheObject<Handle, kKind>::merge(std::span<const Handle> sources) {
  std::pmr::vector<const cache::Store*> stores(&memory_);
  stores.reserve(sources.size());
  for (const Handle source : sources) stores.push_back(&CacheObject::from(source)->store_);
  store_.merge(stores);
}

VkResult api::CreatePipelineCache(VkDevice device, const VkPipelineCacheCreateInfo* info,
                                  const VkAllocationCallbacks* callbacks, VkPipelineCache* cache) {
  return PipelineCache::create_handle(cache, cache_allocator(device, callbacks), info->pInitialData,
                                      info->initialDataSize);
}

void api::DestroyPipelineCache(VkDevice, VkPipelineCache cache,
                               const VkAllocationCallbacks* callbacks) {
  PipelineCache::destroy(cache, callbacks);
}

VkResult api::GetPipelineCacheData(VkDevice, VkPipelineCache cache, size_t* size, void* data) {
  return PipelineCache::from(cache)->get_data(size, data);
}

VkResult api::MergePipelineCaches(VkDevice, VkPipelineCache destination, uint32_t count,
                                  const VkPipelineCache* sources) {
  PipelineCache::from(destination)->merge({sources, count});
  return VK_SUCCESS;
}

VkResult api::CreateValidationCacheEXT(VkDevice device, const VkValidationCacheCreateInfoEXT* info,
                                       const VkAllocationCallbacks* callbacks,
                                       VkValidationCacheEXT* cache) {
  ValidationCache::Owner created(ValidationCache::create(
      cache_allocator(device, callbacks), info->pInitialData, info->initialDataSize));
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
