#include "icd/queues/executor.hpp"

#include <bit>
#include <charconv>
#include <chrono>
#include <utility>

#include "icd/commands/command_buffer.hpp"
#include "rasterizer/threads/interruption.hpp"

namespace scoria::icd {

Executor::Executor(Device& device)
    : device_(device),
      renderer_(device.engine()),
      dispatcher_(device.engine()),
      tracer_(device.engine()),
      has_unrestricted_depth_(
          device.has_extension(VK_EXT_DEPTH_RANGE_UNRESTRICTED_EXTENSION_NAME)) {
  if (const auto timeout = device.settings().timeout; timeout.count() != 0) {
    watchdog_.emplace(timeout, [&device] { device.raise_interrupt(); });
  }
}

bool Executor::run(std::span<const CommandBuffer* const> command_buffers) {
  const void* owner = nullptr;
  if (watchdog_) watchdog_->start();
  try {
    for (const CommandBuffer* commands : command_buffers) {
      raster::stop_if_interrupted(device_.interrupt());
      commands->run(*this);
    }
    device_.sparse_resources().settle();
  } catch (const raster::Interrupted& interrupted) {
    owner = interrupted.owner;
  } catch (...) {
    if (watchdog_) watchdog_->pause();
    throw;
  }
  if (watchdog_ && watchdog_->pause()) device_.lose(describe_timeout(owner));
  return !device_.is_interrupted();
}

void Executor::wait(const std::function<bool()>& ready) {
  if (watchdog_) watchdog_->pause();
  device_.wait([&] { return device_.is_interrupted() || ready(); });
  raster::stop_if_interrupted(device_.interrupt());
  if (watchdog_) watchdog_->resume();
}

std::string Executor::describe_timeout(const void* owner) const {
  const std::chrono::duration<double> seconds = device_.settings().timeout;
  char digits[32];
  char* end =
      std::to_chars(digits, std::end(digits), seconds.count(), std::chars_format::general, 6).ptr;
  const std::string text = "a submission outlasted SCORIA_TIMEOUT=" + std::string(digits, end);
  if (owner != nullptr) return text + " in " + StageSet::describe_owner(owner);
  if (latest_draw_ == nullptr) return text + " outside any shader";
  return text + " while drawing, last with " + StageSet::describe_owner(latest_draw_->owner);
}

void Executor::begin_pass(raster::Pass pass) {
  pass.unrestricted_depth = has_unrestricted_depth_;
  renderer_.begin(pass);
  if (!device_.sparse_resources().is_empty()) pass_ = pass;
  in_pass_ = true;
  view_count_ = std::max(std::popcount(pass.view_mask), 1);
}

void Executor::end_pass() {
  if (!std::exchange(in_pass_, false)) return;
  renderer_.end();
  if (pass_) note_attachment_writes();
  latest_draw_ = nullptr;
  view_count_ = 1;
  counters_.erase(counters_.begin(), counters_.end() - 1);
  publish_queries();
}

void Executor::flush() {
  if (!in_pass_) return;
  renderer_.flush();
  latest_draw_ = nullptr;
  publish_queries();
}

void Executor::barrier() {
  flush();
  device_.sparse_resources().settle();
}

void Executor::note_attachment_writes() {
  const raster::Pass pass = *std::exchange(pass_, std::nullopt);
  const uint32_t layers = pass.view_mask != 0 ? std::bit_width(pass.view_mask) : pass.layers;
  const auto note = [&](const raster::Attachment& attachment) {
    for (const Surface& surface : {attachment.surface, attachment.resolve}) {
      note_write({surface, {pass.area.offset.x, pass.area.offset.y, 0}},
                 {pass.area.extent.width, pass.area.extent.height, layers});
    }
  };
  std::ranges::for_each(pass.colors, note);
  note(pass.depth);
  note(pass.stencil);
}

void Executor::draw(raster::Draw draw) {
  if (!condition_ || !in_pass_ || draw.count == 0 || draw.instance_count == 0) return;
  if (active_query_count_ != 0) draw.counters = &counters_.back();
  if (feedback_) draw.feedback = &*feedback_;
  latest_draw_ =
      &draw.resources[draw.state->has_meshes() ? raster::kMeshStage : raster::kVertexStage];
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

void Executor::begin_query(VkQueryType type, uint32_t stream, Query& query) {
  ActiveQueries& active = active_queries_[{type, stream}];
  share_out(active);
  active.queries.push_back(&query);
  ++active_query_count_;
  count_into(type, stream, active);
}

void Executor::end_query(VkQueryType type, uint32_t stream, Query& query) {
  ActiveQueries& active = active_queries_[{type, stream}];
  share_out(active);
  active_query_count_ -= std::erase(active.queries, &query);
  count_into(type, stream, active);
}

void Executor::share_out(ActiveQueries& active) {
  if (active.queries.size() < 2) return;
  flush();
  for (size_t i = 0; i < active.together.values.size(); ++i) {
    const uint64_t count = active.together.values[i].exchange(0);
    for (Query* query : active.queries) query->values[i] += count;
  }
}

void Executor::count_into(VkQueryType type, uint32_t stream, ActiveQueries& active) {
  if (in_pass_) counters_.push_back(counters_.back());
  raster::QueryCounters& counters = counters_.back();
  raster::Counter* values = active.queries.empty()       ? nullptr
                            : active.queries.size() == 1 ? active.queries[0]->values.data()
                                                         : active.together.values.data();
  switch (type) {
    case VK_QUERY_TYPE_OCCLUSION: counters.samples_passed = values; return;
    case VK_QUERY_TYPE_PIPELINE_STATISTICS: counters.statistics = values; return;
    case VK_QUERY_TYPE_MESH_PRIMITIVES_GENERATED_EXT: counters.mesh_primitives = values; return;
    case VK_QUERY_TYPE_TRANSFORM_FEEDBACK_STREAM_EXT: counters.feedback[stream] = values; return;
    default: counters.primitives_generated[stream] = values; return;
  }
}

void Executor::complete(QueryPool& pool, uint32_t index) {
  pending_queries_.push_back(pool.queries(index, view_count_));
  if (!in_pass_) publish_queries();
}

// Draws are deferred, so those before the timestamp must be drawn for it to show their time. With
// multiview the further queries stay zero, so that a sum over the views counts that time once.
void Executor::write_timestamp(QueryPool& pool, uint32_t index) {
  flush();
  const std::chrono::nanoseconds now = std::chrono::steady_clock::now().time_since_epoch();
  pool.queries(index, 1).front().values[0] = now.count();
  complete(pool, index);
  publish_queries();
}

void Executor::publish_queries() {
  if (pending_queries_.empty()) return;
  device_.signals().change([&] {
    for (const std::span<Query> queries : pending_queries_) {
      for (Query& query : queries) query.available = true;
    }
  });
  pending_queries_.clear();
}

}  // namespace scoria::icd
