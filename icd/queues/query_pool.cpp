#include "icd/queues/query_pool.hpp"

#include <algorithm>
#include <cstring>

#include "icd/commands/command_buffer.hpp"
#include "icd/generated/entry_points.hpp"
#include "icd/queues/executor.hpp"
#include "icd/resources/buffer.hpp"

namespace scoria::icd {

QueryPool::QueryPool(const HostAllocator& allocator, const VkQueryPoolCreateInfo& info)
    : Object(allocator),
      type_(info.queryType),
      reported_values_(type_ == VK_QUERY_TYPE_PIPELINE_STATISTICS ? info.pipelineStatistics
                       : type_ == VK_QUERY_TYPE_TRANSFORM_FEEDBACK_STREAM_EXT ? 0b11
                                                                              : 0b1),
      queries_(info.queryCount, this->allocator()) {}

void QueryPool::reset(uint32_t first, uint32_t count) {
  for (Query& query : queries(first, count)) {
    query.available = false;
    for (raster::Counter& value : query.values) value.store(0, std::memory_order_relaxed);
  }
}

bool QueryPool::are_available(uint32_t first, uint32_t count) {
  return std::ranges::all_of(queries(first, count),
                             [](const Query& query) { return query.available.load(); });
}

VkResult QueryPool::read(uint32_t first, uint32_t count, std::byte* out, VkDeviceSize stride,
                         VkQueryResultFlags flags) {
  const size_t value_bytes = (flags & VK_QUERY_RESULT_64_BIT) != 0 ? 8 : 4;
  VkResult result = VK_SUCCESS;
  for (const Query& query : queries(first, count)) {
    const uint64_t available = query.available;
    if (available == 0) result = VK_NOT_READY;

    std::byte* next = out;
    for (uint32_t i = 0; i < query.values.size(); ++i) {
      if ((reported_values_ >> i & 1) == 0) continue;
      const uint64_t value = query.values[i];
      if (available != 0 || (flags & VK_QUERY_RESULT_PARTIAL_BIT) != 0)
        std::memcpy(next, &value, value_bytes);
      next += value_bytes;
    }
    if ((flags & VK_QUERY_RESULT_WITH_AVAILABILITY_BIT) != 0)
      std::memcpy(next, &available, value_bytes);
    out += stride;
  }
  return result;
}

VkResult api::CreateQueryPool(VkDevice device, const VkQueryPoolCreateInfo* info,
                              const VkAllocationCallbacks* callbacks, VkQueryPool* pool) {
  return QueryPool::create_handle(pool, object_allocator(device, callbacks), *info);
}

void api::DestroyQueryPool(VkDevice, VkQueryPool pool, const VkAllocationCallbacks* callbacks) {
  QueryPool::destroy(pool, callbacks);
}

void api::ResetQueryPool(VkDevice, VkQueryPool pool, uint32_t first, uint32_t count) {
  QueryPool::from(pool)->reset(first, count);
}

VkResult api::GetQueryPoolResults(VkDevice device, VkQueryPool pool, uint32_t first, uint32_t count,
                                  size_t, void* data, VkDeviceSize stride,
                                  VkQueryResultFlags flags) {
  QueryPool& queries = *QueryPool::from(pool);
  VkResult result = VK_SUCCESS;
  // Under the lock even with no wait, so that ThreadSanitizer sees what a result comes after.
  const VkResult status = Device::from(device)->wait([&] {
    if ((flags & VK_QUERY_RESULT_WAIT_BIT) != 0 && !queries.are_available(first, count)) {
      return false;
    }
    result = queries.read(first, count, static_cast<std::byte*>(data), stride, flags);
    return true;
  });
  return status != VK_SUCCESS ? status : result;
}

void api::CmdResetQueryPool(VkCommandBuffer commands, VkQueryPool pool, uint32_t first,
                            uint32_t count) {
  record(commands, [=](Executor&) { QueryPool::from(pool)->reset(first, count); });
}

void api::CmdCopyQueryPoolResults(VkCommandBuffer commands, VkQueryPool pool, uint32_t first,
                                  uint32_t count, VkBuffer buffer, VkDeviceSize offset,
                                  VkDeviceSize stride, VkQueryResultFlags flags) {
  std::byte* out = buffer_range(buffer, offset).data();
  record(commands, [=](Executor& executor) {
    QueryPool& queries = *QueryPool::from(pool);
    if ((flags & VK_QUERY_RESULT_WAIT_BIT) != 0) {
      executor.wait([&] { return queries.are_available(first, count); });
    }
    queries.read(first, count, out, stride, flags);
  });
}

void api::CmdBeginQueryIndexedEXT(VkCommandBuffer commands, VkQueryPool handle, uint32_t index,
                                  VkQueryControlFlags, uint32_t stream) {
  QueryPool* pool = QueryPool::from(handle);
  record(commands, [=](Executor& executor) {
    executor.begin_query(pool->type(), stream, pool->queries(index, 1).front());
  });
}

void api::CmdEndQueryIndexedEXT(VkCommandBuffer commands, VkQueryPool handle, uint32_t index,
                                uint32_t stream) {
  QueryPool* pool = QueryPool::from(handle);
  record(commands, [=](Executor& executor) {
    executor.end_query(pool->type(), stream, pool->queries(index, 1).front());
    executor.complete(*pool, index);
  });
}

void api::CmdBeginQuery(VkCommandBuffer commands, VkQueryPool pool, uint32_t index,
                        VkQueryControlFlags flags) {
  CmdBeginQueryIndexedEXT(commands, pool, index, flags, 0);
}

void api::CmdEndQuery(VkCommandBuffer commands, VkQueryPool pool, uint32_t index) {
  CmdEndQueryIndexedEXT(commands, pool, index, 0);
}

void api::CmdWriteTimestamp2(VkCommandBuffer commands, VkPipelineStageFlags2, VkQueryPool pool,
                             uint32_t index) {
  record(commands,
         [=](Executor& executor) { executor.write_timestamp(*QueryPool::from(pool), index); });
}

void api::CmdWriteTimestamp(VkCommandBuffer commands, VkPipelineStageFlagBits stage,
                            VkQueryPool pool, uint32_t index) {
  CmdWriteTimestamp2(commands, stage, pool, index);
}

}  // namespace scoria::icd
