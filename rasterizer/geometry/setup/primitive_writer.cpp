// Groups, vertex storage, and the triangles that need more than the setup kernel does.
#include "rasterizer/geometry/setup/primitive_writer.hpp"

#include <cmath>
#include <cstring>

#include "common/arithmetic.hpp"

namespace scoria::raster {
namespace {

// The order of a primitive within its job is its group, then its place in the group.
constexpr uint32_t kGroupOrderShift = 32 - tag::kOrderShift;

constexpr uint32_t kCellCycles = 30;

double unfilled_depth_bias(const DepthBias& bias, double unit, double slope, double largest_z) {
  const double resolution =
      unit != 0 || largest_z == 0 ? unit : std::ldexp(1.0, std::ilogb(largest_z) - 23);
  const double offset = slope * bias.slope + resolution * bias.constant;
  if (bias.clamp > 0) return std::min<double>(offset, bias.clamp);
  return bias.clamp < 0 ? std::max<double>(offset, bias.clamp) : offset;
}

}  // namespace

void PrimitiveWriter::reset() {
  bins_.reset();
  primitives_.reset();
  varyings_.reset();
  tile_cost_ = 0;
}

void PrimitiveWriter::begin_job(const PassPlan& pass, uint32_t job) {
  pass_ = &pass;
  bins_.begin_job(job);
  next_order_ = 0;
  next_tag_ = kLastTag;
}

void PrimitiveWriter::open_group() {
  wanted_group_.first_order = next_order_;
  next_order_ += uint64_t{1} << kGroupOrderShift;
  group_ = primitives_.copy(wanted_group_);
  next_tag_ = 0;
  layer_base_ = bins_.grid().layer_base(wanted_group_.layer);
}

void PrimitiveWriter::write_clear(const QueuedClear& clear, uint32_t layer) {
  wanted_group_ = {.clear = &clear, .layer = layer};
  next_tag_ = kLastTag;
  primitive_bytes_ = kUnshadedPrimitiveBytes;
  cell_cost_ = kCellCycles / 4;
  Primitive primitive = {};
  primitive.set_bounds(clear.box);
  write_one(primitive);
}

void PrimitiveWriter::write_one(const Primitive& primitive) {
  const Reservation room = reserve(1);
  std::memcpy(room.memory, &primitive, room.primitive_bytes);
  auto* stored = reinterpret_cast<Primitive*>(room.memory);
  stored->group = room.group;
  stored->tag |= room.first_tag;
  bins_.add(room.layer_base, stored);
  add_tile_cost(static_cast<uint32_t>(primitive.bounds().area()) / kLanes + 1);
}

void PrimitiveWriter::begin_draw(const QueuedDraw& draw, uint32_t view) {
  const StageProgram* shader = draw.plan->fragments.shader;
  draw_ = &draw;
  viewport_ = draw.plan->geometry.viewports.data();
  PrimitiveGroup group = {.plan = draw.plan, .layer = view};
  if (shader != nullptr) {
    group.resources = draw.resources[kFragmentStage];
    if (shader->bindings.empty()) group.resources.bindings = nullptr;
    if (!shader->info.reads_push_constants) group.resources.push_constants = nullptr;
  }
  // Draws that differ only before the fragment shader share a group, and so their batches.
  if (!group.is_shaded_like(wanted_group_)) next_tag_ = kLastTag;
  wanted_group_ = group;
  primitive_bytes_ = shader != nullptr ? sizeof(Primitive) : kUnshadedPrimitiveBytes;
  cell_cost_ = kCellCycles + (shader != nullptr ? shader->info.instruction_count : 0);
}

void PrimitiveWriter::begin_vertices(uint32_t count) {
  constexpr size_t kRowsPerVertex = 6;
  const size_t capacity = align_up(count, kLanes);
  Row* rows = reinterpret_cast<Row*>(vertex_memory_.at_least(
      std::max<size_t>(capacity, VertexBatch::kMaxCorners) * kRowsPerVertex * sizeof(Row)));
  vertices_ = {.projected = rows,
               .positions = rows + capacity,
               .extras = rows + capacity * 3,
               .distances = rows + capacity * 4,
               .varyings = reinterpret_cast<const Row**>(rows + capacity * 2)};
}

void PrimitiveWriter::store_vertices(uint32_t first, const Register* outputs) {
  const size_t rows = draw_->plan->varyings.rows;
  Row* varyings = rows == 0 ? nullptr : varyings_.allocate_streamed<Row>(rows * kLanes);
  kernels_.store_vertices(*draw_, outputs, vertices_, first, varyings);
}

void PrimitiveWriter::write(const PrimitiveList& list, uint32_t corners) {
  if (corners == 3) {
    write_triangles(list);
  } else if (corners == 2) {
    write_lines(list);
  } else {
    write_points(list);
  }
}

bool PrimitiveWriter::select_destination(const uint32_t* corners, uint32_t corner_count) {
  const GeometryPlan& plan = draw_->plan->geometry;
  if (!plan.writes_layer && !plan.writes_viewport) return true;
  const Row& extras =
      vertices_.extras[corners[plan.topology.provoking_last ? corner_count - 1 : 0]];
  const uint32_t layer =
      plan.writes_layer && pass_->view_mask == 0 ? extras.u[1] : wanted_group_.layer;
  const uint32_t viewport =
      plan.writes_viewport && extras.u[2] < plan.viewports.size() ? extras.u[2] : 0;
  // As OpenGL has it, a pass with one layer takes every primitive.
  if (layer >= pass_->layers && pass_->layers > 1) return false;
  if (layer != wanted_group_.layer || viewport != wanted_group_.viewport) {
    wanted_group_.layer = layer;
    wanted_group_.viewport = viewport;
    viewport_ = &plan.viewports[viewport];
    next_tag_ = kLastTag;
  }
  return true;
}

void PrimitiveWriter::write_triangles(const PrimitiveList& list) {
  const GeometryPlan& plan = draw_->plan->geometry;
  const bool filled = draw_->state->raster.polygon_mode == VK_POLYGON_MODE_FILL;
  if (filled && !plan.writes_layer && !plan.writes_viewport) {
    return kernels_.set_up_triangles(*this, vertices_, list);
  }

  const auto destination = [&](uint32_t triangle) {
    const Row& extras =
        vertices_.extras[list.corners[triangle * 3 + (plan.topology.provoking_last ? 2 : 0)]];
    return std::pair(plan.writes_layer ? extras.u[1] : 0, plan.writes_viewport ? extras.u[2] : 0);
  };
  for (uint32_t i = 0, run = 1; i < list.count; i += run, run = 1) {
    const uint32_t* corners = list.corners + size_t{i} * 3;
    const Source source = {{corners, 3}, list.ids[i]};
    if (!select_destination(corners, 3)) continue;
    if (filled && wanted_group_.viewport == 0) {
      while (i + run < list.count && destination(i + run) == destination(i)) ++run;
      kernels_.set_up_triangles(*this, vertices_, {corners, list.ids + i, run});
    } else if (is_culled(source)) {
      continue;
    } else if (filled) {
      // The vertices were projected for viewport 0, and clipping projects them afresh.
      write_clipped_triangle(corners, source.id);
    } else {
      write_unfilled_triangle(source);
    }
  }
}

bool PrimitiveWriter::is_culled(const Source& source) const {
  int32_t planes = outcode::kOutsidePlanes;
  int32_t distances = outcode::kDistances;
  for (const uint32_t corner : source.corners) {
    planes &= vertices_.projected[corner].i[0];
    distances &= vertices_.projected[corner].i[1];
  }
  return (planes | distances) != 0;
}

ClipPolygon PrimitiveWriter::clip(const Source& source, Clipper::Sides sides) const {
  ClipPolygon polygon;
  int32_t codes = 0;
  for (const uint32_t corner : source.corners) {
    codes |= vertices_.projected[corner].i[0];
    const float* position = vertices_.positions[corner].f;
    ClipVertex& vertex = polygon.vertices[polygon.count];
    vertex = {{position[0], position[1], position[2], position[3]}, {}};
    vertex.weights[polygon.count++] = 1;
  }
  const bool is_inside = (codes & (outcode::kOutsidePlanes | outcode::kNeedsClipping)) == 0;
  if (is_inside && sides == Clipper::Sides::kViewVolume) return polygon;

  Clipper clipper(draw_->state->raster, *viewport_, sides);
  for (uint32_t i = 0; i < draw_->plan->geometry.last_stage->info.clip_distances; ++i) {
    std::array<double, 3> distances = {};
    for (uint32_t k = 0; k < source.corners.size(); ++k) {
      distances[k] = vertices_.distances[source.corners[k] * 2 + i / 4].f[i % 4];
    }
    clipper.add_distance(distances);
  }
  clipper.clip(polygon);
  return polygon;
}

const Row* PrimitiveWriter::provoking_varyings(const Source& source) const {
  const bool last = draw_->plan->geometry.topology.provoking_last;
  return vertices_.varyings[last ? source.corners.back() : source.corners.front()];
}

const Row* PrimitiveWriter::varyings_at(const Source& source, const ClipVertex& vertex) {
  const VaryingLayout& layout = draw_->plan->varyings;
  if (layout.rows == 0) return nullptr;
  for (uint32_t k = 0; k < source.corners.size(); ++k) {
    if (vertex.weights[k] == 1) return vertices_.varyings[source.corners[k]];
  }

  Row* mixed = varyings_.allocate<Row>(layout.rows);
  for (const VaryingGroup& group : layout.groups()) {
    if (group.interpolation == Interpolation::kFlat) continue;
    std::array<double, 3> weights = vertex.weights;
    for (uint32_t k = 0; k < source.corners.size(); ++k) {
      if (group.interpolation != Interpolation::kLinear) break;
      weights[k] *= vertices_.positions[source.corners[k]].f[3] / vertex.position[3];
    }
    for (uint32_t i = group.first; i < group.first + group.count; ++i) {
      const auto value = [&](uint32_t k) -> double {
        return vertices_.varyings[source.corners[k]][i / 4].f[i % 4];
      };
      double sum = value(0);
      for (uint32_t k = 1; k < source.corners.size(); ++k)
        sum += weights[k] * (value(k) - value(0));
      mixed[i / 4].f[i % 4] = static_cast<float>(sum);
    }
  }
  return mixed;
}

void PrimitiveWriter::write_clipped_triangle(const uint32_t* corners, uint32_t id) {
  const Source source = {{corners, 3}, id};
  const ClipPolygon polygon = clip(source, Clipper::Sides::kGuardBand);
  if (polygon.count == 0) return;

  static_assert(ClipPolygon::kMaxVertices - 2 <= kLanes);
  Row positions[2 * kLanes] = {};
  Row projected[2 * kLanes];
  const Row* varyings[ClipPolygon::kMaxVertices];
  for (uint32_t i = 0; i < polygon.count; ++i) {
    std::ranges::copy(polygon.vertices[i].position, positions[i].f);
    varyings[i] = varyings_at(source, polygon.vertices[i]);
  }
  for (uint32_t first = 0; first < polygon.count; first += kLanes) {
    kernels_.project_clipped(*viewport_, positions + first, projected + first);
  }

  uint32_t fan[3 * kLanes] = {};
  uint32_t ids[kLanes];
  std::ranges::fill(ids, id);
  for (uint32_t i = 0; i + 2 < polygon.count; ++i) {
    fan[i * 3 + 1] = i + 1;
    fan[i * 3 + 2] = i + 2;
  }
  const ShadedVertices vertices = {
      .projected = projected, .varyings = varyings, .flat_varyings = provoking_varyings(source)};
  kernels_.set_up_triangles(*this, vertices, {fan, ids, polygon.count - 2});
}

void PrimitiveWriter::write_unfilled_triangle(Source source) {
  const RasterState& raster = draw_->state->raster;
  const ClipPolygon polygon = clip(source, Clipper::Sides::kViewVolume);
  const auto next = [&](uint32_t i) -> const ClipVertex& {
    return polygon.vertices[(i + 1) % polygon.count];
  };

  // The polygon's normal in framebuffer space gives both its facing and its depth slope.
  std::array<double, 3> normal = {};
  double largest_z = 0;
  for (uint32_t i = 0; i < polygon.count; ++i) {
    const std::array<double, 3> a = to_framebuffer(*viewport_, polygon.vertices[i]);
    const std::array<double, 3> b = to_framebuffer(*viewport_, next(i));
    for (uint32_t axis = 0; axis < 3; ++axis) {
      const uint32_t u = (axis + 1) % 3;
      const uint32_t v = (axis + 2) % 3;
      normal[axis] += (a[u] - b[u]) * (a[v] + b[v]);
    }
    largest_z = std::max(largest_z, std::abs(a[2]));
  }
  source.front_facing =
      raster.front_face == VK_FRONT_FACE_CLOCKWISE ? normal[2] > 0 : normal[2] < 0;
  const VkCullModeFlags face = source.front_facing ? VK_CULL_MODE_FRONT_BIT : VK_CULL_MODE_BACK_BIT;
  if ((raster.cull_mode & face) != 0) return;
  if (raster.depth_bias.enable) {
    const double rise = std::max(std::abs(normal[0]), std::abs(normal[1])) * kSubpixels;
    source.depth_bias =
        unfilled_depth_bias(raster.depth_bias, draw_->plan->fragments.depth.bias_unit,
                            normal[2] == 0 ? 0 : rise / std::abs(normal[2]), largest_z);
  }

  stipple_counter_ = 0;
  for (uint32_t i = 0; i < polygon.count; ++i) {
    if (raster.polygon_mode == VK_POLYGON_MODE_LINE) {
      write_line(source, polygon.vertices[i], next(i));
    } else if (polygon.vertices[i].is_original()) {
      write_point(source, polygon.vertices[i]);
    }
  }
}

}  // namespace scoria::raster
