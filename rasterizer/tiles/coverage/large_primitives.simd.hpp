// Coverage of large primitives: a row of 16 cells at once is found to be outside, hidden, whole,
// or crossed by an edge.
#pragma once

#include <cmath>
#include <limits>

#include "rasterizer/tiles/coverage/early_tests.simd.hpp"
#include "rasterizer/tiles/coverage/tile_edges.hpp"

SCORIA_TIER_BEGIN

// Bits `first` to `last`; none if first is greater.
constexpr uint32_t bit_range(int32_t first, int32_t last) {
  return ((1U << (last + 1)) - 1) & ~((1U << first) - 1);
}

// Returns the cells of a row that the depth limits do not hide, and tightens those of `whole`.
template <class Tests>
SCORIA_INLINE uint32_t apply_limits(CoverageTile& state, const Tests& tests,
                                    const Primitive& primitive, int32_t row, uint32_t whole) {
  const DepthPlan& plan = primitive.group->plan->fragments.depth;
  if (state.limits.direction != plan.direction) {
    state.limits.direction = plan.direction;
    for (Register& limits : state.limits.rows)
      F32(std::numeric_limits<float>::infinity()).store(limits);
  }

  const int32_t first_x = state.tile->x * kSubpixels + kCellSubpixels / 2 - primitive.origin_x;
  const int32_t first_y = state.tile->y * kSubpixels + kCellSubpixels / 2 - primitive.origin_y;
  const F32 along_x = to_float(I32::iota() * kCellSubpixels + first_x) * primitive.z_per_x;
  const float along_y = static_cast<float>(row * kCellSubpixels + first_y) * primitive.z_per_y;
  const float slope = std::abs(primitive.z_per_x) + std::abs(primitive.z_per_y);
  const F32 rounding = (abs(along_x) + (std::abs(along_y) + std::abs(primitive.z))) * 0x1p-20F;
  const F32 spread = rounding + slope * (kCellSubpixels / 2.0F);
  const F32 middle = along_x + (along_y + primitive.z);
  const F32 low = tests.clamp_depth(middle - spread) - plan.unit;
  // A sum that overflows may be a NaN, which the minimum turns into the greatest depth.
  const F32 high = tests.clamp_depth(min(middle + spread, tests.max_depth())) + plan.unit;

  Register& limits = state.limits.rows[row];
  const F32 limit(limits);
  if (tests.writes_all_depth()) {
    select(to_mask(whole), min(plan.direction > 0 ? high : -low, limit), limit).store(limits);
  }
  return ~to_bits((plan.direction > 0 ? low : -high) > limit);
}

template <class Tests>
SCORIA_INLINE void cover_large(CoverageTile& state, Tests& tests, const Primitive& primitive) {
  constexpr uint32_t kSamples = Tests::kSamples;
  const Tile& tile = *state.tile;
  const Box box = tile.part_of(primitive.bounds());
  const SamplePattern& pattern = *primitive.group->plan->fragments.pattern;
  TileEdges edges;
  if (box.empty() || !edges.assign(primitive, tile.x, tile.y, box, pattern, kSamples)) return;

  const FromOrigin first_cell = FromOrigin::of_first_cell(primitive, tile.x, tile.y);
  const auto z_steps = depth_steps_of<kSamples>(primitive, pattern);
  const Box cells = box >> 2;
  const Box whole_cells = Box{box.left + 3, box.top + 3, box.right - 3, box.bottom - 3} >> 2;
  const bool has_limits = Tests::kFormat != DepthFormat::kNone && cells.width() > 2 &&
                          primitive.group->plan->fragments.depth.direction != 0;
  I32 in_cell[TileEdges::kMaxCount];
  I32 in_row[TileEdges::kMaxCount];
  for (uint32_t e = 0; e < edges.count; ++e) {
    in_cell[e] = lane_x() * edges.edge[e].per_x + lane_y() * edges.edge[e].per_y;
    in_row[e] = I32::iota() * (edges.edge[e].per_x * 4);
  }
  Mask everywhere[kSamples];
  for (Mask& mask : everywhere) mask = to_mask(kAllLanes);

  for (int32_t row = cells.top; row <= cells.bottom; ++row) {
    Register at_cells[TileEdges::kMaxCount];
    I32 outside = 0;
    I32 crossed = 0;
    for (uint32_t e = 0; e < edges.count; ++e) {
      const I32 values = in_row[e] + edges.edge[e].per_y * 4 * row;
      values.store(at_cells[e]);
      outside = outside | (values + edges.edge[e].cell_most);
      crossed = crossed | (values + edges.edge[e].cell_least);
    }
    uint32_t touched = bit_range(cells.left, cells.right) & ~to_bits(outside < 0);
    if (touched == 0) continue;
    const bool whole_row = row >= whole_cells.top && row <= whole_cells.bottom;
    const uint32_t whole =
        whole_row ? bit_range(whole_cells.left, whole_cells.right) & ~to_bits(crossed < 0) : 0;
    if (has_limits) touched &= apply_limits(state, tests, primitive, row, whole);

    const auto row_start = static_cast<uint32_t>(row) * kTileCellsAcross;
    for (uint32_t rest = touched & whole; rest != 0; rest &= rest - 1) {
      const auto column = static_cast<uint32_t>(std::countr_zero(rest));
      tests.run(primitive, row_start + column, first_cell.at_cell(column, row), z_steps,
                everywhere);
    }
    for (uint32_t rest = touched & ~whole; rest != 0; rest &= rest - 1) {
      const auto column = static_cast<uint32_t>(std::countr_zero(rest));
      I32 signs[kSamples];
      for (I32& sign : signs) sign = 0;
      for (uint32_t e = 0; e < edges.count; ++e) {
        const I32 values = in_cell[e] + at_cells[e].i[column];
        SCORIA_UNROLL for (uint32_t s = 0; s < kSamples; ++s) {
          signs[s] = signs[s] | (values + edges.edge[e].at_sample[s]);
        }
      }
      const Mask in_box = to_mask(lanes_in_box(box, column, row));
      Mask inside[kSamples];
      SCORIA_UNROLL for (uint32_t s = 0; s < kSamples; ++s) inside[s] = in_box & (signs[s] > -1);
      tests.run(primitive, row_start + column, first_cell.at_cell(column, row), z_steps, inside);
    }
  }
}

SCORIA_TIER_END
