#include "rasterizer/geometry/front_end.hpp"

#include <cstring>
#include <limits>

#include "common/system/pages.hpp"
#include "rasterizer/geometry/stages/feedback.hpp"
#include "rasterizer/rays/traversal/queries.hpp"

namespace scoria::raster {
namespace {

// The optional stages keep every slot of a vertex, so their batches are smaller.
constexpr uint32_t kMaxStagedCorners = 384;

bool needs_meshes(const QueuedDraw& draw) {
  return draw.plan->geometry.has_optional_stages || draw.feedback != nullptr;
}

uint32_t unconverted_words(const FormatInfo& format) {
  if (!format.is_integer() && format.numeric != Numeric::kSfloat) return 0;
  return format.channels[0].size_bits == 32 ? format.block_bytes / 4 : 0;
}

// Whether loading the attribute as a whole row would touch the next page, which may not exist.
bool row_leaves_page(const std::byte* attribute, uint32_t bytes) {
  const auto address = reinterpret_cast<uintptr_t>(attribute);
  return (address + bytes - 1) / kPageBytes != (address + sizeof(Row) - 1) / kPageBytes;
}

// The last element that starts no later than `offset_bytes`.
uint32_t last_element_by(uint64_t offset_bytes, uint32_t stride_bytes) {
  constexpr uint64_t kLast = std::numeric_limits<uint32_t>::max();
  return stride_bytes == 0 ? kLast : std::min(offset_bytes / stride_bytes, kLast);
}

// Each step of the way from a segment to its push constants would miss, so each starts a draw ahead
// of the next.
void prefetch_draws(std::span<const Segment> next) {
  if (next.size() < 3 || next[0].draw == nullptr || next[1].draw == nullptr) return;
  __builtin_prefetch(next[2].draw);
  __builtin_prefetch(&next[1].draw->resources[kVertexStage]);
  __builtin_prefetch(&next[1].draw->resources[kFragmentStage]);
  __builtin_prefetch(next[0].draw->resources[kVertexStage].push_constants);
}

void zero(const SlotSet& slots, Register* registers) {
  slots.for_each([&](uint32_t index) { registers[index] = {}; });
}

}  // namespace

FrontEnd::FrontEnd(BlockPool& pool, Tier tier)
    : tier_(tier), kernels_(geometry_kernels(tier)), writer_(pool, tier) {
  batch_.ray_routines = SCORIA_FOR_TIER(tier, query_routines)();
}

void FrontEnd::run(const PassPlan& pass, uint32_t job, std::span<const Segment> segments) {
  writer_.begin_job(pass, job);
  bound_input_ = nullptr;
  bound_shader_ = nullptr;
  bound_plan_ = nullptr;
  for (size_t i = 0; i < segments.size(); ++i) {
    prefetch_draws(segments.subspan(i + 1));
    const Segment& segment = segments[i];
    if (segment.clear != nullptr) {
      writer_.write_clear(*segment.clear, segment.layer);
    } else {
      begin_draw(*segment.draw, segment.layer);
      draw_->state->has_meshes() ? run_mesh_workgroups(segment) : run_segment(segment);
    }
  }
}

void FrontEnd::begin_draw(const QueuedDraw& draw, uint32_t view) {
  const auto& stages = draw.state->stages;
  draw_ = &draw;
  writer_.begin_draw(draw, view);
  if (stages[kVertexStage] != nullptr &&
      (draw.vertex_input != bound_input_ || stages[kVertexStage] != bound_shader_)) {
    bound_input_ = draw.vertex_input;
    bound_shader_ = stages[kVertexStage];
    bind_attributes(bound_input_ != nullptr ? *bound_input_ : VertexInput(), *bound_shader_);
  }

  if (draw.plan != bound_plan_) {
    bound_plan_ = draw.plan;
    const StageInfo& last_stage = draw.plan->geometry.last_stage->info;
    missing_outputs_ = {};
    const auto require = [&](uint32_t index) {
      if (!last_stage.outputs.contains(index)) missing_outputs_.insert(index);
    };
    for (uint32_t i = 0; i < 4; ++i) require(slot::kPosition + i);
    for (uint32_t i = 0; i < last_stage.clip_distances; ++i) require(slot::kClipDistance + i);
    for (uint32_t i = 0; i < last_stage.cull_distances; ++i) require(slot::kCullDistance + i);
    for (uint32_t i = 0; i < draw.plan->varyings.rows * 4U; ++i) {
      require(draw.plan->varyings.slots[i]);
    }
    zero(missing_outputs_, batch_.out);
  }

  batch_.view_index = draw.state->geometry_sees_views ? view : 0;
  batch_.draw_index = draw.draw_index;
  batch_.base_vertex =
      draw.indices.index_bytes != 0 ? draw.vertex_offset : static_cast<int32_t>(draw.first);
  batch_.base_instance = draw.first_instance;
  if (stages[kEvaluationStage] != nullptr) {
    if (!tessellation_) tessellation_ = std::make_unique<TessellationStages>();
    tessellation_->begin_draw(draw);
  }
  if (stages[kGeometryStage] != nullptr && !geometry_)
    geometry_ = std::make_unique<GeometryStage>();
}

void FrontEnd::bind_attributes(const VertexInput& input, const StageProgram& shader) {
  attribute_count_ = 0;
  uint32_t locations = 0;
  shader.info.inputs.for_each([&](uint32_t index) {
    if (index < slot::kUserCount) locations |= 1U << (index / 4);
  });
  for (; locations != 0; locations &= locations - 1) {
    const auto location = static_cast<uint32_t>(std::countr_zero(locations));
    if (location >= input.attributes.size() ||
        input.attributes[location].format == VK_FORMAT_UNDEFINED) {
      std::fill_n(batch_.in + slot::user(location), 4, Register{});
      continue;
    }
    const VertexAttribute& attribute = input.attributes[location];
    const VertexBinding& binding = input.bindings[attribute.binding];
    const Codec codec = find_codec(attribute.format, tier_);
    const uint64_t end_of_first = uint64_t{attribute.offset_bytes} + codec.info->block_bytes;
    const bool fits = binding.data != nullptr && end_of_first <= binding.size_bytes;
    const uint64_t room = fits ? binding.size_bytes - end_of_first : 0;
    const uint32_t last = last_element_by(room, binding.stride_bytes);
    const std::byte* first = fits ? binding.data + attribute.offset_bytes : nullptr;
    const bool loads_rows = fits && !row_leaves_page(first + uint64_t{last} * binding.stride_bytes,
                                                     codec.info->block_bytes);
    attributes_[attribute_count_++] = {
        .data = first,
        .last_element = last,
        .last_near_element = room < kLaneReachBytes
                                 ? last
                                 : last_element_by(kLaneReachBytes - 1, binding.stride_bytes),
        .stride_bytes = binding.stride_bytes,
        .divisor = binding.divisor,
        .first_slot = slot::user(location),
        .words = loads_rows ? unconverted_words(*codec.info) : 0,
        .per_instance = binding.per_instance,
        .codec = codec};
  }
}

void FrontEnd::run_segment(const Segment& segment) {
  const Topology& topology = draw_->plan->geometry.topology;
  const uint32_t capacity =
      (needs_meshes(*draw_) ? kMaxStagedCorners : VertexBatch::kMaxCorners) / topology.corners;
  // The stipple counter starts afresh with each strip, so a batch then holds no more than one.
  const bool by_strip = draw_->plan->geometry.stipples_strips;

  vertices_.clear();
  for (uint32_t i = 0; i < segment.instance_count; ++i) {
    const uint32_t held = vertices_.primitive_count;
    if (held != 0 && held + segment.primitive_count <= capacity) {
      vertices_.repeat(topology, segment.primitive_count, segment.first_instance + i);
      continue;
    }
    // A batch holds whole instances, or a part of one.
    finish_batch();
    PrimitiveCursor cursor = segment.start;
    for (uint32_t left = segment.primitive_count; left != 0;) {
      uint32_t count = std::min(left, capacity);
      if (by_strip) count = std::min(count, cursor.seek_run(*draw_, topology));
      continues_strip_ = by_strip && !cursor.at_run_start();
      vertices_.assign(*draw_, topology, cursor, count, segment.first_instance + i);
      left -= count;
      if (by_strip || count != segment.primitive_count) finish_batch();
    }
  }
  finish_batch();
}

void FrontEnd::run_mesh_workgroups(const Segment& segment) {
  if (!mesh_stage_) mesh_stage_ = std::make_unique<MeshStage>(tier_);
  const auto& draw = static_cast<const QueuedMeshDraw&>(*draw_);
  for (uint32_t i = 0; i < segment.instance_count; ++i) {
    const uint32_t count = mesh_stage_->run(draw, segment.layer, segment.first_instance + i);
    if (draw.counters != nullptr && draw.counters->mesh_primitives != nullptr)
      *draw.counters->mesh_primitives += count;
    if (count_generated(count, draw.state->raster.stream)) mesh_stage_->write(writer_, batch_.out);
  }
}

void FrontEnd::finish_batch() {
  const Topology& topology = draw_->plan->geometry.topology;
  if (vertices_.vertex_count == 0) return;
  vertices_.pad(topology);
  count_statistic(draw_->counters, kVertexInvocations, vertices_.vertex_count);

  if (needs_meshes(*draw_)) {
    run_optional_stages();
  } else {
    const bool rasterized = count_generated(vertices_.primitive_count, 0);
    writer_.begin_vertices(vertices_.vertex_count);
    for (uint32_t first = 0; first < vertices_.vertex_count; first += kLanes) {
      shade_vertices(first);
      if (rasterized) writer_.store_vertices(first, batch_.out);
    }
    if (rasterized) {
      writer_.write(
          {vertices_.corners, vertices_.primitive_ids, vertices_.primitive_count, continues_strip_},
          topology.corners);
    }
  }
  vertices_.clear();
}

void FrontEnd::shade_vertices(uint32_t first) {
  kernels_.fetch_attributes({attributes_.data(), attribute_count_}, vertices_, first,
                            draw_->first_instance, batch_.in);
  batch_.mask = first_lanes(vertices_.vertex_count - first);
  run_stage(*bound_shader_, draw_->resources[kVertexStage], batch_);
}

void FrontEnd::run_optional_stages() {
  vertex_values_.resize(vertices_.vertex_count);
  for (uint32_t first = 0; first < vertices_.vertex_count; first += kLanes) {
    shade_vertices(first);
    vertex_values_.store(first, bound_shader_->info.outputs, batch_.out,
                         first_lanes(vertices_.vertex_count - first));
  }
  mesh_.vertices = &vertex_values_;
  mesh_.corners_each = draw_->plan->geometry.topology.corners;
  mesh_.corners.assign(vertices_.corners,
                       vertices_.corners + size_t{vertices_.primitive_count} * mesh_.corners_each);
  mesh_.ids.assign(vertices_.primitive_ids, vertices_.primitive_ids + vertices_.primitive_count);

  if (draw_->state->stages[kEvaluationStage] == nullptr) return run_geometry_stage(mesh_);
  for (uint32_t patch = 0; patch < mesh_.size(); ++patch) {
    run_geometry_stage(tessellation_->run(mesh_, patch, batch_));
  }
}

void FrontEnd::run_geometry_stage(Mesh& mesh) {
  const StageProgram* shader = draw_->state->stages[kGeometryStage];
  if (shader == nullptr) return emit(mesh, 0);
  for (uint32_t first = 0; first < mesh.size() * shader->info.invocations; first += kLanes) {
    geometry_->run(*draw_, mesh, first, batch_);
    for (uint32_t stream = 0; stream < kMaxStreams; ++stream) {
      Mesh& output = geometry_->output(stream);
      count_statistic(draw_->counters, kGeometryPrimitives, output.size());
      emit(output, stream);
    }
  }
}

void FrontEnd::emit(Mesh& mesh, uint32_t stream) {
  const uint32_t count = mesh.size();
  if (count == 0) return;
  if (draw_->feedback != nullptr) capture_feedback(*draw_, mesh, stream);
  if (!count_generated(count, stream)) return;

  const VertexValues& vertices = *mesh.vertices;
  zero(missing_outputs_, batch_.out);
  writer_.begin_vertices(vertices.size());
  for (uint32_t first = 0; first < vertices.size(); first += kLanes) {
    const uint32_t lanes = std::min(vertices.size() - first, kLanes);
    draw_->plan->geometry.last_stage->info.outputs.for_each([&](uint32_t index) {
      for (uint32_t lane = 0; lane < lanes; ++lane) {
        batch_.out[index].u[lane] = vertices[first + lane].slots[index];
      }
    });
    writer_.store_vertices(first, batch_.out);
  }
  mesh.corners.resize(mesh.corners.size() + size_t{3} * kLanes);
  mesh.ids.resize(count + kLanes);
  writer_.write({mesh.corners.data(), mesh.ids.data(), count, continues_strip_}, mesh.corners_each);
}

bool FrontEnd::count_generated(uint32_t count, uint32_t stream) {
  const RasterState& raster = draw_->state->raster;
  if (draw_->counters != nullptr && draw_->counters->primitives_generated[stream] != nullptr) {
    *draw_->counters->primitives_generated[stream] += count;
  }
  if (stream != raster.stream) return false;
  count_statistic(draw_->counters, kClippingInvocations, count);
  if (raster.discard) return false;
  // The clipper may count what it drops, and need not count the pieces of what it cuts.
  count_statistic(draw_->counters, kClippingPrimitives, count);
  return draw_->plan->fragments.has_effect;
}

}  // namespace scoria::raster
