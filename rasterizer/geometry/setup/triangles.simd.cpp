// Triangle setup, 16 at a time: culling, bounds, edges and planes.
#include <bit>

#include "rasterizer/geometry/setup/primitive_writer.hpp"
#include "rasterizer/simd/pairs.simd.hpp"
#include "rasterizer/simd/rows.simd.hpp"

SCORIA_TIER_BEGIN
namespace {

// Up to here a cross product is exact in 32 bits.
constexpr int32_t kExactExtent = 127 * kSubpixels;
// Below this, the way from a vertex to the corner of any tile that it touches fits 16 bits.
constexpr int32_t kSmallExtent = 62 * kSubpixels;

struct Triangles {
  I32 x, y;            // Vertex 0.
  I32 x1, y1, x2, y2;  // The others, relative to it.
  I32 extent;
  I32 left, top, right, bottom;
  F32 cross;  // Twice the area, and positive if clockwise. Its sign is exact.
};

SCORIA_INLINE F32 cross_product(const Triangles& t, LaneMask wanted) {
  const F32 cross = to_float(t.x1 * t.y2 - t.x2 * t.y1);
  LaneMask large = to_bits(t.extent > kExactExtent) & wanted;
  if (large == 0) return cross;
  Register x1, y1, x2, y2, result;
  t.x1.store(x1);
  t.y1.store(y1);
  t.x2.store(x2);
  t.y2.store(y2);
  cross.store(result);
  for (; large != 0; large &= large - 1) {
    const int i = std::countr_zero(large);
    result.f[i] = static_cast<float>(int64_t{x1.i[i]} * y2.i[i] - int64_t{x2.i[i]} * y1.i[i]);
  }
  return F32(result);
}

struct SmallEdge {
  I32 normal;
  I32 at_origin;
};

// The edge that runs along (dx, dy), and whose function is `at_origin` at vertex 0.
SCORIA_INLINE SmallEdge small_edge(I32 dx, I32 dy, I32 at_origin) {
  // The top-left rule: such an edge owns the samples that lie on it.
  const Mask top_left = (dy < 0) | ((dy == 0) & (dx > 0));
  return {make_pairs(-dy, dx), select(top_left, at_origin, at_origin - 1)};
}

// Whether a triangle covers any of the 2x2 pixels at the corner of its bounds.
SCORIA_INLINE Mask covers_first_quad(const Triangles& t, const SmallEdge (&edges)[3]) {
  const I32 corner = make_pairs((t.left << kSubpixelBits) + kPixelCentre - t.x,
                                (t.top << kSubpixelBits) + kPixelCentre - t.y);
  Mask covered = to_mask(0);
  for (const int32_t step : {0, kSubpixels, kSubpixels << 16, kSubpixels << 16 | kSubpixels}) {
    const I32 centre = add_pairs(corner, step);
    I32 signs = 0;
    for (const SmallEdge& edge : edges)
      signs = signs | (dot_pairs(edge.normal, centre) + edge.at_origin);
    covered = covered | (signs > -1);
  }
  return covered;
}

SCORIA_INLINE F32 depth_bias(const QueuedDraw& draw, F32 largest_z, F32 z_per_x, F32 z_per_y) {
  const DepthBias& bias = draw.state->raster.depth_bias;
  const float unit = draw.plan->fragments.depth.bias_unit;
  const F32 exponent = (largest_z.as<int32_t>() & 0x7f800000).as<float>();
  const F32 resolution = unit != 0 ? F32(unit) : exponent * 0x1p-23F;
  const F32 slope = max(abs(z_per_x), abs(z_per_y)) * static_cast<float>(kSubpixels);
  const F32 offset = slope * bias.slope + resolution * bias.constant;
  if (bias.clamp > 0) return min(offset, bias.clamp);
  return bias.clamp < 0 ? max(offset, bias.clamp) : offset;
}

// The rows of 16 Primitives, up to their pointers.
struct PrimitiveRows {
  LaneRows rows[6];
  Register tile;  // Its bin in layer 0 less that layer's base, or -1 if it is in several.
  Register cells;
};

// Returns the lanes that may cover a sample, and fills their rows.
SCORIA_INLINE LaneMask set_up(PrimitiveWriter& writer, const Columns (&v)[3], const uint32_t* ids,
                              LaneMask live, PrimitiveRows& out) {
  const QueuedDraw& draw = writer.draw();
  const RasterState& raster = draw.state->raster;
  const FragmentPlan& fragments = draw.plan->fragments;
  I32 x[3], y[3];
  for (uint32_t k = 0; k < 3; ++k) {
    x[k] = v[k][0].as<int32_t>() >> outcode::kBits;
    y[k] = v[k][1].as<int32_t>() >> outcode::kBits;
  }
  const I32 min_x = min(x[0], min(x[1], x[2]));
  const I32 min_y = min(y[0], min(y[1], y[2]));
  const I32 max_x = max(x[0], max(x[1], x[2]));
  const I32 max_y = max(y[0], max(y[1], y[2]));

  // The pixels that have a sample within the extent of the vertices.
  const int32_t reach = fragments.pattern->reach;
  const I32 left = (min_x + (kPixelCentre - 1 - reach)) >> kSubpixelBits;
  const I32 top = (min_y + (kPixelCentre - 1 - reach)) >> kSubpixelBits;
  const I32 right = (max_x - (kPixelCentre + 1 - reach)) >> kSubpixelBits;
  const I32 bottom = (max_y - (kPixelCentre + 1 - reach)) >> kSubpixelBits;

  const Box& scissor = writer.viewport().triangle_scissor;
  Triangles t = {x[0],
                 y[0],
                 x[1] - x[0],
                 y[1] - y[0],
                 x[2] - x[0],
                 y[2] - y[0],
                 max(max_x - min_x, max_y - min_y),
                 max(left, scissor.left),
                 max(top, scissor.top),
                 min(right, scissor.right),
                 min(bottom, scissor.bottom),
                 0.0F};
  live &= ~to_bits((t.left > t.right) | (t.top > t.bottom));
  t.cross = cross_product(t, live);

  const Mask clockwise = t.cross > 0.0F;
  const Mask front = raster.front_face == VK_FRONT_FACE_CLOCKWISE ? clockwise : ~clockwise;
  live &= to_bits(t.cross != 0.0F);
  if ((raster.cull_mode & VK_CULL_MODE_FRONT_BIT) != 0) live &= ~to_bits(front);
  if ((raster.cull_mode & VK_CULL_MODE_BACK_BIT) != 0) live &= to_bits(front);
  if (live == 0) return 0;

  const I32 ax = select(clockwise, t.x1, t.x2);
  const I32 ay = select(clockwise, t.y1, t.y2);
  const I32 bx = select(clockwise, t.x2, t.x1);
  const I32 by = select(clockwise, t.y2, t.y1);
  const SmallEdge edges[3] = {small_edge(ax, ay, 0),
                              small_edge(bx - ax, by - ay, ax * by - bx * ay),
                              small_edge(-bx, -by, 0)};
  const Mask small = (t.extent < kSmallExtent) & (t.left == left) & (t.top == top) &
                     (t.right == right) & (t.bottom == bottom);
  if (fragments.samples == 1) {
    const LaneMask tiny = live & to_bits(small & (max(right - left, bottom - top) < 2));
    if (tiny != 0) live &= ~tiny | to_bits(covers_first_quad(t, edges));
  }

  const F32 scale = 1.0F / t.cross;
  const F32 b1_per_x = to_float(t.y2) * scale;
  const F32 b1_per_y = to_float(-t.x2) * scale;
  const F32 b2_per_x = to_float(-t.y1) * scale;
  const F32 b2_per_y = to_float(t.x1) * scale;
  F32 z = v[0][2];
  const F32 z_per_x = mul_add(v[1][2] - z, b1_per_x, (v[2][2] - z) * b2_per_x);
  const F32 z_per_y = mul_add(v[1][2] - z, b1_per_y, (v[2][2] - z) * b2_per_y);
  if (raster.depth_bias.enable) {
    z += depth_bias(draw, max(abs(z), max(abs(v[1][2]), abs(v[2][2]))), z_per_x, z_per_y);
  }

  const I32 tags = select(small, I32(static_cast<int32_t>(Shape::kSmallTriangle)),
                          I32(static_cast<int32_t>(Shape::kTriangle))) |
                   select(front, I32(tag::kFrontFacing), I32(0));
  out.rows[0].assign(t.x, t.y, z, tags);
  out.rows[1].assign(z_per_x, z_per_y, t.left | t.top << 16, t.right | t.bottom << 16);
  out.rows[2].assign(select(small, edges[0].normal, ax), select(small, edges[1].normal, ay),
                     select(small, edges[2].normal, bx), select(small, edges[0].at_origin, by));
  out.rows[3].assign(edges[1].at_origin, edges[2].at_origin, I32(0), I32(0));
  const Mask one_tile = ((t.left ^ t.right) | (t.top ^ t.bottom)) < kTileSize;
  const I32 tile =
      (t.top >> kTileShift) * writer.bins().grid().tiles.width() + (t.left >> kTileShift);
  select(one_tile, tile, I32(-1)).store(out.tile);
  dot_pairs(((t.right - t.left) >> 2) + 1, ((t.bottom - t.top) >> 2) + 1).store(out.cells);
  if (fragments.shader != nullptr) {
    out.rows[4].assign(b1_per_x, b1_per_y, b2_per_x, b2_per_y);
    out.rows[5].assign(v[0][3], v[1][3], v[2][3], U32::load(ids));
  }
  return live;
}

template <bool kShaded>
SCORIA_INLINE void write_lanes(PrimitiveWriter& writer, const ShadedVertices& vertices,
                               const uint32_t* corners, const PrimitiveRows& set, LaneMask lanes) {
  const PrimitiveWriter::Reservation room =
      writer.reserve(static_cast<uint32_t>(std::popcount(lanes)));
  const uint32_t provoking = writer.draw().plan->geometry.topology.provoking_last ? 2 : 0;
  const Row* const* const varyings = vertices.varyings;
  const Row* const flat = vertices.flat_varyings;
  Bins& bins = writer.bins();
  Row* rows = reinterpret_cast<Row*>(room.memory);
  uint64_t cells = 0;
  for (uint32_t order = room.first_tag; lanes != 0;
       lanes &= lanes - 1, order += 1 << tag::kOrderShift) {
    const auto lane = static_cast<uint32_t>(std::countr_zero(lanes));
    auto* primitive = reinterpret_cast<Primitive*>(rows);
    for (uint32_t row = 0; row < (kShaded ? 6 : 4); ++row) rows[row] = set.rows[row][lane];
    primitive->tag = set.rows[0][lane].u[3] | order;
    primitive->group = room.group;
    if (kShaded) {
      const uint32_t* corner = corners + lane * 3;
      for (uint32_t k = 0; k < 3; ++k) primitive->varyings[k] = varyings[corner[k]];
      primitive->flat_varyings = flat != nullptr ? flat : varyings[corner[provoking]];
    }
    if (set.tile.i[lane] >= 0) {
      bins.add_to(room.layer_base + set.tile.i[lane], primitive);
    } else {
      bins.add(room.layer_base, primitive);
    }
    cells += set.cells.u[lane];
    rows += (kShaded ? sizeof(Primitive) : kUnshadedPrimitiveBytes) / sizeof(Row);
  }
  writer.add_tile_cost(cells);
}

}  // namespace

void set_up_triangles(PrimitiveWriter& writer, const ShadedVertices& vertices,
                      const PrimitiveList& triangles) {
  const bool shaded = writer.draw().plan->fragments.shader != nullptr;
  const Row* const projected = vertices.projected;
  for (uint32_t first = 0; first < triangles.count; first += kLanes) {
    const uint32_t* corners = triangles.corners + size_t{first} * 3;
    Columns v[3];
    for (uint32_t k = 0; k < 3; ++k) {
      v[k] = load_rows<kLanes>([&](uint32_t lane) { return projected + corners[lane * 3 + k]; });
    }
    const I32 x_codes[3] = {v[0][0].as<int32_t>(), v[1][0].as<int32_t>(), v[2][0].as<int32_t>()};
    const I32 all_outside = (x_codes[0] & x_codes[1] & x_codes[2] & outcode::kOutsidePlanes) |
                            (v[0][1].as<int32_t>() & v[1][1].as<int32_t>() & v[2][1].as<int32_t>() &
                             outcode::kDistances);
    const LaneMask live = to_bits(all_outside == 0) &
                          kAllLanes >> (kLanes - std::min(triangles.count - first, kLanes));
    if (live == 0) continue;
    LaneMask clipped =
        live & to_bits(((x_codes[0] | x_codes[1] | x_codes[2]) & outcode::kNeedsClipping) != 0);

    PrimitiveRows set;
    LaneMask visible = set_up(writer, v, triangles.ids + first, live & ~clipped, set);
    for (;; clipped &= clipped - 1) {
      const LaneMask before_next_clipped = visible & (clipped ^ (clipped - 1));
      if (before_next_clipped != 0) {
        shaded ? write_lanes<true>(writer, vertices, corners, set, before_next_clipped)
               : write_lanes<false>(writer, vertices, corners, set, before_next_clipped);
      }
      if (clipped == 0) break;
      visible &= ~before_next_clipped;
      const auto lane = static_cast<uint32_t>(std::countr_zero(clipped));
      writer.write_clipped_triangle(corners + lane * 3, triangles.ids[first + lane]);
    }
  }
}

SCORIA_TIER_END
