// What a scene made, and how far that is from what another driver made.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace scoria::bench {

struct Output {
  enum Type : uint32_t { kPixels, kFloats, kIntegers };  // Each element takes four bytes.

  Type type = kPixels;
  uint32_t width = 0;  // Of a picture.
  std::vector<uint8_t> bytes;
};

// An element is off when it differs by more than `error`: in 8-bit levels for pixels, and as a
// share of the largest magnitude for floats. Integers must be equal.
struct Tolerance {
  double error = 0;
  double share_off = 0;  // Drivers may round edges to different pixels.
};

struct Difference {
  bool identical = true;
  bool tolerable = true;
  double share_off = 0;
  double mean_error = 0;
};

Difference compare(const Output& a, const Output& b, Tolerance tolerance);

// Whether all elements are alike, as when a driver drew nothing.
bool is_blank(const Output& output);

void save_png(const Output& picture, const std::string& path);

}  // namespace scoria::bench
