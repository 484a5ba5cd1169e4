// What the front end hands to the tiles: primitives in framebuffer coordinates.
#pragma once

#include <vulkan/vulkan_core.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>

#include "common/abi/descriptor.hpp"
#include "common/limits.hpp"

namespace scoria::raster {

struct DrawPlan;
struct QueuedClear;

inline constexpr int32_t kSubpixels = 1 << kSubpixelBits;
inline constexpr int32_t kPixelCentre = kSubpixels / 2;
inline constexpr int32_t kTileShift = 6;
inline constexpr int32_t kTileSize = 1 << kTileShift;

// Triangles within this many pixels of the middle of the largest framebuffer are not clipped.
// Their edge functions then vary by less than 2^31 across a tile.
inline constexpr int32_t kGuardBandCentre = kMaxImageSize / 2;
inline constexpr int32_t kGuardBandReach = 16000;

union alignas(16) Row {
  float f[4];
  int32_t i[4];
  uint32_t u[4];
};

// All four sides are inclusive.
struct Box {
  int32_t left = 0;
  int32_t top = 0;
  int32_t right = -1;
  int32_t bottom = -1;

  static Box of(const VkRect2D& rect) {
    const auto last = [](int64_t first, int64_t size) {
      return static_cast<int32_t>(std::min<int64_t>(first + size, kMaxImageSize) - 1);
    };
    return {rect.offset.x, rect.offset.y, last(rect.offset.x, rect.extent.width),
            last(rect.offset.y, rect.extent.height)};
  }

  bool empty() const { return left > right || top > bottom; }
  int32_t width() const { return right - left + 1; }
  int32_t height() const { return bottom - top + 1; }
  int32_t area() const { return empty() ? 0 : width() * height(); }

  Box operator&(const Box& other) const {
    return {std::max(left, other.left), std::max(top, other.top), std::min(right, other.right),
            std::min(bottom, other.bottom)};
  }
  Box operator|(const Box& other) const {
    if (empty() || other.empty()) return empty() ? other : *this;
    return {std::min(left, other.left), std::min(top, other.top), std::max(right, other.right),
            std::max(bottom, other.bottom)};
  }
  Box operator>>(int32_t bits) const {
    return {left >> bits, top >> bits, right >> bits, bottom >> bits};
  }
  Box relative_to(int32_t x, int32_t y) const { return {left - x, top - y, right - x, bottom - y}; }
};

// What consecutive primitives have in common. It has either a plan or a clear. It repeats what
// the tiles need of the draw, and lies among its primitives, so a small draw costs few misses.
struct alignas(64) PrimitiveGroup {
  bool is_shaded_like(const PrimitiveGroup& other) const {
    return plan == other.plan && resources.bindings == other.resources.bindings &&
           resources.push_constants == other.resources.push_constants && layer == other.layer &&
           viewport == other.viewport;
  }

  const DrawPlan* plan = nullptr;
  const QueuedClear* clear = nullptr;
  StageResources resources;  // Those that the fragment shader reads.
  uint64_t first_order = 0;
  uint32_t layer = 0;  // Of the attachments; with multiview it is the view.
  uint32_t viewport = 0;
};
static_assert(sizeof(PrimitiveGroup) == 64);

enum class Shape : uint8_t {
  kSmallTriangle,  // Untouched by the scissor, and its edge functions fit 16-bit factors.
  kTriangle,
  kParallelogram,  // Points and rectangular lines.
  kBand,           // Bresenham lines: the pixels whose centres lie between two parallel edges.
};

// The fields of a primitive's tag.
namespace tag {
inline constexpr uint32_t kShapeMask = 3;
inline constexpr uint32_t kFrontFacing = 1 << 2;
// A parallelogram that has every pixel which it touches, with all samples.
inline constexpr uint32_t kSmooth = 1 << 3;

inline constexpr uint32_t kOrderShift = 8;
}  // namespace tag

// The first cache line settles coverage and depth. The second is for shading, and primitives
// that are not shaded lack it. Lengths are in sub-pixels, and planes are about the origin.
struct alignas(64) Primitive {
  // A point p is inside where normal . (p - origin) + at_origin >= 0, for all three edges.
  struct SmallEdges {
    int32_t normals[3];  // Pairs of 16 bits.
    int32_t at_origin[3];
  };
  // The two sides that leave the origin; the second is clockwise from the first.
  struct Sides {
    int32_t x1, y1, x2, y2;
  };

  int32_t origin_x;
  int32_t origin_y;
  float z;
  uint32_t tag;

  float z_per_x;
  float z_per_y;
  uint16_t left, top, right, bottom;  // Pixels, within the scissor.

  union {
    SmallEdges edges;
    Sides sides;
  };
  const PrimitiveGroup* group;

  // The screen-space weights of vertices 1 and 2.
  float b1_per_x, b1_per_y, b2_per_x, b2_per_y;

  float inverse_w[3];
  uint32_t id;

  const Row* varyings[3];
  const Row* flat_varyings;

  Shape shape() const { return static_cast<Shape>(tag & tag::kShapeMask); }
  Box bounds() const { return {left, top, right, bottom}; }
  // Rises in submission order, within a job.
  uint64_t order() const { return group->first_order + (tag >> tag::kOrderShift); }

  void set_bounds(const Box& box) {
    left = static_cast<uint16_t>(box.left);
    top = static_cast<uint16_t>(box.top);
    right = static_cast<uint16_t>(box.right);
    bottom = static_cast<uint16_t>(box.bottom);
  }
};
static_assert(sizeof(Primitive) == 128 && offsetof(Primitive, b1_per_x) == 64);

inline constexpr size_t kUnshadedPrimitiveBytes = 64;

}  // namespace scoria::raster
