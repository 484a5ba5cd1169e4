// What recorded commands run on: a queue's rasterizer, and the state that spans command buffers.
#pragma once

#include <array>
#include <deque>
#include <functional>
#include <map>
#include <optional>
#include <span>
#include <vector>

#include "icd/device.hpp"
#include "icd/queues/query_pool.hpp"
#include "rasterizer/compute/dispatcher.hpp"
#include "rasterizer/rays/tracer.hpp"
#include "rasterizer/renderer.hpp"
#include "rasterizer/threads/watchdog.hpp"

namespace scoria::icd {

class CommandBuffer;

// Outside a pass, each command has finished before the next begins, so barriers have no work.
class Executor {
 public:
  explicit Executor(Device& device);

  Device& device() const { return device_; }
  raster::Engine engine() const { return device_.engine(); }

  // Runs one submission within SCORIA_TIMEOUT, or loses the device. Tells whether it finished.
  bool run(std::span<const CommandBuffer* const> command_buffers);
  // Waits on the device's signals, for the host or another queue. That time does not count.
  void wait(const std::function<bool()>& ready);

  void begin_pass(raster::Pass pass);
  void end_pass();
  // Within a pass, finishes the work so far.
  void flush();
  void draw(raster::Draw draw);
  void clear(const raster::AttachmentClear& clear);

  void dispatch(const StageProgram& program, const StageResources& resources,
                std::array<uint32_t, 3> first_group, std::array<uint32_t, 3> group_count);
  void trace(const raster::RayPipeline& pipeline, const raster::RayLaunch& launch) {
    tracer_.trace(pipeline, launch);
  }
  void barrier();
  // After a transfer to any image.
  void note_write(const raster::SurfacePoint& corner, VkExtent3D extent) {
    device_.sparse_resources().note_write(corner, extent);
  }

  // Conditional rendering: while false, draws, dispatches and attachment clears do nothing.
  void set_condition(bool condition) { condition_ = condition; }

  void begin_feedback(const raster::FeedbackBuffers& buffers) { feedback_ = buffers; }
  raster::FeedbackBuffers end_feedback();

  void begin_query(VkQueryType type, uint32_t stream, Query& query);
  void end_query(VkQueryType type, uint32_t stream, Query& query);
  // Makes a query available once the work before it has finished; with multiview, one for each
  // view.
  void complete(QueryPool& pool, uint32_t index);
  void write_timestamp(QueryPool& pool, uint32_t index);

 private:
  // The active queries of one type and stream. Vulkan allows one, but OpenGL has a query for each
  // statistic, and Zink begins them side by side. Several count into `together`.
  struct ActiveQueries {
    std::vector<Query*> queries;
    Query together;
  };

  void share_out(ActiveQueries& active);
  void count_into(VkQueryType type, uint32_t stream, ActiveQueries& active);
  std::string describe_timeout(const void* owner) const;
  void publish_queries();
  void note_attachment_writes();

  Device& device_;
  raster::Renderer renderer_;
  raster::Dispatcher dispatcher_;
  raster::Tracer tracer_;
  const bool has_unrestricted_depth_;
  std::optional<raster::Watchdog> watchdog_;
  const StageResources* latest_draw_ = nullptr;  // Of the pass that is running.
  std::optional<raster::Pass> pass_;             // Kept only while an attachment could be sparse.
  bool in_pass_ = false;
  uint32_t view_count_ = 1;
  bool condition_ = true;
  std::optional<raster::FeedbackBuffers> feedback_;

  // Draws point to these until the pass ends; the last is current.
  std::deque<raster::QueryCounters> counters_{1};
  std::map<std::pair<VkQueryType, uint32_t>, ActiveQueries> active_queries_;
  uint32_t active_query_count_ = 0;
  std::vector<std::span<Query>> pending_queries_;
};

}  // namespace scoria::icd
