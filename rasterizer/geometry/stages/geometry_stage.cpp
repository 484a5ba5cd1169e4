#include "rasterizer/geometry/stages/geometry_stage.hpp"

namespace scoria::raster {

void GeometryStage::run(const QueuedDraw& draw, const Mesh& input, uint32_t first,
                        GeometryBatch& batch) {
  const StageProgram& program = *draw.state->stages[kGeometryStage];
  info_ = &program.info;
  provoking_last_ = draw.state->assembly.provoking_vertex_last;
  most_vertices_ = std::min(info_->output_vertices, kMaxGeometryOutputVertices);
  vertex_count_ = 0;
  used_streams_ = 0;
  vertices_.resize(most_vertices_ * kLanes);
  for (Invocation& invocation : invocations_) invocation.count = invocation.open_strips = 0;

  const uint32_t lanes = std::min(input.size() * info_->invocations - first, kLanes);
  for (uint32_t lane = 0; lane < lanes; ++lane) {
    const uint32_t primitive = (first + lane) / info_->invocations;
    batch.in[slot::kPrimitiveId].u[lane] = input.ids[primitive];
    batch.in[slot::kInvocationId].u[lane] = (first + lane) % info_->invocations;
    for (uint32_t corner = 0; corner < input.corners_each; ++corner) {
      const SlotValues& vertex = input.vertex(primitive, corner);
      info_->inputs.for_each(
          [&](uint32_t index) { inputs_[corner][index].u[lane] = vertex.slots[index]; });
    }
  }
  batch.primitive_vertices = inputs_;
  batch.emit_vertex = emit_vertex;
  batch.end_primitive = end_primitive;
  batch.caller = this;
  batch.mask = first_lanes(lanes);
  run_stage(program, draw.resources[kGeometryStage], batch);
  vertices_.truncate(vertex_count_);
  count_statistic(draw.counters, kGeometryInvocations, lanes);
}

void GeometryStage::emit_vertex(GraphicsBatch* batch, LaneMask mask, uint32_t stream) {
  GeometryStage& self = *static_cast<GeometryStage*>(batch->caller);
  if (stream >= kMaxStreams) return;
  const uint32_t first = self.vertex_count_;
  for (LaneMask rest = mask; rest != 0; rest &= rest - 1) {
    const int lane = std::countr_zero(rest);
    Invocation& invocation = self.invocations_[lane];
    if (invocation.count == self.most_vertices_) {
      mask &= ~(1U << lane);
      continue;
    }
    invocation.emitted[invocation.count++] = {static_cast<uint16_t>(self.vertex_count_++),
                                              static_cast<uint8_t>(stream),
                                              (invocation.open_strips >> stream & 1) == 0};
    invocation.open_strips |= 1U << stream;
  }
  self.used_streams_ |= 1U << stream;
  self.vertices_.store(first, self.info_->outputs, batch->out, mask);
}

void GeometryStage::end_primitive(GraphicsBatch* batch, LaneMask mask, uint32_t stream) {
  GeometryStage& self = *static_cast<GeometryStage*>(batch->caller);
  if (stream >= kMaxStreams) return;
  for (; mask != 0; mask &= mask - 1) {
    self.invocations_[std::countr_zero(mask)].open_strips &= ~(1U << stream);
  }
}

Mesh& GeometryStage::output(uint32_t stream) {
  const uint32_t corners = info_->output_primitive == PrimitiveKind::kTriangles ? 3
                           : info_->output_primitive == PrimitiveKind::kLines   ? 2
                                                                                : 1;
  mesh_.vertices = &vertices_;
  mesh_.corners_each = corners;
  mesh_.corners.clear();
  mesh_.ids.clear();
  if ((used_streams_ >> stream & 1) == 0) return mesh_;

  const bool writes_id = info_->outputs.contains(slot::kPrimitiveId);
  for (const Invocation& invocation : invocations_) {
    std::array<uint32_t, 3> latest = {};
    uint32_t length = 0;
    for (const Emitted& emitted : std::span(invocation.emitted, invocation.count)) {
      if (emitted.stream != stream) continue;
      length = emitted.starts_strip ? 1 : length + 1;
      latest = {latest[1], latest[2], emitted.vertex};
      if (length < corners) continue;
      // Every other triangle is turned over, about its provoking vertex.
      std::array<uint32_t, 3> ordered = latest;
      if (corners == 3 && length % 2 == 0) std::swap(ordered[1], ordered[provoking_last_ ? 0 : 2]);
      mesh_.corners.insert(mesh_.corners.end(), ordered.end() - corners, ordered.end());
      const uint32_t provoking = ordered[provoking_last_ ? 2 : 3 - corners];
      mesh_.ids.push_back(writes_id ? vertices_[provoking].slots[slot::kPrimitiveId] : 0);
    }
  }
  return mesh_;
}

}  // namespace scoria::raster
