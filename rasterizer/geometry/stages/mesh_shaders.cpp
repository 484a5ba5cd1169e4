#include "rasterizer/geometry/stages/mesh_shaders.hpp"

#include <cstring>

#include "rasterizer/rays/traversal/queries.hpp"
#include "rasterizer/threads/interruption.hpp"

namespace scoria::raster {
namespace {

uint64_t invocations_of(const StageInfo& info) {
  return uint64_t{info.workgroup_size[0]} * info.workgroup_size[1] * info.workgroup_size[2];
}

// Whether fragments get anything from a primitive but its number.
bool has_primitive_attributes(const StageInfo& info) {
  bool found = false;
  info.flat.for_each([&](uint32_t index) {
    found |= info.outputs.contains(index) &&
             (index < slot::kUserCount || index == slot::kLayer || index == slot::kViewportIndex);
  });
  return found;
}

}  // namespace

MeshWorkgroup::MeshWorkgroup(Tier tier) : outputs_(std::make_unique_for_overwrite<MeshOutputs>()) {
  batch_.ray_routines = SCORIA_FOR_TIER(tier, query_routines)();
  batch_.mesh = outputs_.get();
}

const MeshOutputs& MeshWorkgroup::run(const Draw& draw, GraphicsStage stage, uint32_t view,
                                      const MeshGrid& grid, uint32_t index) {
  const StageProgram& program = *draw.state->stages[stage];
  const StageCode& code = program.code();
  memory_.attach(batch_, program.info, code);
  for (uint32_t axis = 0; axis < 3; ++axis) {
    batch_.workgroup_count[axis] = grid.size[axis];
    batch_.workgroup_id[axis] = index % grid.size[axis];
    index /= grid.size[axis];
    outputs_->counts[axis] = 0;
  }
  outputs_->has_counts = 0;
  batch_.task_payload = grid.payload;
  batch_.view_index = draw.state->geometry_sees_views ? view : 0;
  batch_.draw_index = draw.draw_index;
  if (program.info.outputs.contains(slot::kCullPrimitive))
    std::fill_n(outputs_->columns[slot::kCullPrimitive], program.info.output_primitives, 0);
  call_stage(code, draw.resources[stage], batch_);
  stop_if_interrupted(draw.resources[stage]);
  count_statistic(draw.counters, stage == kTaskStage ? kTaskInvocations : kMeshInvocations,
                  invocations_of(program.info));
  return *outputs_;
}

void TaskStage::run(const Draw& draw, uint32_t view,
                    const std::function<void(const MeshGrid&)>& launch) {
  constexpr size_t kMostPayloadBytes = size_t{1} << 20;
  constexpr uint32_t kMostAtOnce = 4096;
  constexpr uint32_t kGroupsInTask = 8;
  const size_t stride = align_up<size_t>(task_payload_bytes(*draw.state), sizeof(Register));
  const auto at_once =
      static_cast<uint32_t>(kMostPayloadBytes / std::max(stride, kMostPayloadBytes / kMostAtOnce));
  std::byte* payloads =
      payloads_.at_least(kMostPayloadBytes + 2 * kMemoryPaddingBytes) + kMemoryPaddingBytes;
  const MeshGrid whole = {draw.mesh_grid(), payloads};
  if (draw.state->stages[kTaskStage] == nullptr) return launch(whole);

  for (uint32_t first = 0; first < whole.count(); first += at_once) {
    grids_.resize(std::min(whole.count() - first, at_once));
    const auto count = static_cast<uint32_t>(grids_.size());
    engine_.pool.for_each(divide_up(count, kGroupsInTask), [&](uint32_t task, uint32_t index) {
      std::unique_ptr<MeshWorkgroup>& worker = workers_[index];
      if (!worker) worker = std::make_unique<MeshWorkgroup>(engine_.tier);
      for (uint32_t i = task * kGroupsInTask; i < std::min((task + 1) * kGroupsInTask, count);
           ++i) {
        std::byte* payload = payloads + i * stride;
        const auto& made = worker->run(draw, kTaskStage, view, {whole.size, payload}, first + i);
        grids_[i] = {std::to_array(made.counts), payload};
      }
    });
    for (const MeshGrid& grid : grids_) launch(grid);
  }
}

uint32_t MeshStage::run(const QueuedMeshDraw& draw, uint32_t view, uint32_t index) {
  plan_ = &draw.plan->geometry;
  mesh_ = &workgroup_.run(draw, kMeshStage, view, draw.grid, index);
  const StageInfo& info = plan_->last_stage->info;
  vertex_count_ = std::min(mesh_->counts[0], info.output_vertices);
  const uint32_t made = vertex_count_ != 0 ? std::min(mesh_->counts[1], info.output_primitives) : 0;
  const bool culls = info.outputs.contains(slot::kCullPrimitive);
  uint32_t kept = 0;
  for (uint32_t i = 0; i < made; ++i) {
    kept_[kept] = i;
    kept += culls && mesh_->columns[slot::kCullPrimitive][i] != 0 ? 0 : 1;
  }
  return primitive_count_ = kept;
}

void MeshStage::write(PrimitiveWriter& writer, Register* outputs) {
  const StageInfo& info = plan_->last_stage->info;
  const uint32_t count = primitive_count_;
  if (count == 0) return;
  const uint32_t corners = plan_->topology.corners;
  const uint32_t last_vertex = vertex_count_ - 1;
  for (uint32_t k = 0; k < corners; ++k) {
    const uint32_t* indices = mesh_->columns[slot::kPrimitiveIndices + k];
    for (uint32_t i = 0; i < count; ++i)
      corners_[i * corners + k] = std::min(indices[kept_[i]], last_vertex);
  }
  std::fill_n(corners_ + size_t{count} * corners, 3 * kLanes, 0);
  const bool has_ids = info.outputs.contains(slot::kPrimitiveId);
  for (uint32_t i = 0; has_ids && i < count; ++i)
    ids_[i] = mesh_->columns[slot::kPrimitiveId][kept_[i]];

  const uint32_t shared = align_up(vertex_count_, kLanes);
  const bool needs_own = has_primitive_attributes(info);
  writer.begin_vertices(shared + (needs_own ? count : 0));
  for (uint32_t first = 0; first < shared; first += kLanes) {
    info.outputs.for_each([&](uint32_t index) {
      std::memcpy(&outputs[index], &mesh_->columns[index][first], sizeof(Register));
    });
    writer.store_vertices(first, outputs);
  }
  if (needs_own) give_primitives_own_vertices(writer, outputs, shared);
  writer.write({corners_, has_ids ? ids_ : kept_, count}, corners);
}

// A primitive's attributes are flat, so they travel on a copy of its provoking vertex.
void MeshStage::give_primitives_own_vertices(PrimitiveWriter& writer, Register* outputs,
                                             uint32_t first) {
  const StageInfo& info = plan_->last_stage->info;
  const uint32_t corners = plan_->topology.corners;
  uint32_t* provoking = corners_ + (plan_->topology.provoking_last ? corners - 1 : 0);
  for (uint32_t done = 0; done < primitive_count_; done += kLanes) {
    const uint32_t lanes = std::min(primitive_count_ - done, kLanes);
    uint32_t vertices[kLanes];
    for (uint32_t i = 0; i < lanes; ++i)
      vertices[i] = std::exchange(provoking[size_t{done + i} * corners], first + done + i);
    info.outputs.for_each([&](uint32_t index) {
      const uint32_t* from = info.flat.contains(index) ? kept_ + done : vertices;
      for (uint32_t i = 0; i < lanes; ++i) outputs[index].u[i] = mesh_->columns[index][from[i]];
    });
    writer.store_vertices(first + done, outputs);
  }
}

}  // namespace scoria::raster
