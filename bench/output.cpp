#include "bench/output.hpp"

#include <stb/stb_image_write.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <stdexcept>

namespace scoria::bench {
namespace {

constexpr size_t kElementBytes = 4;

float float_at(const Output& output, size_t offset) {
  float value;
  std::memcpy(&value, &output.bytes[offset], sizeof value);
  return value;
}

double largest_magnitude(const Output& floats) {
  float largest = 0;
  for (size_t offset = 0; offset < floats.bytes.size(); offset += kElementBytes) {
    largest = std::max(largest, std::abs(float_at(floats, offset)));
  }
  return largest;
}

int largest_byte_error(const Output& a, const Output& b, size_t offset) {
  int error = 0;
  for (size_t i = offset; i < offset + kElementBytes; ++i) {
    error = std::max(error, std::abs(a.bytes[i] - b.bytes[i]));
  }
  return error;
}

}  // namespace

Difference compare(const Output& a, const Output& b, Tolerance tolerance) {
  if (a.bytes == b.bytes) return {};
  if (a.bytes.size() != b.bytes.size()) return {false, false, 1};

  const double magnitude = a.type == Output::kFloats ? largest_magnitude(a) : 1;
  double elements_off = 0;
  double error_sum = 0;
  for (size_t offset = 0; offset < a.bytes.size(); offset += kElementBytes) {
    const double error = a.type == Output::kFloats
                             ? std::abs(float_at(a, offset) - float_at(b, offset)) / magnitude
                             : largest_byte_error(a, b, offset);
    elements_off += !(error <= tolerance.error);  // A NaN is off.
    error_sum += error;
  }
  const double elements = double(a.bytes.size()) / kElementBytes;
  return {.identical = false,
          .tolerable = elements_off <= tolerance.share_off * elements,
          .share_off = elements_off / elements,
          .mean_error = error_sum / elements};
}

bool is_blank(const Output& output) {
  const std::vector<uint8_t>& bytes = output.bytes;
  return bytes.size() <= kElementBytes ||
         std::equal(bytes.begin() + kElementBytes, bytes.end(), bytes.begin());
}

void save_png(const Output& picture, const std::string& path) {
  const int height = int(picture.bytes.size() / kElementBytes / picture.width);
  if (!stbi_write_png(path.c_str(), int(picture.width), height, 4, picture.bytes.data(), 0)) {
    throw std::runtime_error("cannot write " + path);
  }
}

}  // namespace scoria::bench
