#include "rasterizer/tiles/coverage.simd.hpp"

#include <bit>
#include <cmath>
#include <limits>

#include "rasterizer/simd/pairs.simd.hpp"
#include "rasterizer/tiles/depth.simd.hpp"
#include "rasterizer/tiles/tile_edges.hpp"

SCORIA_TIER_BEGIN
namespace {

constexpr int32_t kCellSubpixels = kCellSize * kSubpixels;

// What happens to a covered sample before it is listed.
enum class EarlyTest { kNone, kFloat32, kUnorm24, kUnorm16, kGeneral };

constexpr DepthFormat format_of(EarlyTest test) {
  return test == EarlyTest::kFloat32   ? DepthFormat::kFloat32
         : test == EarlyTest::kUnorm24 ? DepthFormat::kUnorm24
         : test == EarlyTest::kUnorm16 ? DepthFormat::kUnorm16
                                       : DepthFormat::kNone;
}

constexpr int32_t pair(int32_t low, int32_t high) {
  return static_cast<int32_t>((static_cast<uint32_t>(low) & 0xffff) | static_cast<uint32_t>(high)
                                                                          << 16);
}

// As kCellOffsets, for both axes at once.
constexpr std::array<int32_t, kTileCells> kCellPairs = [] {
  std::array<int32_t, kTileCells> pairs = {};
  for (int32_t cell = 0; cell < int32_t{kTileCells}; ++cell) {
    pairs[cell] = pair(cell % 16 * kCellSubpixels, cell / 16 * kCellSubpixels);
  }
  return pairs;
}();

// Bits `first` to `last`; none if first is greater.
constexpr uint32_t bit_range(int32_t first, int32_t last) {
  return ((1U << (last + 1)) - 1) & ~((1U << first) - 1);
}

// Another thread may have written them, and shading would wait for each in turn.
SCORIA_INLINE void prefetch_varyings(const Primitive& primitive) {
  for (const Row* varyings : primitive.varyings) __builtin_prefetch(varyings, 0, 2);
}

// It copies what it needs into members, where stores to the tile cannot alias it.
template <uint32_t kSamples, EarlyTest kTest>
class Coverer {
 public:
  SCORIA_INLINE Coverer(CoverageTile& state, const PrimitiveGroup& group)
      : state_(state),
        list_(*state.fragments),
        plan_(*group.plan),
        depth_(state.tile->targets[kDepthTarget]),
        tile_x_(state.tile->x),
        tile_y_(state.tile->y),
        size_(list_.size) {
    const FragmentPlan& plan = plan_.fragments;
    const ViewportPlan& viewport = plan_.geometry.viewports[group.viewport];
    depth_.texel_bytes = depth_bytes(kFormat);
    comparison_ = plan.depth.comparison;
    min_depth_ = viewport.min_depth;
    max_depth_ = viewport.max_depth;
    sample_mask_ = plan.sample_mask;
    writes_depth_ = plan.depth.write && plan.tests == Tests::kEarly;
    listed_ = plan.shader != nullptr ? 1 : 0;
  }

  SCORIA_INLINE uint32_t run(std::span<const Primitive* const> primitives) {
    const PrimitiveGroup* group = primitives[0]->group;
    uint32_t count = 0;
    for (const Primitive* primitive : primitives) {
      if (primitive->group != group || size_ + kTileCells > FragmentList::kCapacity) break;
      if (listed_ != 0) prefetch_varyings(*primitive);
      if (primitive->shape() == Shape::kSmallTriangle) {
        cover_small(*primitive);
      } else {
        cover_large(*primitive);
      }
      ++count;
    }
    list_.size = size_;
    state_.samples_passed += samples_passed_;
    return count;
  }

 private:
  static constexpr DepthFormat kFormat = format_of(kTest);
  static constexpr bool kMultisampled = kSamples > 1;
  static constexpr Coverage kWholeCell = kMultisampled ? ~Coverage{0} : kAllLanes;

  struct DepthPlane {
    F32 z, per_x, per_y;
    F32 to_sample[kSamples];
    FromOrigin first_cell;
  };

  SCORIA_INLINE int32_t first_centre_x(const Primitive& primitive) const {
    return tile_x_ * kSubpixels + kPixelCentre - primitive.origin_x;
  }
  SCORIA_INLINE int32_t first_centre_y(const Primitive& primitive) const {
    return tile_y_ * kSubpixels + kPixelCentre - primitive.origin_y;
  }
  SCORIA_INLINE Box bounds_in_tile(const Primitive& primitive) const {
    return primitive.bounds().relative_to(tile_x_, tile_y_) &
           Box{0, 0, kTileSize - 1, kTileSize - 1};
  }

  SCORIA_INLINE DepthPlane depth_plane(const Primitive& primitive) const {
    DepthPlane plane = {primitive.z, primitive.z_per_x, primitive.z_per_y};
    SCORIA_UNROLL for (uint32_t s = 0; s < kSamples; ++s) {
      plane.to_sample[s] = depth_step_to_sample(plane.per_x, plane.per_y, s);
    }
    plane.first_cell = FromOrigin::of_first_cell(primitive, tile_x_, tile_y_);
    return plane;
  }

  SCORIA_INLINE LaneMask test_sample(const Primitive& primitive, uint32_t column, uint32_t row,
                                     uint32_t sample, F32 z, Mask inside) const {
    if constexpr (kTest == EarlyTest::kNone) {
      return to_bits(inside);
    } else if constexpr (kTest == EarlyTest::kGeneral) {
      TestedSamples samples;
      samples.mask = to_bits(inside);
      if (samples.mask == 0) return 0;
      clamp(z, min_depth_, max_depth_).store(samples.z);
      samples.front_facing = (primitive.tag & tag::kFrontFacing) != 0 ? kAllLanes : 0;
      samples.sample = sample;
      return run_tests(plan_, *state_.tile, {.cell = row * kTileCellsAcross + column}, samples);
    } else {
      std::byte* texels = depth_.cell(column, row, sample);
      const U32 word = load_texels(depth_bytes(kFormat), texels).word[0];
      const I32 incoming = encode_depth(kFormat, clamp(z, min_depth_, max_depth_));
      const Mask passed = inside & passes(comparison_, incoming, stored_depth(kFormat, word));
      if (writes_depth_) {
        store_whole(depth_bytes(kFormat), {{select(passed, incoming.as<uint32_t>(), word)}},
                    texels);
      }
      return to_bits(passed);
    }
  }

  SCORIA_INLINE void test_and_list(const Primitive& primitive, const DepthPlane& plane,
                                   uint32_t column, uint32_t row, const Mask (&inside)[kSamples]) {
    const F32 z =
        depth_at_centre(plane.z, plane.per_x, plane.per_y, plane.first_cell.at_cell(column, row));
    Coverage covered = 0;
    Coverage live = 0;
    SCORIA_UNROLL for (uint32_t s = 0; s < kSamples; ++s) {
      if (kMultisampled && lanes_of_sample(sample_mask_, s) == 0) continue;
      const F32 sample_z = kMultisampled ? z + plane.to_sample[s] : z;
      covered |= Coverage{to_bits(inside[s])} << (s * kLanes);
      live |= Coverage{test_sample(primitive, column, row, s, sample_z, inside[s])} << (s * kLanes);
    }
    samples_passed_ += static_cast<uint64_t>(std::popcount(live));
    list_.primitives[size_] = &primitive;
    list_.live[size_] = live;
    list_.cells[size_] = static_cast<uint8_t>(row * kTileCellsAcross + column);
    if (kMultisampled) list_.covered[size_] = covered;
    size_ += live != 0 ? listed_ : 0;
  }

  // Every cell of the bounds is tested, with no setup at all.
  SCORIA_INLINE void cover_small(const Primitive& primitive) {
    const Box cells = bounds_in_tile(primitive) >> 2;
    const DepthPlane plane = depth_plane(primitive);
    const I32 first_centres = add_pairs(make_pairs(lane_x(), lane_y()) << kSubpixelBits,
                                        pair(first_centre_x(primitive), first_centre_y(primitive)));
    I32 normals[3];
    I32 thresholds[kSamples][3];
    SCORIA_UNROLL for (uint32_t e = 0; e < 3; ++e) {
      normals[e] = primitive.edges.normals[e];
      SCORIA_UNROLL for (uint32_t s = 0; s < kSamples; ++s) {
        thresholds[s][e] = primitive.edges.thresholds[e];
        if (kMultisampled)
          thresholds[s][e] -= dot_pairs(normals[e], pair(kSampleX[s], kSampleY[s]));
      }
    }

    // One loop rather than two, so that only one branch is hard to predict.
    int32_t column = cells.left;
    int32_t row = cells.top;
    do {
      const I32 centres = add_pairs(first_centres, kCellPairs[row * kTileCellsAcross + column]);
      const I32 values[3] = {dot_pairs(normals[0], centres), dot_pairs(normals[1], centres),
                             dot_pairs(normals[2], centres)};
      Mask inside[kSamples];
      SCORIA_UNROLL for (uint32_t s = 0; s < kSamples; ++s) {
        inside[s] = (values[0] > thresholds[s][0]) & (values[1] > thresholds[s][1]) &
                    (values[2] > thresholds[s][2]);
      }
      test_and_list(primitive, plane, column, row, inside);
      const int32_t wraps = column == cells.right ? 1 : 0;
      column += 1 - (-wraps & cells.width());
      row += wraps;
    } while (row <= cells.bottom);
  }

  // Returns the cells of a row that the depth limits do not hide, and tightens those of `whole`.
  SCORIA_INLINE uint32_t apply_limits(const Primitive& primitive, int32_t row, uint32_t whole) {
    const DepthPlan& plan = plan_.fragments.depth;
    constexpr int32_t kToMiddle = kCellSubpixels / 2 - kPixelCentre;
    const F32 dx = to_float(I32::iota() * kCellSubpixels + (first_centre_x(primitive) + kToMiddle));
    const auto dy =
        static_cast<float>(row * kCellSubpixels + first_centre_y(primitive) + kToMiddle);
    const F32 along_x = dx * primitive.z_per_x;
    const float along_y = dy * primitive.z_per_y;
    const float slope = std::abs(primitive.z_per_x) + std::abs(primitive.z_per_y);
    const F32 rounding = (abs(along_x) + (std::abs(along_y) + std::abs(primitive.z))) * 0x1p-20F;
    const F32 spread = rounding + slope * (kCellSubpixels / 2.0F);
    const F32 middle = along_x + (along_y + primitive.z);
    const F32 low = clamp(middle - spread, min_depth_, max_depth_) - plan.unit;
    const F32 high = clamp(middle + spread, min_depth_, max_depth_) + plan.unit;

    Register& limits = state_.limits.rows[row];
    const F32 limit(limits);
    const uint32_t hidden = to_bits((plan.direction > 0 ? low : -high) > limit);
    if (writes_depth_ && sample_mask_ == kWholeCell) {
      select(to_mask(whole), min(plan.direction > 0 ? high : -low, limit), limit).store(limits);
    }
    return ~hidden;
  }

  SCORIA_INLINE bool prepare_limits() {
    const int8_t direction = plan_.fragments.depth.direction;
    if (kFormat == DepthFormat::kNone || direction == 0) return false;
    if (state_.limits.direction != direction) {
      state_.limits.direction = direction;
      for (Register& row : state_.limits.rows)
        F32(std::numeric_limits<float>::infinity()).store(row);
    }
    return true;
  }

  // Classifies a row of 16 cells at once as outside, whole, or crossed by an edge.
  SCORIA_INLINE void cover_large(const Primitive& primitive) {
    const Box box = bounds_in_tile(primitive);
    TileEdges edges;
    if (box.empty() || !edges.assign(primitive, tile_x_, tile_y_, box, kMultisampled)) return;

    const DepthPlane plane = depth_plane(primitive);
    const bool has_limits = prepare_limits();
    const Box cells = box >> 2;
    const Box whole_cells = Box{box.left + 3, box.top + 3, box.right - 3, box.bottom - 3} >> 2;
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
      const bool whole_row = row >= whole_cells.top && row <= whole_cells.bottom;
      const uint32_t whole =
          whole_row ? bit_range(whole_cells.left, whole_cells.right) & ~to_bits(crossed < 0) : 0;
      if (has_limits && (touched & (touched - 1)) != 0)
        touched &= apply_limits(primitive, row, whole);

      for (uint32_t rest = touched & whole; rest != 0; rest &= rest - 1) {
        test_and_list(primitive, plane, std::countr_zero(rest), row, everywhere);
      }
      for (uint32_t rest = touched & ~whole; rest != 0; rest &= rest - 1) {
        const int32_t column = std::countr_zero(rest);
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
        test_and_list(primitive, plane, column, row, inside);
      }
    }
  }

  CoverageTile& state_;
  FragmentList& list_;
  const DrawPlan& plan_;
  TileTarget depth_;
  int32_t tile_x_;
  int32_t tile_y_;
  uint32_t size_;
  uint32_t listed_;
  bool writes_depth_;
  Comparison comparison_;
  float min_depth_;
  float max_depth_;
  Coverage sample_mask_;
  uint64_t samples_passed_ = 0;
};

template <uint32_t kSamples, EarlyTest kTest>
[[gnu::noinline]] uint32_t cover_with(CoverageTile& state,
                                      std::span<const Primitive* const> primitives) {
  return Coverer<kSamples, kTest>(state, *primitives[0]->group).run(primitives);
}

template <uint32_t kSamples>
uint32_t choose_test(const FragmentPlan& plan, CoverageTile& state,
                     std::span<const Primitive* const> primitives) {
  if (plan.tests == Tests::kEarly && (plan.depth.stencil_test || plan.depth.bounds_test)) {
    return cover_with<kSamples, EarlyTest::kGeneral>(state, primitives);
  }
  switch (plan.tests == Tests::kLate ? DepthFormat::kNone : plan.depth.format) {
    case DepthFormat::kFloat32: return cover_with<kSamples, EarlyTest::kFloat32>(state, primitives);
    case DepthFormat::kUnorm24: return cover_with<kSamples, EarlyTest::kUnorm24>(state, primitives);
    case DepthFormat::kUnorm16: return cover_with<kSamples, EarlyTest::kUnorm16>(state, primitives);
    default: return cover_with<kSamples, EarlyTest::kNone>(state, primitives);
  }
}

}  // namespace

uint32_t cover(CoverageTile& state, std::span<const Primitive* const> primitives) {
  const FragmentPlan& plan = primitives[0]->group->plan->fragments;
  if (plan.depth.write && plan.depth.direction != state.limits.direction)
    state.limits.direction = 0;
  return plan.samples > 1 ? choose_test<kMaxSamples>(plan, state, primitives)
                          : choose_test<1>(plan, state, primitives);
}

SCORIA_TIER_END
