#include "tests/properties/models.hpp"

#include <cfloat>
#include <ostream>

namespace scoria::test {
namespace {

// Denormals may be flushed at any step, and a weight can make one of a small number.
constexpr double kFlushed = FLT_MIN * 16.0;

// The float of five exponent bits that a value rounds to. Unsigned ones saturate.
double round_small_float(double value, int mantissa_bits, bool is_signed) {
  if (!is_signed && value < 0) return 0;
  if (!std::isfinite(value)) return value;
  const double step = std::ldexp(1, std::max(std::ilogb(value), -14) - mantissa_bits);
  const double rounded = std::nearbyint(value / step) * step;
  const double largest = 65536 - std::ldexp(1, 15 - mantissa_bits);
  return std::abs(rounded) <= largest ? rounded : is_signed ? rounded * INFINITY : largest;
}

double srgb_encoded(double linear) {
  return linear <= 0.0031308 ? linear * 12.92 : 1.055 * std::pow(linear, 1 / 2.4) - 0.055;
}

// `side` is -1 for the least result that is allowed, and 1 for the greatest.
double stored(const FormatInfo& info, uint32_t c, double value, double side) {
  const int bits = info.channels[c].size_bits;
  const double largest = std::ldexp(1, bits) - 1;
  const double largest_signed = std::ldexp(1, bits - 1) - 1;
  const auto fixed = [&](double exact, double least, double scale, double steps) {
    const double moved = std::isnan(exact) ? 0 : exact * scale + side * steps;
    return std::clamp(std::nearbyint(moved), least * scale, scale) / scale;
  };
  const double product_error = largest * 0x1p-23;
  switch (info.numeric) {
    case Numeric::kUint: return std::min(value, largest);
    case Numeric::kSint: return std::clamp(value, -largest_signed - 1, largest_signed);
    case Numeric::kSnorm: return fixed(value, -1, largest_signed, product_error);
    case Numeric::kUfloat: return round_small_float(value, bits - 5, false);
    case Numeric::kSfloat:
      return bits == 32 ? static_cast<float>(value) : round_small_float(value, 10, true);
    default: break;
  }
  if (info.numeric == Numeric::kSrgb && c != 3)
    return srgb_curve(fixed(srgb_encoded(value), 0, 255, 0.04));
  return fixed(value, 0, largest, product_error);
}

// Empty for the border.
std::optional<uint32_t> wrapped(VkSamplerAddressMode mode, double texel, double size) {
  const auto modulo = [](double a, double b) { return a - b * std::floor(a / b); };
  const auto mirror = [](double a) { return a >= 0 ? a : -1 - a; };
  if (mode == VK_SAMPLER_ADDRESS_MODE_REPEAT) return modulo(texel, size);
  if (mode == VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT)
    return size - 1 - mirror(modulo(texel, 2 * size) - size);
  if (mode == VK_SAMPLER_ADDRESS_MODE_MIRROR_CLAMP_TO_EDGE) texel = mirror(texel);
  if (mode == VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER && (texel < 0 || texel >= size)) return {};
  return std::clamp(texel, 0.0, size - 1);
}

// The places that rounding can give, in texels from the centre of the first.
std::vector<double> roundings_of(const Position& at, bool linear) {
  const double texels = std::clamp(at.texels, -0x1p20, 0x1p20);
  const auto step = [&](double place) {
    return linear ? std::nearbyint((place - 0.5) * 256) : std::floor(place);
  };
  std::vector<double> places;
  for (auto i = static_cast<int32_t>(step(texels - at.error)); i <= step(texels + at.error); ++i) {
    places.push_back(i / (linear ? 256.0 : 1.0) + at.offset);
  }
  return places;
}

struct Level {
  Rgba read(const std::array<double, 3>& texel) const {
    const FormatInfo& info = format_info(surface.format);
    const auto x = wrapped(sampler.address_modes[0], texel[0], surface.width);
    const auto y = wrapped(sampler.address_modes[1], texel[1], surface.height);
    const auto z =
        wrapped(volume ? sampler.address_modes[2] : VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE, texel[2],
                surface.slices);
    Rgba rgba = {0, 0, 0, 1};
    for (uint32_t c = 0; c < 4; ++c) {
      if (info.channels[c].size_bits != 0) rgba[c] = channel_of(info, sampler.border_color, c);
    }
    if (x && y && z) rgba = decode(surface.format, surface.element(*x, *y, *z));
    if (reference) {
      const float ours =
          info.numeric == Numeric::kUnorm ? std::clamp(*reference, 0.0, 1.0) : *reference;
      const auto theirs = static_cast<float>(rgba[0]);
      rgba[0] = sampler.compare_op >> (ours < theirs ? 0 : ours == theirs ? 1 : 2) & 1;
    }
    return rgba;
  }

  // A texel without weight takes no part, whatever it holds.
  std::array<Range, 4> average(const std::array<double, 3>& place) const {
    const FormatInfo& info = format_info(surface.format);
    Rgba sum = {};
    Rgba slack = {};
    for (uint32_t corner = 0; corner < 8; ++corner) {
      std::array<double, 3> texel;
      double weight = 1;
      for (uint32_t axis = 0; axis < 3; ++axis) {
        texel[axis] = std::floor(place[axis]) + (corner >> axis & 1);
        weight *= 1 - std::abs(place[axis] - texel[axis]);
      }
      if (weight == 0) continue;
      const Rgba rgba = read(texel);
      for (uint32_t c = 0; c < 4; ++c) {
        sum[c] += rgba[c] * weight;
        slack[c] += 4 * decoding_error(info, rgba[c]) * weight;
      }
    }
    return {Range::around(sum[0], slack[0]), Range::around(sum[1], slack[1]),
            Range::around(sum[2], slack[2]), Range::around(sum[3], slack[3])};
  }

  const Surface& surface;
  const Sampler& sampler;
  bool volume;
  std::optional<double> reference;
};

std::optional<Range> either(const Range& a, const Range& b) {
  if (std::isfinite(a.low + b.low)) return Range{std::min(a.low, b.low), std::max(a.high, b.high)};
  return a.contains(b.low) ? std::optional(a) : std::nullopt;
}

}  // namespace

std::ostream& operator<<(std::ostream& stream, const Range& range) {
  return stream << "[" << range.low << ", " << range.high << "]";
}

double decoding_error(const FormatInfo& info, double value) {
  if (info.is_integer()) return 0;
  return info.numeric == Numeric::kSrgb ? 1e-4 : std::abs(value) * 0x1p-23 + kFlushed;
}

double channel_of(const FormatInfo& info, const VkClearColorValue& color, uint32_t c) {
  if (info.numeric == Numeric::kUint) return color.uint32[c];
  if (info.numeric == Numeric::kSint) return color.int32[c];
  return color.float32[c];
}

Range once_stored(const FormatInfo& info, uint32_t c, Range range) {
  if (info.channels[c].size_bits == 0) return Range::around(c == 3 ? 1 : 0);
  return {stored(info, c, range.low, -1), stored(info, c, range.high, 1)};
}

Filtered filter_level(const Surface& surface, const Sampler& sampler, VkFilter filter,
                      const std::array<Position, 3>& at, bool volume,
                      std::optional<double> reference) {
  const Level level = {surface, sampler, volume, reference};
  const bool linear = filter == VK_FILTER_LINEAR;
  Filtered result;
  bool is_first = true;
  for (const double x : roundings_of(at[0], linear)) {
    for (const double y : roundings_of(at[1], linear)) {
      for (const double z : roundings_of(at[2], linear && volume)) {
        const std::array<Range, 4> one = level.average({x, y, z});
        for (uint32_t c = 0; c < 4; ++c) {
          result[c] = is_first ? one[c] : result[c] ? either(*result[c], one[c]) : std::nullopt;
        }
        is_first = false;
      }
    }
  }
  return result;
}

Filtered mix(const Filtered& first, const Filtered& second, double second_weight) {
  const auto weigh = [&](double a, double b) {
    return a * (1 - second_weight) + b * second_weight;
  };
  Filtered result;
  for (uint32_t c = 0; c < 4; ++c) {
    if (!first[c] || !second[c]) continue;
    result[c] = {weigh(first[c]->low, second[c]->low), weigh(first[c]->high, second[c]->high)};
  }
  return result;
}

}  // namespace scoria::test
