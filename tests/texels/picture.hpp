// Images in plain memory, and scalar readings of them to check the kernels against.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstring>
#include <random>
#include <vector>

#include "common/abi/texture.hpp"
#include "common/arithmetic.hpp"
#include "common/system/tier.hpp"
#include "rasterizer/sampling/prepare.hpp"

namespace scoria::test {

using Rgba = std::array<double, 4>;

inline std::vector<Tier> runnable_tiers() {
  std::vector<Tier> tiers;
  for (const Tier tier : kTiers) {
    if (includes(host_tier(), tier)) tiers.push_back(tier);
  }
  return tiers;
}

inline double small_float(uint32_t code, int mantissa_bits) {
  const int exponent = static_cast<int>(code >> mantissa_bits & 31);
  const double fraction = std::ldexp(code & ((1U << mantissa_bits) - 1), -mantissa_bits);
  if (exponent == 31) return fraction == 0 ? INFINITY : NAN;
  return exponent == 0 ? std::ldexp(fraction, -14) : std::ldexp(1 + fraction, exponent - 15);
}

inline double srgb_curve(double encoded) {
  return encoded <= 0.04045 ? encoded / 12.92 : std::pow((encoded + 0.055) / 1.055, 2.4);
}

inline uint32_t code_of(const std::byte* texel, Channel channel) {
  uint32_t code = 0;
  for (uint32_t i = 0; i < channel.size_bits; ++i) {
    const uint32_t bit = channel.offset_bits + i;
    code |= (static_cast<uint32_t>(texel[bit / 8]) >> (bit % 8) & 1) << i;
  }
  return code;
}

inline Rgba decode(VkFormat format, const std::byte* texel) {
  const FormatInfo& info = format_info(format);
  Rgba rgba = {0, 0, 0, 1};
  for (int c = 0; c < 4; ++c) {
    const int bits = info.channels[c].size_bits;
    if (bits == 0) continue;
    const uint32_t code = code_of(texel, info.channels[c]);
    const double range = std::ldexp(1, bits);
    const double negative = code >= range / 2 ? code - range : code;
    switch (info.numeric) {
      case Numeric::kUnorm: rgba[c] = code / (range - 1); break;
      case Numeric::kSnorm: rgba[c] = std::max(negative / (range / 2 - 1), -1.0); break;
      case Numeric::kSrgb: rgba[c] = c == 3 ? code / 255.0 : srgb_curve(code / 255.0); break;
      case Numeric::kUint:
      case Numeric::kUscaled: rgba[c] = code; break;
      case Numeric::kSint:
      case Numeric::kSscaled: rgba[c] = negative; break;
      case Numeric::kUfloat:
        rgba[c] = bits == 9 ? std::ldexp(code, static_cast<int>(code_of(texel, {27, 5})) - 24)
                            : small_float(code, bits - 5);
        break;
      case Numeric::kSfloat:
        rgba[c] = bits == 32 ? std::bit_cast<float>(code)
                             : std::copysign(small_float(code & 0x7fff, 10), negative);
        break;
    }
  }
  return rgba;
}

inline double lane_value(VkFormat format, const Register& channel, uint32_t lane) {
  const Numeric numeric = format_info(format).numeric;
  if (numeric == Numeric::kUint) return channel.u[lane];
  if (numeric == Numeric::kSint) return channel.i[lane];
  return channel.f[lane];
}

struct Shape {
  VkFormat format = VK_FORMAT_R8G8B8A8_UNORM;
  VkImageViewType type = VK_IMAGE_VIEW_TYPE_2D;
  uint32_t width = 1;
  uint32_t height = 1;
  uint32_t slices = 1;
  uint32_t levels = 1;
  uint8_t samples = 1;
  bool tiled = true;
};

// Starts as noise. Floats are between 0.125 and 2.
class Picture {
 public:
  explicit Picture(const Shape& shape, uint32_t seed = 1) {
    const FormatInfo& info = format_info(shape.format);
    const uint32_t cell = shape.tiled ? kCellSize : 1;
    size_t offsets[kMaxMipLevels + 1] = {};
    for (uint32_t i = 0; i < shape.levels; ++i) {
      Surface& level = texture_.levels[i];
      level.width = mip_size(shape.width, i);
      level.height = mip_size(shape.height, i);
      level.slices = shape.type == VK_IMAGE_VIEW_TYPE_3D ? mip_size(shape.slices, i) : shape.slices;
      level.format = shape.format;
      level.element_bytes = info.block_bytes;
      level.samples = shape.samples;
      level.tiled = shape.tiled;
      level.row_pitch =
          align_up(divide_up(level.width, info.block_width), cell) * cell * info.block_bytes;
      level.sample_pitch =
          level.row_pitch * divide_up(divide_up(level.height, info.block_height), cell);
      level.slice_pitch = uint64_t{level.sample_pitch} * shape.samples;
      offsets[i + 1] = align_up(offsets[i] + level.slice_pitch * level.slices, 64);
    }
    memory_.resize((offsets[shape.levels] + kMemoryPaddingBytes) / sizeof(Register) + 1);
    std::mt19937 random(seed);
    for (Register& line : memory_) {
      for (uint32_t& word : line.u) word = noise(info, random());
    }
    for (uint32_t i = 0; i < shape.levels; ++i) {
      texture_.levels[i].data = reinterpret_cast<std::byte*>(memory_.data()) + offsets[i];
    }
    texture_.type = shape.type;
    texture_.level_count = shape.levels;
  }
  Picture(const Picture&) = delete;

  const Surface& level(uint32_t index = 0) const { return texture_.levels[index]; }

  Texture view(Tier tier, VkComponentMapping swizzle = {}) const {
    Texture texture = texture_;
    texture.swizzle = swizzle;
    raster::prepare_texture(texture, tier);
    return texture;
  }

  Rgba texel(uint32_t x, uint32_t y, uint32_t slice = 0, uint32_t index = 0,
             uint32_t sample = 0) const {
    return decode(level().format, level(index).element(x, y, slice, sample));
  }

  template <class T>
  void set(uint32_t x, uint32_t y, uint32_t slice, const T& value) {
    std::memcpy(level().element(x, y, slice), &value, sizeof value);
  }

  std::vector<uint8_t> bytes() const {
    const auto* first = reinterpret_cast<const uint8_t*>(memory_.data());
    return {first, first + memory_.size() * sizeof(Register)};
  }

 private:
  static uint32_t noise(const FormatInfo& info, uint32_t bits) {
    if (info.compressed) return bits;
    if (info.numeric == Numeric::kUfloat && info.channels[0].size_bits == 9) {
      return (bits & 0x07ffffff) | 15U << 27;
    }
    if (info.numeric == Numeric::kUfloat) return (bits & 0x1fc7f8ff) | 0x60180300;
    if (info.numeric != Numeric::kSfloat) return bits;
    return info.channels[0].size_bits == 32 ? (bits & 0x01ffffff) | 0x3e000000
                                            : (bits & 0x0fff0fff) | 0x30003000;
  }

  std::vector<Register> memory_;
  Texture texture_;
};

inline Sampler make_sampler(VkFilter filter,
                            VkSamplerAddressMode mode = VK_SAMPLER_ADDRESS_MODE_REPEAT) {
  Sampler sampler;
  sampler.mag_filter = filter;
  sampler.min_filter = filter;
  sampler.mipmap_mode =
      filter == VK_FILTER_LINEAR ? VK_SAMPLER_MIPMAP_MODE_LINEAR : VK_SAMPLER_MIPMAP_MODE_NEAREST;
  for (VkSamplerAddressMode& each : sampler.address_modes) each = mode;
  sampler.max_lod = VK_LOD_CLAMP_NONE;
  return sampler;
}

inline void run(const Texture& texture, Sampler sampler, SampleOp op, TexelRequest& request,
                uint32_t operands = 0, LaneMask mask = kAllLanes) {
  raster::prepare_sampler(sampler);
  request.mask = mask;
  texture.sample_routines[sampler.routine_row + static_cast<uint32_t>(op)](&texture, &sampler,
                                                                           &request, 1, operands);
}

inline void run(const Texture& texture, TexelRoutine routine, TexelRequest& request,
                uint32_t operands = 0, LaneMask mask = kAllLanes) {
  request.mask = mask;
  routine(&texture, nullptr, &request, 1, operands);
}

inline void fill(Register& lanes, float value) { std::fill_n(lanes.f, kLanes, value); }

// A lane's pixel within a fragment batch.
constexpr uint32_t lane_x(uint32_t lane) { return (lane & 1) | (lane >> 1 & 2); }
constexpr uint32_t lane_y(uint32_t lane) { return (lane >> 1 & 1) | (lane >> 2 & 2); }

// The largest difference so far, so that a loop over many values makes one assertion.
struct Error {
  void add(double got, double expected) {
    if (got == expected || (std::isnan(got) && std::isnan(expected))) return;
    const double difference = std::abs(got - expected);
    largest = std::isnan(difference) ? INFINITY : std::max(largest, difference);
  }

  double largest = 0;
};

}  // namespace scoria::test
