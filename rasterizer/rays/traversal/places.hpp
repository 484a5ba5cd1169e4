// A ray visits a tree in an order that only its octant decides. A place in that order is one
// number, so that is all a ray needs to stop for a shader and go on later.
#pragma once

#include <array>
#include <cstdint>

#include "rasterizer/rays/structure.hpp"

namespace scoria::raster {

// The 2^bits places from `first` on, which a node, a leaf or a triangle covers.
struct Places {
  uint64_t first = 0;
  uint32_t bits = 3 * (kMaxTreeDepth + 1);

  Places part(uint32_t rank) const { return {first + (uint64_t{rank} << (bits - 3)), bits - 3}; }
  uint64_t end() const { return first + (uint64_t{1} << bits); }
  // A bit for each of the eight parts that does not end by `place`, which is no later than end().
  uint32_t parts_from(uint64_t place) const {
    return place <= first ? 0xff : 0xff & 0xff << ((place - first) >> (bits - 3));
  }
};

// By octant: from a bit for each slot of a node to a bit for each rank.
inline constexpr auto kRanksOfSlots = [] {
  std::array<std::array<uint8_t, 256>, 8> table = {};
  for (uint32_t octant = 0; octant < 8; ++octant) {
    for (uint32_t slots = 0; slots < 256; ++slots) {
      for (uint32_t slot = 0; slot < kNodeWidth; ++slot)
        table[octant][slots] |= (slots >> slot & 1) << (slot ^ octant);
    }
  }
  return table;
}();

}  // namespace scoria::raster
