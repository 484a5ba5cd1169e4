#include "rasterizer/rays/building/splitting.hpp"

#include <algorithm>
#include <array>
#include <optional>
#include <vector>

#include "common/arithmetic.hpp"

namespace scoria::raster {
namespace {

using Boxes = std::span<BoxedPrimitive>;

struct Cut {
  uint32_t axis;
  int32_t first_bin_after;
};

// Finds a primitive's bin along each of the three axes.
template <int32_t kBins>
class Ruler {
 public:
  explicit Ruler(const Extent& centres) : start_(centres.low) {
    const FloatBlock size = centres.high - centres.low;
    scale_ = size > FloatBlock{} ? all_four(kBins * 0.999F) / size : FloatBlock{};
  }

  Block bins_of(const Extent& extent) const {
    const FloatBlock place = (extent.twice_centre() - start_) * scale_;
    return __builtin_convertvector(least(most(place, FloatBlock{}), all_four(kBins - 1)), Block);
  }

  // Agrees with bins_of().
  bool lies_before(const BoxedPrimitive& box, Cut cut) const {
    const float place = (box.twice_centre(cut.axis) - start_[cut.axis]) * scale_[cut.axis];
    return !(place >= static_cast<float>(cut.first_bin_after));
  }

 private:
  FloatBlock start_;
  FloatBlock scale_;
};

template <int32_t kBins>
class Bins {
 public:
  // Each primitive that it takes stands for `step` of them.
  void add(Boxes boxes, const Ruler<kBins>& ruler, uint32_t step) {
    for (size_t i = 0; i < boxes.size(); i += step) {
      const Extent extent = boxes[i].extent();
      const Block bins = ruler.bins_of(extent);
      for (uint32_t axis = 0; axis < 3; ++axis) {
        extents_[bins[axis]][axis].add(extent);
        counts_[bins[axis]][axis] += static_cast<int32_t>(step);
      }
    }
  }

  void add(const Bins& other) {
    for (int32_t bin = 0; bin < kBins; ++bin) {
      for (uint32_t axis = 0; axis < 3; ++axis) {
        extents_[bin][axis].add(other.extents_[bin][axis]);
        counts_[bin][axis] += other.counts_[bin][axis];
      }
    }
  }

  // Nothing if all centres share a bin, or if areas overflow.
  std::optional<Cut> cheapest_cut(uint32_t leaf_size) const {
    FloatBlock costs_after[kBins];
    Sweep from_end;
    for (int32_t bin = kBins - 1; bin > 0; --bin)
      costs_after[bin] = from_end.add(*this, bin, leaf_size);

    Sweep from_start;
    FloatBlock least_costs = all_four(Bounds::kFar);
    Block cuts = {};
    for (int32_t bin = 1; bin < kBins; ++bin) {
      const FloatBlock costs = from_start.add(*this, bin - 1, leaf_size) + costs_after[bin];
      cuts = costs < least_costs ? Block{} + bin : cuts;
      least_costs = least(costs, least_costs);
    }
    uint32_t axis = least_costs[1] < least_costs[0] ? 1 : 0;
    if (least_costs[2] < least_costs[axis]) axis = 2;
    return cuts[axis] != 0 ? std::optional(Cut{axis, cuts[axis]}) : std::nullopt;
  }

 private:
  // The bins on one side of a cut, for all three axes.
  struct Sweep {
    Extent extents[3];
    Block counts = {};

    FloatBlock add(const Bins& bins, int32_t bin, uint32_t leaf_size) {
      FloatBlock sizes[3];
      for (uint32_t axis = 0; axis < 3; ++axis) {
        extents[axis].add(bins.extents_[bin][axis]);
        sizes[axis] = most(extents[axis].high - extents[axis].low, FloatBlock{});
        counts[axis] += bins.counts_[bin][axis];
      }
      const auto along = [&](uint32_t i) {
        return FloatBlock{sizes[0][i], sizes[1][i], sizes[2][i]};
      };
      const FloatBlock areas = along(0) * (along(1) + along(2)) + along(1) * along(2);
      const auto size = static_cast<float>(leaf_size);
      const Block leaves = __builtin_convertvector(
          (__builtin_convertvector(counts, FloatBlock) + (size - 0.5F)) * (1 / size), Block);
      return counts > Block{} ? areas * __builtin_convertvector(leaves, FloatBlock)
                              : all_four(Bounds::kFar);
    }
  };

  Extent extents_[kBins][3];
  int32_t counts_[kBins][4] = {};
};

// A few hundred primitives show where to cut as well as all do. Meshes come in pairs of triangles
// and rows of a power of two, so the step is odd.
uint32_t sampling_step(size_t count) { return std::min<size_t>(count / 128, 15) | 1; }

// Without a branch on the side, which would be unpredictable.
template <int32_t kBins>
Halves partition(Boxes boxes, const Ruler<kBins> ruler, Cut cut) {
  size_t before = 0;
  for (BoxedPrimitive& place : boxes) {
    const bool is_before = ruler.lies_before(place, cut);
    const BoxedPrimitive box = std::exchange(place, boxes[before]);
    boxes[before] = box;
    before += is_before ? 1 : 0;
  }
  const auto cluster_of = [](Boxes side) {
    Cluster cluster = {side};
    for (const BoxedPrimitive& box : side) cluster.cover(box.extent());
    return cluster;
  };
  return {cluster_of(boxes.first(before)), cluster_of(boxes.subspan(before))};
}

template <int32_t kBins>
Halves split_alone(const Cluster& cluster, uint32_t leaf_size) {
  const Ruler<kBins> ruler(cluster.centres);
  Bins<kBins> bins;
  bins.add(cluster.primitives, ruler, sampling_step(cluster.primitives.size()));
  const std::optional<Cut> cut = bins.cheapest_cut(leaf_size);
  return cut ? partition(cluster.primitives, ruler, *cut) : split_by_count(cluster);
}

// Each piece is in two parts. Those that lie on the wrong side of the whole change places.
Halves join_pieces(Boxes boxes, std::span<const Halves> pieces, ThreadPool& pool) {
  Halves whole;
  size_t before = 0;
  for (const auto& [first, second] : pieces) {
    whole.first.cover(first);
    whole.second.cover(second);
    before += first.primitives.size();
  }
  whole.first.primitives = boxes.first(before);
  whole.second.primitives = boxes.subspan(before);

  std::vector<Boxes> too_early;
  std::vector<Boxes> too_late;
  const auto keep_overlap = [](std::vector<Boxes>& list, Boxes a, Boxes b) {
    BoxedPrimitive* begin = std::max(a.data(), b.data());
    BoxedPrimitive* end = std::min(a.data() + a.size(), b.data() + b.size());
    if (begin < end) list.emplace_back(begin, end);
  };
  for (const auto& [first, second] : pieces) {
    keep_overlap(too_early, second.primitives, whole.first.primitives);
    keep_overlap(too_late, first.primitives, whole.second.primitives);
  }
  std::vector<std::pair<Boxes, Boxes>> swaps;
  while (!too_early.empty()) {
    const size_t count = std::min(too_early.back().size(), too_late.back().size());
    swaps.emplace_back(too_early.back().first(count), too_late.back().first(count));
    for (std::vector<Boxes>* list : {&too_early, &too_late}) {
      list->back() = list->back().subspan(count);
      if (list->back().empty()) list->pop_back();
    }
  }
  pool.for_each(swaps.size(), [&](uint32_t i, uint32_t) {
    std::ranges::swap_ranges(swaps[i].first, swaps[i].second);
  });
  return whole;
}

Halves split_together(const Cluster& cluster, uint32_t leaf_size, ThreadPool& pool) {
  constexpr int32_t kBins = 32;
  const Boxes boxes = cluster.primitives;
  const size_t piece_count = divide_up(boxes.size(), kPrimitivesInPiece);
  const auto piece = [&](size_t i) {
    const Boxes rest = boxes.subspan(i * kPrimitivesInPiece);
    return rest.first(std::min(rest.size(), kPrimitivesInPiece));
  };
  const Ruler<kBins> ruler(cluster.centres);
  std::vector<Bins<kBins>> bins(pool.size());
  pool.for_each(piece_count, [&](uint32_t i, uint32_t worker) {
    bins[worker].add(piece(i), ruler, sampling_step(boxes.size()));
  });
  for (const Bins<kBins>& more : std::span(bins).subspan(1)) bins[0].add(more);
  const std::optional<Cut> cut = bins[0].cheapest_cut(leaf_size);
  if (!cut) return split_by_count(cluster);

  std::vector<Halves> pieces(piece_count);
  pool.for_each(piece_count,
                [&](uint32_t i, uint32_t) { pieces[i] = partition(piece(i), ruler, *cut); });
  return join_pieces(boxes, pieces, pool);
}

}  // namespace

// With few primitives, most of the cost is in the bins themselves.
Halves split_by_area(const Cluster& cluster, uint32_t leaf_size, ThreadPool& pool) {
  const size_t count = cluster.primitives.size();
  if (count > kMostPrimitivesForOneThread) return split_together(cluster, leaf_size, pool);
  return count > 64 ? split_alone<16>(cluster, leaf_size) : split_alone<8>(cluster, leaf_size);
}

Halves split_by_count(const Cluster& cluster) {
  const size_t middle = cluster.primitives.size() / 2;
  Halves halves = {{cluster.primitives.first(middle)}, {cluster.primitives.subspan(middle)}};
  for (Cluster* half : {&halves.first, &halves.second}) {
    for (const BoxedPrimitive& box : half->primitives) half->cover(box.extent());
  }
  return halves;
}

}  // namespace scoria::raster
