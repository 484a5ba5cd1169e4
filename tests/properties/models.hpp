// Conversion and filtering as the specification gives them, one value at a time and in doubles.
#pragma once

#include <optional>

#include "tests/texels/picture.hpp"

namespace scoria::test {

// What a result may be. With NaN at both ends, it must be a NaN.
struct Range {
  static Range around(double value, double slack = 0) {
    return std::isfinite(value) ? Range{value - slack, value + slack} : Range{value, value};
  }
  bool contains(double value) const {
    return std::isnan(low) ? std::isnan(value) : value >= low && value <= high;
  }

  double low;
  double high;
};

std::ostream& operator<<(std::ostream& stream, const Range& range);

// How far a decoded channel may be from the exact value.
double decoding_error(const FormatInfo& info, double value);

double channel_of(const FormatInfo& info, const VkClearColorValue& color, uint32_t c);

// What a channel may read as, after a value in `range` was stored to it. Not for E5B9G9R9.
Range once_stored(const FormatInfo& info, uint32_t c, Range range);

// A place in texels, and by how much rounding may have moved it.
struct Position {
  double texels = 0.5;
  double error = 0;
  int32_t offset = 0;
};

// Empty for a channel where rounding decides whether an infinity or a NaN takes part.
using Filtered = std::array<std::optional<Range>, 4>;

// Filters one level. The third position is a slice, which counts as a layer unless `volume`.
Filtered filter_level(const Surface& surface, const Sampler& sampler, VkFilter filter,
                      const std::array<Position, 3>& at, bool volume,
                      std::optional<double> reference = {});

Filtered mix(const Filtered& first, const Filtered& second, double second_weight);

}  // namespace scoria::test
