// One call of a TexelRoutine for several requests.
#include <array>

#include "tests/support/catch.hpp"
#include "tests/texels/picture.hpp"

namespace scoria::test {
namespace {

// Lanes at a random place, that map one to one to texels, or are near or far apart.
TexelRequest random_request(std::mt19937& random, const Surface& surface) {
  const float step = std::array{1.0F, 0.4F, 1.7F, 9.0F}[random() % 4];
  const float stretch = random() % 4 == 0 ? 5 : 1;
  const float x = static_cast<float>(random() % 400) / 4 - 20;
  const float y = static_cast<float>(random() % 200) / 4 - 10;
  TexelRequest request{.mask = random() % 2 == 0 ? kAllLanes : 0x0ff0};
  for (uint32_t lane = 0; lane < kLanes; ++lane) {
    request.coordinate[0].f[lane] = (x + step * lane_x(lane)) / surface.width;
    request.coordinate[1].f[lane] = (y + step * stretch * lane_y(lane)) / surface.height;
  }
  return request;
}

TEST_CASE("Requests get the same texels together as alone, and the others are left as they were") {
  const VkFormat format = GENERATE(VK_FORMAT_R8G8B8A8_SRGB, VK_FORMAT_R16G16B16A16_SFLOAT,
                                   VK_FORMAT_BC1_RGB_UNORM_BLOCK);
  const uint32_t width = GENERATE(64, 50), levels = GENERATE(1, 5);
  const bool tiled = GENERATE(false, true);
  const Picture picture({format, VK_IMAGE_VIEW_TYPE_2D, width, 32, 1, levels, 1, tiled});
  std::mt19937 random(1);
  uint32_t differences = 0;
  for (const Tier tier : runnable_tiers()) {
    const Texture texture = picture.view(tier, {.r = VK_COMPONENT_SWIZZLE_G});
    for (uint32_t round = 0; round < 120; ++round) {
      Sampler sampler = make_sampler(round % 5 == 0 ? VK_FILTER_NEAREST : VK_FILTER_LINEAR,
                                     static_cast<VkSamplerAddressMode>(round % 4));
      if (round % 3 == 0) sampler.max_anisotropy = 8;
      raster::prepare_sampler(sampler);
      std::vector<TexelRequest> together(kMaxBatches);
      for (TexelRequest& request : together) request = random_request(random, picture.level());
      std::vector<TexelRequest> alone = together;
      const uint32_t which = random() % 255 + 1;
      texture.sample_routines[sampler.routine_row](&texture, &sampler, together.data(), which, 0);
      for (uint32_t i = 0; i < kMaxBatches; ++i) {
        if ((which >> i & 1) != 0)
          run(texture, sampler, SampleOp::kImplicitLod, alone[i], 0, alone[i].mask);
        for (uint32_t k = 0; k < 4 * kLanes; ++k) {
          differences += (alone[i].mask >> k / 4 & 1) != 0 &&
                         alone[i].texel[k % 4].u[k / 4] != together[i].texel[k % 4].u[k / 4];
        }
      }
    }
  }
  CAPTURE(format, width, levels, tiled);
  CHECK(differences == 0);
}

TEST_CASE("A magnified batch gets the bits that its lanes get when one of them strays") {
  const VkFormat format =
      GENERATE(VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_B8G8R8A8_SRGB, VK_FORMAT_R8_UNORM,
               VK_FORMAT_R16G16B16A16_SFLOAT, VK_FORMAT_R32G32B32A32_SFLOAT, VK_FORMAT_D16_UNORM);
  const uint32_t width = GENERATE(64, 50), levels = GENERATE(1, 6);
  const bool tiled = GENERATE(false, true);
  const Picture picture({format, VK_IMAGE_VIEW_TYPE_2D, width, 32, 1, levels, 1, tiled});
  const uint32_t operands =
      texel_operand::kLod | (format == VK_FORMAT_D16_UNORM ? texel_operand::kReference : 0);
  std::mt19937 random(2);
  uint32_t differences = 0;
  for (const Tier tier : runnable_tiers()) {
    const Texture texture = picture.view(tier);
    for (uint32_t round = 0; round < 600; ++round) {
      Sampler sampler =
          make_sampler(VK_FILTER_LINEAR, static_cast<VkSamplerAddressMode>(round % 2 * 2));
      sampler.compare_op = VK_COMPARE_OP_LESS;
      TexelRequest together = random_request(random, picture.level());
      fill(together.lod, static_cast<float>(round % 23) / 4);
      for (uint32_t lane = 0; lane < kLanes; ++lane) together.reference.f[lane] = lane / 16.0F;
      TexelRequest apart = together;
      apart.coordinate[0].f[kLanes - 1] += 0.5F;
      run(texture, sampler, SampleOp::kGeneral, together, operands);
      run(texture, sampler, SampleOp::kGeneral, apart, operands);
      for (uint32_t k = 0; k < 4 * (kLanes - 1); ++k) {
        differences += apart.texel[k % 4].u[k / 4] != together.texel[k % 4].u[k / 4];
      }
    }
  }
  CAPTURE(format, width, levels, tiled);
  CHECK(differences == 0);
}

}  // namespace
}  // namespace scoria::test
