#include "icd/queues/executor.hpp"

#include <bit>
#include <chrono>
#include <utility>

namespace scoria::icd {

Executor::Executor(Device& device)
    : device_(device), renderer_(device.engine()), dispatcher_(device.engine()) {}

void Executor::begin_pass(const raster::Pass& pass) {
  renderer_.begin(pass);
  in_pass_ = true;
  view_count_ = std::max(std::popcount(pass.view_mask), 1);
}

void Executor::end_pass() {
  if (!std::exchange(in_pass_, false)) return;
  renderer_.end();
  view_count_ = 1;
  counters_.erase(counters_.begin(), counters_.end() - 1);
  publish_queries();
}

void Executor::flush() {
  if (!in_pass_) return;
  renderer_.flush();
  publish_queries();
}

void Executor::draw(raster::Draw draw) {
  if (!condition_ || !in_pass_ || draw.count == 0 || draw.instance_count == 0) return;
  if (active_queries_ != 0) draw.counters = &counters_.back();
  if (feedback_) draw.feedback = &*feedback_;
  renderer_.draw(draw);
}

void Executor::clear(const raster::AttachmentClear& clear) {
  if (condition_ && in_pass_) renderer_.clear(clear);
}

void Executor::dispatch(const StageProgram& program, const StageResources& resources,
                        std::array<uint32_t, 3> first_group, std::array<uint32_t, 3> group_count) {
  uint64_t invocations = 1;
  for (int axis = 0; axis < 3; ++axis)
    invocations *= uint64_t{group_count[axis]} * program.info.workgroup_size[axis];
  if (!condition_ || invocations == 0) return;
  dispatcher_.dispatch(program, resources, first_group, group_count);
  if (raster::Counter* statistics = counters_.back().statistics)
    statistics[raster::kComputeInvocations] += invocations;
}

raster::FeedbackBuffers Executor::end_feedback() {
  flush();
  return std::exchange(feedback_, std::nullopt).value_or(raster::FeedbackBuffers{});
}

void Executor::count_into(VkQueryType type, uint32_t stream, Query* query) {
  if (in_pass_) counters_.push_back(counters_.back());
  raster::QueryCounters& counters = counters_.back();
  raster::Counter* values = query != nullptr ? query->values.data() : nullptr;
  query != nullptr ? ++active_queries_ : --active_queries_;
  switch (type) {
    case VK_QUERY_TYPE_OCCLUSION: counters.samples_passed = values; return;
    case VK_QUERY_TYPE_PIPELINE_STATISTICS: counters.statistics = values; return;
    case VK_QUERY_TYPE_TRANSFORM_FEEDBACK_STREAM_EXT: counters.feedback[stream] = values; return;
    default: counters.primitives_generated[stream] = values; return;
  }
}

void Executor::complete(QueryPool& pool, uint32_t index) {
  pending_queries_.push_back(
      {pool.queries(index, view_count_), pool.type() == VK_QUERY_TYPE_TIMESTAMP});
  if (!in_pass_) publish_queries();
}

void Executor::publish_queries() {
  if (pending_queries_.empty()) return;
  const std::chrono::nanoseconds now = std::chrono::steady_clock::now().time_since_epoch();
  device_.signals().change([&] {
    for (const PendingQueries& pending : pending_queries_) {
      for (Query& query : pending.queries) {
        if (pending.timestamps) query.values[0] = now.count();
        query.available = true;
      }
    }
  });
  pending_queries_.clear();
}

}  // namespace scoria::icd
