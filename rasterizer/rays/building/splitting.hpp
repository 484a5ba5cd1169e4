// Splits primitives in two by the surface-area heuristic, over bins of their centres, as in Wald,
// "On fast Construction of SAH-based Bounding Volume Hierarchies" (2007).
#pragma once

#include <bit>
#include <span>
#include <utility>

#include "rasterizer/rays/building/extent.hpp"
#include "rasterizer/threads/thread_pool.hpp"

namespace scoria::raster {

// More primitives than this are shared between threads, in pieces that do not depend on them.
inline constexpr size_t kMostPrimitivesForOneThread = size_t{1} << 15;
inline constexpr size_t kPrimitivesInPiece = size_t{1} << 13;

// A primitive's box, with its name in the fourth lanes.
class BoxedPrimitive {
 public:
  BoxedPrimitive(const Extent& extent, PrimitiveName name)
      : low_(std::bit_cast<Block>(extent.low)), high_(std::bit_cast<Block>(extent.high)) {
    low_[3] = static_cast<int32_t>(name.primitive);
    high_[3] = static_cast<int32_t>(name.geometry_and_opacity);
  }

  Extent extent() const {
    return {std::bit_cast<FloatBlock>(low_), std::bit_cast<FloatBlock>(high_)};
  }
  float twice_centre(uint32_t axis) const {
    const auto* floats = reinterpret_cast<const float*>(this);
    return floats[axis] + floats[4 + axis];
  }
  PrimitiveName name() const {
    return {static_cast<uint32_t>(low_[3]), static_cast<uint32_t>(high_[3])};
  }

 private:
  Block low_;
  Block high_;
};

struct Cluster {
  std::span<BoxedPrimitive> primitives;
  Extent extent;
  Extent centres;  // Doubled.

  void cover(const Extent& primitive) {
    extent.add(primitive);
    centres.add(primitive.twice_centre());
  }
  void cover(const Cluster& other) {
    extent.add(other.extent);
    centres.add(other.centres);
  }
};

using Halves = std::pair<Cluster, Cluster>;

// Both reorder the primitives, of which there are at least two, and leave neither half empty.
// A leaf costs the same with any number of primitives up to `leaf_size`.
Halves split_by_area(const Cluster& cluster, uint32_t leaf_size, ThreadPool& pool);
Halves split_by_count(const Cluster& cluster);

}  // namespace scoria::raster
