// Clips lines and triangles in homogeneous coordinates (Sutherland and Hodgman, 1974).
#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "rasterizer/draw.hpp"
#include "rasterizer/geometry/geometry_plan.hpp"

namespace scoria::raster {

// Varyings are not clipped: they follow from the weights, for the vertices that are left.
struct ClipVertex {
  std::array<double, 4> position;
  std::array<double, 3> weights;  // Of the primitive's own vertices.

  bool is_original() const { return weights[0] == 1 || weights[1] == 1 || weights[2] == 1; }
};

ClipVertex mix(const ClipVertex& from, const ClipVertex& to, double t);

// Sub-pixels, unrounded, and depth.
std::array<double, 3> to_framebuffer(const ViewportPlan& viewport, const ClipVertex& vertex);

struct ClipPolygon {
  // Each plane adds at most one vertex.
  static constexpr uint32_t kMaxVertices = 3 + 7 + kMaxClipDistances;

  std::array<ClipVertex, kMaxVertices> vertices;
  uint32_t count = 0;
};

class Clipper {
 public:
  enum class Sides { kViewVolume, kGuardBand };

  Clipper(const RasterState& raster, const ViewportPlan& viewport, Sides sides);

  // Adds a clip distance, given at each vertex of the primitive.
  void add_distance(const std::array<double, 3>& distances);

  // Takes one to three vertices. Leaves none if nothing is inside, or a position is not finite.
  void clip(ClipPolygon& primitive) const;

 private:
  // Inside where the dot product with a vertex, plus the offset, is not negative.
  struct Plane {
    ClipVertex factors;
    double offset;

    double distance(const ClipVertex& vertex) const;
  };

  void add_plane(const std::array<double, 4>& factors, double offset = 0);
  static void clip_to(const Plane& plane, ClipPolygon& primitive, bool closed);

  std::array<Plane, 7 + kMaxClipDistances> planes_;
  uint32_t plane_count_ = 0;
};

}  // namespace scoria::raster
