#include "tests/properties/trials.hpp"

#include <cfloat>
#include <cstdlib>

#include "common/system/float_state.hpp"
#include "rasterizer/texels/format_features.hpp"
#include "tests/support/catch.hpp"
#include "tests/texels/picture.hpp"

namespace scoria::test {
namespace {

uint32_t chosen_seed() {
  const char* text = std::getenv("TEST_SEED");
  if (text == nullptr) return 1;
  char* end = nullptr;
  const uint64_t seed = std::strtoull(text, &end, 10);
  if (end == text || *end != 0 || seed > UINT32_MAX) FAIL("TEST_SEED must be a 32-bit number");
  return static_cast<uint32_t>(seed);
}

// The edges of integers, and those of floats with five exponent bits.
uint32_t extreme_code(Trial& trial, uint32_t size_bits) {
  const uint32_t sign = 1U << (size_bits - 1);
  const uint32_t infinity = size_bits == 16 ? 0x7c00 : 31U << (std::max(size_bits, 5U) - 5);
  return trial.among(
      {0U, 1U, ~0U, sign, sign - 1, sign + 1, infinity, infinity - 1, sign | infinity});
}

void set_code(std::byte* texel, Channel channel, uint32_t code) {
  for (uint32_t i = 0; i < channel.size_bits; ++i) {
    const uint32_t bit = channel.offset_bits + i;
    texel[bit / 8] =
        (texel[bit / 8] & ~std::byte(1 << bit % 8)) | std::byte((code >> i & 1) << bit % 8);
  }
}

TEST_CASE("The trials run on every tier") {
  if (host_tier() != Tier::kAvx512) return skip("the processor lacks AVX-512");
  CHECK(runnable_tiers() == std::vector{Tier::kBaseline, Tier::kAvx2, Tier::kAvx512});
}

}  // namespace

float Trial::any_float() {
  if (one_in(2)) return fraction() * 2.5F - 1.25F;
  const float magnitude = one_in(4)
                              ? std::bit_cast<float>(bits())
                              : among({0.0F, 1.0F, 0.5F, 1 - 0x1p-24F, 1 + 0x1p-23F, FLT_TRUE_MIN,
                                       FLT_MIN / 2, FLT_MIN, 0x1p-25F, 0x1p-14F, 65504.0F, 65520.0F,
                                       0x1p24F, 0x1p31F, 0x1p32F, FLT_MAX, INFINITY, NAN});
  return std::bit_cast<float>(std::bit_cast<uint32_t>(magnitude) ^ (one_in(3) ? 1U << 31 : 0));
}

float Trial::finite_float() {
  const float value = any_float();
  return std::isfinite(value) ? value : finite_float();
}

float Trial::depth() {
  if (one_in(3)) return fraction();
  return among({0.0F, -0.0F, FLT_TRUE_MIN, FLT_MIN, 0x1p-24F, 0.25F, 0.5F, 0.5F + 0x1p-24F,
                1 - 0x1p-24F, 1.0F});
}

void Trial::texel(const FormatInfo& info, std::byte* destination) {
  const uint64_t noise[2] = {engine_(), engine_()};
  std::memcpy(destination, noise, info.block_bytes);
  if (info.compressed) return;
  for (const Channel channel : info.channels) {
    if (channel.size_bits == 32 && info.numeric == Numeric::kSfloat) {
      const float value = info.aspects == VK_IMAGE_ASPECT_DEPTH_BIT ? depth()
                          : one_in(4)                               ? any_float()
                                                                    : fraction();
      std::memcpy(destination + channel.offset_bits / 8, &value, sizeof value);
    } else if (channel.size_bits != 0 && one_in(6)) {
      set_code(destination, channel, extreme_code(*this, channel.size_bits));
    }
  }
}

VkClearColorValue Trial::color(const FormatInfo& info) {
  VkClearColorValue value;
  for (uint32_t c = 0; c < 4; ++c) {
    if (info.is_integer()) {
      value.uint32[c] = one_in(2) ? between(-300, 300) : extreme_code(*this, among({8U, 16U, 32U}));
    } else {
      value.float32[c] = info.aspects == VK_IMAGE_ASPECT_DEPTH_BIT ? depth() : any_float();
    }
  }
  return value;
}

void run_trials(uint32_t count, const std::function<void(Trial&)>& body) {
  const uint32_t seed = chosen_seed();
  uint64_t checks = 0;
  for (const Tier tier : runnable_tiers()) {
    for (uint32_t number = 0; number < count; ++number) {
      INFO("TEST_SEED=" << seed << ", trial " << number << ", " << tier_name(tier));
      Trial trial(seed, number, tier);
      {
        const FloatStateScope flushed(FloatStateScope::Denormals::kFlush);
        body(trial);
      }
      if (!trial.failure.empty()) FAIL(trial.failure);
      checks += trial.checks;
    }
  }
  // A model that calls every result undefined would pass anything.
  CHECK(checks >= count);
}

std::vector<VkFormat> formats_with(VkFormatFeatureFlags2 features) {
  std::vector<VkFormat> formats = {VK_FORMAT_R10X6_UNORM_PACK16, VK_FORMAT_R12X4G12X4_UNORM_2PACK16,
                                   VK_FORMAT_A4R4G4B4_UNORM_PACK16,
                                   VK_FORMAT_A4B4G4R4_UNORM_PACK16};
  for (int i = VK_FORMAT_R4G4_UNORM_PACK8; i <= VK_FORMAT_S8_UINT; ++i) {
    formats.push_back(static_cast<VkFormat>(i));
  }
  std::erase_if(formats, [&](VkFormat format) {
    const raster::FormatFeatures has = raster::format_features(format);
    return ((has.optimal | has.buffer) & features) != features ||
           format_info(format).channels[0].size_bits == 64;
  });
  return formats;
}

}  // namespace scoria::test
