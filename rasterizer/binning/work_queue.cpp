#include "rasterizer/binning/work_queue.hpp"

#include <limits>

#include "rasterizer/binning/bins.hpp"

namespace scoria::raster {
namespace {

constexpr uint32_t kJobPrimitives = 2048;
constexpr uint32_t kSegmentCostInPrimitives = 16;
// Reckoned as if no primitive were culled, so about half of this is typically used.
constexpr uint64_t kExpectedBytesPerDrain = uint64_t{32} << 20;

uint64_t bytes_per_primitive(const DrawPlan& plan) {
  if (!plan.fragments.has_effect) return 0;
  const size_t record =
      plan.fragments.shader != nullptr ? sizeof(Primitive) : kUnshadedPrimitiveBytes;
  return record + sizeof(Primitive*) + plan.varyings.rows * sizeof(Row);
}

bool is_observable(const Draw& draw, const DrawPlan& plan) {
  const auto& stages = draw.state->stages;
  return plan.fragments.has_effect || draw.feedback != nullptr || draw.counters != nullptr ||
         std::ranges::any_of(stages, [&](const StageProgram* stage) {
           return stage != nullptr && stage != stages[kFragmentStage] &&
                  stage->info.has_side_effects;
         });
}

}  // namespace

void WorkQueue::clear() {
  records_.reset();
  segments_.clear();
  job_ends_.clear();
  open_job_primitives_ = 0;
  expected_bytes_ = 0;
  has_feedback_ = false;
  queued_draw_ = nullptr;
  plan_ = nullptr;
}

uint32_t WorkQueue::job_count() const {
  return static_cast<uint32_t>(job_ends_.size()) + (open_job_primitives_ != 0 ? 1 : 0);
}

std::span<const Segment> WorkQueue::job(uint32_t index) const {
  const size_t begin = index == 0 ? 0 : job_ends_[index - 1];
  const size_t end = index < job_ends_.size() ? job_ends_[index] : segments_.size();
  return std::span(segments_).subspan(begin, end - begin);
}

const DrawPlan& WorkQueue::plan_for(const Draw& draw) {
  if (plan_ != nullptr && draw.state == plan_->state && draw.counters == plan_->counters) {
    return *plan_;
  }
  DrawPlan plan = {draw.state, draw.counters};
  plan.geometry = GeometryPlan::of(*draw.state, pass_, records_);
  plan.fragments = FragmentPlan::of(draw, pass_, records_);
  if (plan.fragments.shader != nullptr) {
    plan.varyings = VaryingLayout::of(plan.fragments.shader->info, plan.fragments.samples > 1);
  }
  if (plan.fragments.sample_mask == 0) plan.fragments.has_effect = false;
  plan_ = records_.copy(plan);

  expected_bytes_ += sizeof(DrawPlan) + plan.geometry.viewports.size_bytes();
  return *plan_;
}

void WorkQueue::add(const Draw& draw) {
  if (draw.count == 0 || draw.instance_count == 0 || !is_observable(draw, plan_for(draw))) return;
  queued_draw_ = nullptr;
  for_each_bit(std::max(pass_.view_mask, 1U), [&](uint32_t view) { add_view(draw, view); });
}

void WorkQueue::add(const Draw& draw, uint32_t view, const MeshGrid& grid) {
  const uint32_t count = grid.count();
  if (count == 0 || !is_observable(draw, plan_for(draw))) return;
  const uint32_t together = std::max(kJobPrimitives / plan_for(draw).geometry.amplification, 1U);
  const uint32_t payload_bytes = task_payload_bytes(*draw.state);
  queued_draw_ = nullptr;
  for (uint32_t first = 0; first < count; first += together) {
    // A drain takes the record with it.
    if (queued_draw_ == nullptr) {
      QueuedMeshDraw* record = records_.copy(QueuedMeshDraw{{draw, &plan_for(draw)}, grid});
      queued_draw_ = record;
      if (payload_bytes != 0) {
        const size_t padded_bytes = payload_bytes + size_t{2} * kMemoryPaddingBytes;
        record->grid.payload =
            records_.allocate(padded_bytes, alignof(Register)) + kMemoryPaddingBytes;
        std::copy_n(grid.payload, payload_bytes, record->grid.payload);
        expected_bytes_ += padded_bytes;
      }
    }
    push(draw, {nullptr, nullptr, view, first, std::min(together, count - first), 1});
  }
}

void WorkQueue::add_view(const Draw& draw, uint32_t view) {
  const GeometryPlan& plan = plan_for(draw).geometry;
  const Topology topology = plan.topology;
  // Queueing is on one thread, so the usual small draw takes a short way.
  if (!topology.restart && draw.instance_count == 1 && draw.counters == nullptr &&
      uint64_t{draw.count} * plan.amplification <= kJobPrimitives) {
    const uint32_t count = topology.primitives_in(draw.count);
    if (count != 0)
      push(draw, {nullptr, nullptr, view, draw.first_instance, 1, count, {draw, topology}});
    return;
  }

  const uint32_t job_primitives = std::max(kJobPrimitives / plan.amplification, 1U);
  // The stipple counter runs along a strip, so one thread must have all of it.
  const uint32_t most =
      plan.stipples_strips ? std::numeric_limits<uint32_t>::max() : job_primitives;

  const PrimitiveCursor start(draw, topology);
  PrimitiveCursor cursor = start;
  const uint32_t first_count = cursor.advance(draw, topology, most, nullptr);
  if (cursor.seek_run(draw, topology) == 0) {
    const uint32_t together = std::max(job_primitives / std::max(first_count, 1U), 1U);
    for (uint32_t done = 0; done < draw.instance_count && first_count != 0;) {
      const uint32_t instances = std::min(together, draw.instance_count - done);
      push(draw,
           {nullptr, nullptr, view, draw.first_instance + done, instances, first_count, start});
      done += instances;
    }
  } else {
    for (uint32_t instance = 0; instance < draw.instance_count; ++instance) {
      for (cursor = start; cursor.seek_run(draw, topology) != 0;) {
        Segment segment = {nullptr, nullptr, view, draw.first_instance + instance, 1, 0, cursor};
        segment.primitive_count = cursor.advance(draw, topology, most, nullptr);
        push(draw, segment);
      }
    }
  }
  count_statistic(draw.counters, kInputVertices,
                  uint64_t{draw.count - cursor.restarts()} * draw.instance_count);
  count_statistic(draw.counters, kInputPrimitives,
                  uint64_t{cursor.primitive_id()} * draw.instance_count);
}

void WorkQueue::push(const Draw& draw, Segment segment) {
  const DrawPlan& plan = plan_for(draw);
  if (queued_draw_ == nullptr)
    queued_draw_ = new (records_.allocate_streamed<QueuedDraw>()) QueuedDraw{draw, &plan};
  segment.draw = queued_draw_;
  has_feedback_ = has_feedback_ || draw.feedback != nullptr;
  const uint64_t primitives =
      uint64_t{segment.primitive_count} * segment.instance_count * plan.geometry.amplification;
  push(segment, primitives,
       primitives * bytes_per_primitive(plan) + plan.varyings.rows * sizeof(Row) * kLanes);
}

void WorkQueue::add(const AttachmentClear& clear) {
  const uint32_t target = clear.aspect == VK_IMAGE_ASPECT_DEPTH_BIT     ? kDepthTarget
                          : clear.aspect == VK_IMAGE_ASPECT_STENCIL_BIT ? kStencilTarget
                                                                        : clear.color_index;
  const Box box = Box::of(clear.rect.rect) & pass_.area;
  if (target >= kTargetCount || !pass_.has_target(target) || box.empty()) return;

  const QueuedClear queued = {target, box,
                              make_clear_pattern(pass_.targets[target].codec, clear.value)};
  for (uint32_t layer = 0; layer < pass_.layers; ++layer) {
    const bool in_rect = layer - clear.rect.baseArrayLayer < clear.rect.layerCount;
    if (pass_.view_mask != 0 ? !pass_.has_layer(layer) : !in_rect) continue;
    push({.clear = records_.copy(queued), .layer = layer}, 0, sizeof(Primitive));
  }
}

void WorkQueue::push(const Segment& segment, uint64_t primitives, uint64_t bytes) {
  constexpr size_t kAhead = 32;
  if (segments_.size() + kAhead < segments_.capacity())
    prefetch_to_write(segments_.data() + segments_.size() + kAhead);
  segments_.push_back(segment);
  open_job_primitives_ += primitives + kSegmentCostInPrimitives;
  if (open_job_primitives_ >= kJobPrimitives) {
    job_ends_.push_back(static_cast<uint32_t>(segments_.size()));
    open_job_primitives_ = 0;
  }
  expected_bytes_ += bytes + sizeof(Segment) + sizeof(QueuedDraw) + sizeof(PrimitiveGroup);
  if (expected_bytes_ >= kExpectedBytesPerDrain || job_ends_.size() == BinEntry::kMaxJobs) drain_();
}

}  // namespace scoria::raster
