// Lines and points. Each becomes one primitive, or one for each dash of a stipple.
#include <cmath>

#include "rasterizer/geometry/setup/primitive_writer.hpp"

namespace scoria::raster {

struct LineEnd {
  ClipVertex vertex;
  std::array<int32_t, 2> at;  // Sub-pixels.
  double z;
};

namespace {

// No viewport reaches this far; the limit only keeps an invalid one from overflowing.
constexpr double kFarthest = 40000.0 * kSubpixels;

int32_t snap(double coordinate) {
  return static_cast<int32_t>(
      std::nearbyint(std::fmin(std::fmax(coordinate, -kFarthest), kFarthest)));
}

LineEnd project(const ViewportPlan& viewport, const ClipVertex& vertex) {
  const auto [x, y, z] = to_framebuffer(viewport, vertex);
  return {vertex, {snap(x), snap(y)}, z};
}

// The point a fraction of the way along the line as it is seen.
LineEnd between(const ViewportPlan& viewport, const LineEnd& a, const LineEnd& b, double t) {
  if (t <= 0) return a;
  if (t >= 1) return b;
  const double toward_b = t * a.vertex.position[3];
  const double toward_a = (1 - t) * b.vertex.position[3];
  return project(viewport, mix(a.vertex, b.vertex, toward_b / (toward_a + toward_b)));
}

// Calls draw(first, end) for each range of the line's `length` steps that the stipple keeps.
template <class DrawDash>
void for_each_dash(const LineState& line, uint32_t length, uint32_t& counter, DrawDash draw) {
  if (!line.stipple) return draw(0, length);
  const uint32_t factor = std::max<uint32_t>(line.stipple_factor, 1);
  const auto is_kept = [&](uint32_t step) {
    return (line.stipple_pattern >> ((counter + step) / factor % 16) & 1) != 0;
  };
  for (uint32_t first = 0; first < length; ++first) {
    uint32_t end = first;
    while (end < length && is_kept(end)) ++end;
    if (end != first) draw(first, end);
    first = end;
  }
  counter = (counter + length) % (factor * 16);
}

// Under the diamond-exit rule, the first pixel along the major axis that a line has yet to leave
// at this point. `direction` is 1 or -1.
int32_t next_diamond(int32_t major, int32_t minor, int32_t direction) {
  const int32_t along = (major & (kSubpixels - 1)) - kPixelCentre;
  const int32_t across = (minor & (kSubpixels - 1)) - kPixelCentre;
  const bool has_left = along * direction > 0 && std::abs(along) + std::abs(across) >= kPixelCentre;
  return (major >> kSubpixelBits) + (has_left ? direction : 0);
}

void set_sides(Primitive& primitive, Shape shape, Primitive::Sides sides) {
  const bool clockwise = int64_t{sides.x1} * sides.y2 > int64_t{sides.x2} * sides.y1;
  primitive.tag = static_cast<uint32_t>(shape);
  primitive.sides = clockwise ? sides : Primitive::Sides{sides.x2, sides.y2, sides.x1, sides.y1};
}

// A pixel that only touches it on the right or below is left out.
Box parallelogram_bounds(const Primitive& primitive) {
  const auto& [x1, y1, x2, y2] = primitive.sides;
  return Box{primitive.origin_x + std::min(x1, 0) + std::min(x2, 0),
             primitive.origin_y + std::min(y1, 0) + std::min(y2, 0),
             primitive.origin_x + std::max(x1, 0) + std::max(x2, 0) - 1,
             primitive.origin_y + std::max(y1, 0) + std::max(y2, 0) - 1} >>
         kSubpixelBits;
}

}  // namespace

void PrimitiveWriter::write_lines(const PrimitiveList& list) {
  const GeometryPlan& plan = draw_->plan->geometry;
  const bool strips = plan.has_optional_stages || plan.topology.step < plan.topology.span;
  for (uint32_t i = 0; i < list.count; ++i) {
    const uint32_t* corners = list.corners + size_t{i} * 2;
    if (!(i == 0 ? list.continues_strip : strips && corners[0] == corners[-1]))
      stipple_counter_ = 0;
    const Source source = {{corners, 2}, list.ids[i]};
    if (is_culled(source) || !select_destination(corners, 2)) continue;
    const ClipPolygon line = clip(source, Clipper::Sides::kViewVolume);
    if (line.count == 2) write_line(source, line.vertices[0], line.vertices[1]);
  }
}

void PrimitiveWriter::write_points(const PrimitiveList& list) {
  for (uint32_t i = 0; i < list.count; ++i) {
    const Source source = {{list.corners + i, 1}, list.ids[i]};
    if (is_culled(source) || !select_destination(list.corners + i, 1)) continue;
    const ClipPolygon point = clip(source, Clipper::Sides::kViewVolume);
    if (point.count == 1) write_point(source, point.vertices[0]);
  }
}

void PrimitiveWriter::write_point(const Source& source, const ClipVertex& centre) {
  float size = 1;
  if (draw_->plan->geometry.writes_point_size) {
    const auto corner = std::ranges::max_element(centre.weights) - centre.weights.begin();
    size = std::fmin(std::fmax(vertices_.extras[source.corners[corner]].f[0], 1.0F), kMaxPointSize);
  }
  const LineEnd at = project(*viewport_, centre);
  const int32_t reach = snap(size * kPixelCentre);

  // The two weights are the point coordinate.
  Primitive square = {.origin_x = at.at[0] - reach, .origin_y = at.at[1] - reach};
  set_sides(square, Shape::kParallelogram, {2 * reach, 0, 0, 2 * reach});
  square.b1_per_x = square.b2_per_y = 0.5F / static_cast<float>(reach);
  write_outline(source, square, parallelogram_bounds(square), at, at);
}

void PrimitiveWriter::write_line(const Source& source, const ClipVertex& from,
                                 const ClipVertex& to) {
  const LineEnd a = project(*viewport_, from);
  const LineEnd b = project(*viewport_, to);
  if (a.at == b.at) return;
  if (draw_->state->raster.line.mode == VK_LINE_RASTERIZATION_MODE_BRESENHAM_EXT) {
    write_bresenham_line(source, a, b);
  } else {
    write_rectangular_line(source, a, b);
  }
}

void PrimitiveWriter::write_rectangular_line(const Source& source, const LineEnd& a,
                                             const LineEnd& b) {
  const LineState& line = draw_->state->raster.line;
  const double dx = b.at[0] - a.at[0];
  const double dy = b.at[1] - a.at[1];
  const double length = std::sqrt(dx * dx + dy * dy);
  const double reach = std::fmin(std::fmax(line.width, 1.0F), kMaxLineWidth) * kPixelCentre;
  const int32_t across_x = snap(-dy / length * reach);
  const int32_t across_y = snap(dx / length * reach);

  const auto steps = static_cast<uint32_t>(std::ceil(length / kSubpixels));
  for_each_dash(line, steps, stipple_counter_, [&](uint32_t first, uint32_t end) {
    const LineEnd start = between(*viewport_, a, b, first / length * kSubpixels);
    const LineEnd stop = between(*viewport_, a, b, end / length * kSubpixels);
    const int32_t x = stop.at[0] - start.at[0];
    const int32_t y = stop.at[1] - start.at[1];
    const double squared = static_cast<double>(x) * x + static_cast<double>(y) * y;
    if (squared == 0) return;
    Primitive dash = {.origin_x = start.at[0] - across_x, .origin_y = start.at[1] - across_y};
    set_sides(dash, Shape::kParallelogram, {x, y, 2 * across_x, 2 * across_y});
    if (line.mode == VK_LINE_RASTERIZATION_MODE_RECTANGULAR_SMOOTH_EXT) dash.tag |= tag::kSmooth;
    dash.b1_per_x = static_cast<float>(x / squared);
    dash.b1_per_y = static_cast<float>(y / squared);
    write_outline(source, dash, parallelogram_bounds(dash), start, stop);
  });
}

void PrimitiveWriter::write_bresenham_line(const Source& source, const LineEnd& a,
                                           const LineEnd& b) {
  const LineState& line = draw_->state->raster.line;
  const std::array<int32_t, 2> delta = {b.at[0] - a.at[0], b.at[1] - a.at[1]};
  const uint32_t major = std::abs(delta[0]) >= std::abs(delta[1]) ? 0 : 1;
  const uint32_t minor = 1 - major;
  const int32_t direction = delta[major] > 0 ? 1 : -1;
  const int32_t width = snap(std::fmin(std::fmax(line.width, 1.0F), kMaxLineWidth));

  // A wide line is a thin one, moved to one side and repeated along the minor axis.
  const int32_t shift = (width - 1) * kPixelCentre;
  const int32_t first_pixel = next_diamond(a.at[major], a.at[minor] - shift, direction);
  const int32_t end_pixel = next_diamond(b.at[major], b.at[minor] - shift, direction);
  const auto steps = static_cast<uint32_t>(std::max((end_pixel - first_pixel) * direction, 0));
  if (steps == 0) return;

  std::array<int32_t, 2> across = {};
  across[minor] = width * kPixelCentre;
  Primitive band = {.origin_x = a.at[0] - across[0], .origin_y = a.at[1] - across[1]};
  const int32_t turn = major == 0 ? direction : -direction;  // Keeps the sides clockwise.
  band.sides = {turn * delta[0], turn * delta[1], 2 * across[0], 2 * across[1]};
  band.tag = static_cast<uint32_t>(Shape::kBand);
  (major == 0 ? band.b1_per_x : band.b1_per_y) = 1.0F / static_cast<float>(delta[major]);

  const int32_t low = ((std::min(a.at[minor], b.at[minor]) - across[minor]) >> kSubpixelBits) - 1;
  const int32_t high = ((std::max(a.at[minor], b.at[minor]) + across[minor]) >> kSubpixelBits) + 1;
  for_each_dash(line, steps, stipple_counter_, [&](uint32_t first, uint32_t end) {
    const int32_t from = first_pixel + static_cast<int32_t>(first) * direction;
    const int32_t to = first_pixel + static_cast<int32_t>(end - 1) * direction;
    const auto [least, most] = std::minmax(from, to);
    write_outline(source, band,
                  major == 0 ? Box{least, low, most, high} : Box{low, least, high, most}, a, b);
  });
}

void PrimitiveWriter::write_outline(const Source& source, Primitive outline, const Box& bounds,
                                    const LineEnd& origin, const LineEnd& end) {
  const Box visible = bounds & viewport_->scissor;
  if (visible.empty()) return;
  outline.set_bounds(visible);
  outline.tag |= source.front_facing ? tag::kFrontFacing : 0;
  outline.z = static_cast<float>(origin.z + source.depth_bias);
  outline.z_per_x = static_cast<float>((end.z - origin.z) * outline.b1_per_x);
  outline.z_per_y = static_cast<float>((end.z - origin.z) * outline.b1_per_y);
  outline.inverse_w[0] = outline.inverse_w[2] = static_cast<float>(1 / origin.vertex.position[3]);
  outline.inverse_w[1] = static_cast<float>(1 / end.vertex.position[3]);
  outline.id = source.id;
  outline.varyings[0] = outline.varyings[2] = varyings_at(source, origin.vertex);
  outline.varyings[1] = varyings_at(source, end.vertex);
  outline.flat_varyings = provoking_varyings(source);
  write_one(outline);
}

}  // namespace scoria::raster
