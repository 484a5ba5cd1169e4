// Cuts draws and clears into jobs of about equal cost: a large draw becomes many, and many small
// draws share one. Nothing here depends on the number of threads.
#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "rasterizer/binning/work.hpp"

namespace scoria::raster {

class WorkQueue {
 public:
  // `drain` must run the jobs and call clear(). It is called whenever their primitives may fill
  // the memory that bins are allowed.
  WorkQueue(const PassPlan& pass, BlockPool& pool, std::function<void()> drain)
      : pass_(pass), records_(pool), drain_(std::move(drain)) {}

  void add(const Draw& draw);
  void add(const Draw& draw, uint32_t view, const MeshGrid& grid);
  void add(const AttachmentClear& clear);
  void clear();

  uint32_t job_count() const;
  std::span<const Segment> job(uint32_t index) const;
  // Transform feedback is written in order.
  bool must_run_in_order() const { return has_feedback_; }

 private:
  const DrawPlan& plan_for(const Draw& draw);
  void add_view(const Draw& draw, uint32_t view);
  void push(const Draw& draw, Segment segment);
  void push(const Segment& segment, uint64_t primitives, uint64_t bytes);

  const PassPlan& pass_;
  Arena records_;
  std::function<void()> drain_;

  std::vector<Segment> segments_;
  std::vector<uint32_t> job_ends_;
  uint64_t open_job_primitives_ = 0;
  uint64_t expected_bytes_ = 0;
  bool has_feedback_ = false;

  const QueuedDraw* queued_draw_ = nullptr;  // The record of the draw that is being added.
  const DrawPlan* plan_ = nullptr;
};

}  // namespace scoria::raster
