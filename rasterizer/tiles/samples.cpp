#include "rasterizer/tiles/samples.hpp"

#include <algorithm>

#include "rasterizer/geometry/setup/primitive.hpp"

namespace scoria::raster {
namespace {

constexpr SamplePattern make_pattern(uint32_t count, const SampleLocations& locations) {
  SamplePattern pattern = {.count = count};
  for (uint32_t s = 0; s < count; ++s) {
    constexpr int32_t kStep = kSubpixels >> kSampleLocationBits;
    const int32_t x = pattern.x[s] = locations[s].x * kStep - kPixelCentre;
    const int32_t y = pattern.y[s] = locations[s].y * kStep - kPixelCentre;
    pattern.float_x.f[s] = static_cast<float>(x);
    pattern.float_y.f[s] = static_cast<float>(y);
    pattern.reach = std::max({pattern.reach, x, -x, y, -y});
  }
  return pattern;
}

// Vulkan, "Standard Sample Locations".
constexpr SamplePattern kStandardPatterns[] = {
    make_pattern(1, {{{8, 8}}}), make_pattern(2, {{{12, 12}, {4, 4}}}),
    make_pattern(4, {{{6, 2}, {14, 6}, {2, 10}, {10, 14}}}),
    make_pattern(8, {{{9, 5}, {7, 11}, {13, 9}, {5, 3}, {3, 13}, {1, 7}, {11, 15}, {15, 1}}})};

}  // namespace

const SamplePattern& SamplePattern::standard(uint32_t count) {
  return kStandardPatterns[std::countr_zero(count)];
}

const SamplePattern& SamplePattern::of(const MultisampleState& state, uint32_t count,
                                       Arena& arena) {
  if (count == 1 || !state.has_locations) return standard(count);
  return *arena.copy(make_pattern(count, state.locations));
}

}  // namespace scoria::raster
