#include "rasterizer/geometry/setup/clipper.hpp"

#include <cmath>

namespace scoria::raster {
namespace {

// Keeps 1/w finite in single precision.
constexpr double kLeastW = 1e-36;

}  // namespace

ClipVertex mix(const ClipVertex& from, const ClipVertex& to, double t) {
  ClipVertex mixed;
  for (uint32_t i = 0; i < 4; ++i) {
    mixed.position[i] = from.position[i] + (to.position[i] - from.position[i]) * t;
  }
  for (uint32_t i = 0; i < 3; ++i) {
    mixed.weights[i] = from.weights[i] + (to.weights[i] - from.weights[i]) * t;
  }
  return mixed;
}

std::array<double, 3> to_framebuffer(const ViewportPlan& viewport, const ClipVertex& vertex) {
  std::array<double, 3> point;
  for (uint32_t i = 0; i < 3; ++i) {
    point[i] = vertex.position[i] / vertex.position[3] * viewport.scale[i] + viewport.offset[i];
  }
  return point;
}

double Clipper::Plane::distance(const ClipVertex& vertex) const {
  double sum = offset;
  for (uint32_t i = 0; i < 4; ++i) sum += factors.position[i] * vertex.position[i];
  for (uint32_t i = 0; i < 3; ++i) sum += factors.weights[i] * vertex.weights[i];
  return sum;
}

Clipper::Clipper(const RasterState& raster, const ViewportPlan& viewport, Sides sides) {
  if (raster.depth_clip) {
    add_plane({0, 0, 1, raster.negative_one_to_one ? 1.0 : 0.0});
    add_plane({0, 0, -1, 1});
  }
  for (uint32_t axis = 0; axis < 2; ++axis) {
    for (const double sign : {1.0, -1.0}) {
      std::array<double, 4> factors = {0, 0, 0, 1};
      factors[axis] = sign;
      if (sides == Sides::kGuardBand) {
        factors[axis] *= viewport.scale[axis];
        factors[3] = sign * (viewport.offset[axis] - double{kGuardBandCentre} * kSubpixels) +
                     double{kGuardBandReach} * kSubpixels;
      }
      add_plane(factors);
    }
  }
  add_plane({0, 0, 0, 1}, -kLeastW);
}

void Clipper::add_plane(const std::array<double, 4>& factors, double offset) {
  planes_[plane_count_++] = {{factors, {}}, offset};
}

void Clipper::add_distance(const std::array<double, 3>& distances) {
  planes_[plane_count_++] = {{{}, distances}, 0};
}

void Clipper::clip(ClipPolygon& primitive) const {
  for (uint32_t i = 0; i < primitive.count; ++i) {
    const auto& [x, y, z, w] = primitive.vertices[i].position;
    if (!std::isfinite(x + y + z + w)) primitive.count = 0;
  }
  const uint32_t corners = primitive.count;
  for (uint32_t i = 0; i < plane_count_ && primitive.count != 0; ++i) {
    clip_to(planes_[i], primitive, corners == 3);
    if (primitive.count < corners) primitive.count = 0;
  }
}

void Clipper::clip_to(const Plane& plane, ClipPolygon& primitive, bool closed) {
  std::array<double, ClipPolygon::kMaxVertices> distances;
  bool all_inside = true;
  for (uint32_t i = 0; i < primitive.count; ++i) {
    distances[i] = plane.distance(primitive.vertices[i]);
    all_inside = all_inside && distances[i] >= 0;
  }
  if (all_inside) return;

  const ClipPolygon whole = primitive;
  primitive.count = 0;
  const auto keep = [&](const ClipVertex& vertex) {
    // Rounding can make a sliver cross a plane more than twice.
    if (primitive.count < ClipPolygon::kMaxVertices) primitive.vertices[primitive.count++] = vertex;
  };
  for (uint32_t i = 0; i < whole.count; ++i) {
    const uint32_t next = (i + 1) % whole.count;
    if (distances[i] >= 0) keep(whole.vertices[i]);
    if (next == 0 && !closed) break;
    // Always from the inside out, so that neighbours cut a shared edge at the same point.
    const uint32_t in = distances[i] >= 0 ? i : next;
    const uint32_t out = i + next - in;
    if (distances[in] > 0 && distances[out] < 0) {
      keep(mix(whole.vertices[in], whole.vertices[out],
               distances[in] / (distances[in] - distances[out])));
    }
  }
}

}  // namespace scoria::raster
