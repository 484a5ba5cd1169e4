// Query pools.
#pragma once

#include <array>
#include <atomic>
#include <span>

#include "icd/device.hpp"
#include "rasterizer/draw.hpp"

namespace scoria::icd {

struct Query {
  std::array<raster::Counter, raster::kStatisticCount> values = {};
  std::atomic<bool> available{false};
};

class QueryPool : public Object<QueryPool, VkQueryPool> {
 public:
  QueryPool(const HostAllocator& allocator, const VkQueryPoolCreateInfo& info);

  VkQueryType type() const { return type_; }
  std::span<Query> queries(uint32_t first, uint32_t count) {
    return std::span(queries_).subspan(first, std::min<size_t>(count, queries_.size() - first));
  }

  void reset(uint32_t first, uint32_t count);
  bool are_available(uint32_t first, uint32_t count);
  // As vkGetQueryPoolResults, but the caller does the waiting.
  VkResult read(uint32_t first, uint32_t count, std::byte* out, VkDeviceSize stride,
                VkQueryResultFlags flags);

 private:
  VkQueryType type_;
  uint32_t reported_values_;  // A bit for each of Query::values.
  HostVector<Query> queries_;
};

}  // namespace scoria::icd
