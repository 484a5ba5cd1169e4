// Follows the Tessellation chapter of the Vulkan specification. Coordinates are fixed point, which
// gives its invariance rules: 1 - x is exact, and an edge is cut the same way from either end.
#include "rasterizer/geometry/stages/tessellator.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

#include "common/limits.hpp"

namespace scoria::raster {
namespace {

constexpr int32_t kOne = 1 << 20;

// The cuts of an edge from 0 to kOne.
class Subdivision {
 public:
  Subdivision(float level, TessSpacing spacing) {
    constexpr float kMost = kMaxTessellationLevel;
    const bool even = spacing == TessSpacing::kFractionalEven;
    const bool odd = spacing == TessSpacing::kFractionalOdd;
    level = std::min(std::max(even ? 2.0F : 1.0F, level), odd ? kMost - 1 : kMost);
    segments_ = static_cast<uint32_t>(std::ceil(level));
    if ((even || odd) && (segments_ % 2 == 1) != odd) ++segments_;
    if (!even && !odd) level = static_cast<float>(segments_);

    // Fractional spacing moves from the even cuts with two segments fewer to those with all, as in
    // Direct3D, whose pictures programs expect. The two new segments never vanish.
    constexpr double kLeastGrowth = 1.0 / 256;
    const double growth = std::max(kLeastGrowth, (level - (segments_ - 2.0)) / 2);
    const uint32_t fewer = segments_ > 2 ? segments_ - 2 : segments_;
    const uint32_t split = new_segment(fewer);
    for (uint32_t i = 0; i <= segments_ / 2; ++i) {
      const double before = static_cast<double>(i > split ? i - 1 : i) / fewer;
      const double cut = std::lerp(before, static_cast<double>(i) / segments_, growth);
      cuts_[i] = static_cast<int32_t>(std::lround(cut * kOne));
      cuts_[segments_ - i] = kOne - cuts_[i];
    }
  }

  // Unless the whole patch is one primitive, an inner level of one counts as slightly more.
  static Subdivision inner(float level, TessSpacing spacing) {
    Subdivision cuts(std::max(std::nextafter(1.0F, 2.0F), level), spacing);
    // The inner points then lie on the edges, so the outer levels add no triangle that is inside.
    if (spacing == TessSpacing::kFractionalOdd && !(level > 1)) {
      cuts.cuts_[1] = 0;
      cuts.cuts_[2] = kOne;
    }
    return cuts;
  }

  uint32_t segments() const { return segments_; }
  int32_t operator[](uint32_t i) const { return cuts_[i]; }

 private:
  // Which segment of the first half grows out of nothing. Rising levels spread them over the edge.
  static uint32_t new_segment(uint32_t fewer_segments) {
    const uint32_t half = fewer_segments / 2;
    return half == 0 ? 0 : 2 * (half - std::bit_floor(half)) + 1;
  }

  uint32_t segments_;
  std::array<int32_t, kMaxTessellationLevel + 1> cuts_;
};

// The points along one side of a ring, both corners included, with the inside on their left.
struct Side {
  std::array<uint16_t, kMaxTessellationLevel + 1> points;
  uint32_t segments = 0;
};

class PatchBuilder {
 public:
  PatchBuilder(const TessellationMode& mode, TessellatedPatch& patch)
      : spacing_(mode.spacing),
        flip_((mode.winding == TessWinding::kClockwise) == mode.lower_left_origin),
        patch_(patch) {}

  void isolines(float line_level, float segment_level) {
    const Subdivision lines(line_level, TessSpacing::kEqual);
    const Subdivision along(segment_level, spacing_);
    for (uint32_t line = 0; line < lines.segments(); ++line) {
      uint16_t previous = add_point({0, lines[line], 0});
      for (uint32_t i = 1; i <= along.segments(); ++i) {
        const uint16_t next = add_point({along[i], lines[line], 0});
        patch_.indices.insert(patch_.indices.end(), {previous, next});
        previous = next;
      }
    }
  }

  void triangles(const std::array<float, 4>& outer_levels, float inner_level) {
    // Side s runs from the corner where coordinate s is one to the next, at `depth` from the edge.
    const auto point = [](uint32_t side, int32_t along, int32_t depth) {
      Point p;
      p[side] = kOne - along - depth;
      p[(side + 1) % 3] = along;
      p[(side + 2) % 3] = depth;
      return p;
    };
    const std::array<Subdivision, 3> edges = {
        {{outer_levels[2], spacing_}, {outer_levels[0], spacing_}, {outer_levels[1], spacing_}}};
    std::array<Side, 3> outer =
        add_ring<3>([&](uint32_t side) { return edges[side].segments(); },
                    [&](uint32_t side, uint32_t i) { return point(side, edges[side][i], 0); });

    if (patch_.points.size() > 3 || Subdivision(inner_level, spacing_).segments() > 1) {
      const Subdivision cuts = Subdivision::inner(inner_level, spacing_);
      for (uint32_t ring = 1; 2 * ring <= cuts.segments(); ++ring) {
        const int32_t inset = cuts[ring] / 3;
        const std::array<Side, 3> inner = add_ring<3>(
            [&](uint32_t) { return cuts.segments() - 2 * ring; },
            [&](uint32_t side, uint32_t i) {
              return point(side, i == 0 ? 2 * inset : cuts[ring + i] - inset, 2 * inset);
            });
        for (uint32_t side = 0; side < 3; ++side) stitch(outer[side], inner[side]);
        outer = inner;
      }
    }
    if (outer[0].segments == 1)
      add_triangle(outer[0].points[0], outer[1].points[0], outer[2].points[0]);
  }

  void quads(const std::array<float, 4>& outer_levels, const std::array<float, 2>& inner_levels) {
    const std::array<Subdivision, 4> edges = {{{outer_levels[1], spacing_},
                                               {outer_levels[2], spacing_},
                                               {outer_levels[3], spacing_},
                                               {outer_levels[0], spacing_}}};
    const std::array<Side, 4> outer =
        add_ring<4>([&](uint32_t side) { return edges[side].segments(); },
                    [&](uint32_t side, uint32_t i) {
                      const auto [u, v] = along_rectangle(side, edges[side][i], kOne, kOne);
                      return Point{u, v, 0};
                    });
    if (patch_.points.size() == 4 && Subdivision(inner_levels[0], spacing_).segments() == 1 &&
        Subdivision(inner_levels[1], spacing_).segments() == 1) {
      return add_quad(1, 2, 3, 0);
    }

    const Subdivision us = Subdivision::inner(inner_levels[0], spacing_);
    const Subdivision vs = Subdivision::inner(inner_levels[1], spacing_);
    const auto columns = static_cast<int32_t>(us.segments() - 2);
    const auto rows = static_cast<int32_t>(vs.segments() - 2);
    const auto grid = [&, first = patch_.points.size()](int32_t x, int32_t y) {
      return static_cast<uint16_t>(first + y * (columns + 1) + x);
    };
    for (int32_t y = 0; y <= rows; ++y) {
      for (int32_t x = 0; x <= columns; ++x) {
        add_point({us[x + 1], vs[y + 1], 0});
        if (x == 0 || y == 0) continue;
        // Diagonals point to the middle, so that no triangle lies within one concentric ring.
        // The very middle is split as a patch of one quad is.
        const bool is_middle = 2 * x == columns + 1 && 2 * y == rows + 1;
        if (!is_middle && (2 * x <= columns) == (2 * y <= rows)) {
          add_quad(grid(x - 1, y - 1), grid(x, y - 1), grid(x, y), grid(x - 1, y));
        } else {
          add_quad(grid(x, y - 1), grid(x, y), grid(x - 1, y), grid(x - 1, y - 1));
        }
      }
    }
    for (uint32_t side = 0; side < 4; ++side) {
      Side inner;
      inner.segments = side % 2 == 0 ? columns : rows;
      for (uint32_t i = 0; i <= inner.segments; ++i) {
        const auto [x, y] = along_rectangle(side, static_cast<int32_t>(i), columns, rows);
        inner.points[i] = grid(x, y);
      }
      stitch(outer[side], inner);
    }
  }

 private:
  using Point = std::array<int32_t, 3>;

  static std::array<int32_t, 2> along_rectangle(uint32_t side, int32_t along, int32_t width,
                                                int32_t height) {
    switch (side) {
      case 0: return {along, 0};
      case 1: return {width, along};
      case 2: return {width - along, height};
      default: return {0, height - along};
    }
  }

  uint16_t add_point(const Point& p) {
    const auto real = [](int32_t fixed) { return static_cast<float>(fixed) / kOne; };
    patch_.points.push_back({real(p[0]), real(p[1]), real(p[2])});
    return static_cast<uint16_t>(patch_.points.size() - 1);
  }

  // The corners come with a positive area in (u, v).
  void add_triangle(uint16_t a, uint16_t b, uint16_t c) {
    patch_.indices.insert(patch_.indices.end(), {a, flip_ ? c : b, flip_ ? b : c});
  }

  void add_quad(uint16_t a, uint16_t b, uint16_t c, uint16_t d) {
    add_triangle(a, b, c);
    add_triangle(a, c, d);
  }

  // A ring without segments is a single point.
  template <size_t kSides, class Segments, class Position>
  std::array<Side, kSides> add_ring(Segments segments, Position position) {
    std::array<Side, kSides> ring;
    const uint16_t first = add_point(position(0, 0));
    uint16_t corner = first;
    for (uint32_t s = 0; s < kSides; ++s) {
      Side& side = ring[s];
      side.segments = segments(s);
      side.points[0] = corner;
      for (uint32_t i = 1; i < side.segments; ++i) side.points[i] = add_point(position(s, i));
      corner = s + 1 == kSides || side.segments == 0 ? first : add_point(position(s + 1, 0));
      side.points[side.segments] = corner;
    }
    return ring;
  }

  // Fills the strip between two sides, stepping along whichever lags behind.
  void stitch(const Side& outer, const Side& inner) {
    for (uint32_t o = 0, i = 0; o < outer.segments || i < inner.segments;) {
      const bool outer_lags = (2 * o + 1) * (inner.segments + 2) < (2 * i + 3) * outer.segments;
      if (i == inner.segments || (o < outer.segments && outer_lags)) {
        add_triangle(outer.points[o], outer.points[o + 1], inner.points[i]);
        ++o;
      } else {
        add_triangle(outer.points[o], inner.points[i + 1], inner.points[i]);
        ++i;
      }
    }
  }

  TessSpacing spacing_;
  bool flip_;
  TessellatedPatch& patch_;
};

}  // namespace

void tessellate(const TessellationMode& mode, const std::array<float, 4>& outer_levels,
                const std::array<float, 2>& inner_levels, TessellatedPatch& patch) {
  patch.points.clear();
  patch.indices.clear();
  const int edges = mode.domain == TessDomain::kQuads      ? 4
                    : mode.domain == TessDomain::kIsolines ? 2
                                                           : 3;
  if (!std::all_of(outer_levels.begin(), outer_levels.begin() + edges,
                   [](float level) { return level > 0; }))
    return;

  PatchBuilder builder(mode, patch);
  switch (mode.domain) {
    case TessDomain::kIsolines: builder.isolines(outer_levels[0], outer_levels[1]); break;
    case TessDomain::kQuads: builder.quads(outer_levels, inner_levels); break;
    default: builder.triangles(outer_levels, inner_levels[0]); break;
  }
  if (mode.point_mode) {
    patch.indices.resize(patch.points.size());
    std::iota(patch.indices.begin(), patch.indices.end(), uint16_t{0});
    // The order is free. Programs know Direct3D's, in which a triangle starts at the corner v = 1.
    if (edges == 3) {
      const auto corner =
          std::ranges::find_if(patch.indices, [&](uint16_t i) { return patch.points[i][1] == 1; });
      std::ranges::rotate(patch.indices, corner);
    }
  }
}

}  // namespace scoria::raster
