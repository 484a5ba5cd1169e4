// Fetches, writes and the addresses of atomics, for lanes in squares, in rows and anywhere.
#include <map>

#include "tests/properties/guarded_image.hpp"
#include "tests/properties/models.hpp"
#include "tests/support/catch.hpp"

namespace scoria::test {
namespace {

using namespace texel_operand;

Shape any_shape(Trial& trial, const std::vector<VkFormat>& formats) {
  const VkFormat format =
      trial.one_in(2)
          ? trial.among(formats)
          : trial.among({VK_FORMAT_R32_SINT, VK_FORMAT_R32_SFLOAT, VK_FORMAT_R32G32B32A32_UINT,
                         VK_FORMAT_R8_UNORM, VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_B8G8R8A8_UNORM,
                         VK_FORMAT_R16G16B16A16_SFLOAT});
  const VkExtent2D size = any_size(trial, 30);
  return {format, VK_IMAGE_VIEW_TYPE_2D_ARRAY,     size.width,      size.height, 1 + trial.below(3),
          1,      trial.among<uint8_t>({1, 1, 4}), !trial.one_in(5)};
}

TexelRequest any_request(Trial& trial, const Shape& shape) {
  TexelRequest request = {.mask = trial.one_in(3) ? trial.below(kAllLanes) + 1 : kAllLanes};
  const uint32_t alignment = trial.among({~0U, ~3U});
  const uint32_t x = trial.between(-2, shape.width) & alignment;
  const uint32_t y = trial.between(-2, shape.height) & alignment;
  const uint32_t slice = trial.below(shape.slices);
  const uint32_t columns = trial.among({0U, 0U, 4U, 8U, 16U});  // Zero for the order of a cell.
  const bool strays = trial.one_in(3);
  for (uint32_t lane = 0; lane < kLanes; ++lane) {
    request.coordinate[0].u[lane] = x + (columns == 0 ? lane_x(lane) : lane % columns);
    request.coordinate[1].u[lane] = y + (columns == 0 ? lane_y(lane) : lane / columns);
    request.coordinate[2].u[lane] = slice;
    request.sample.u[lane] = trial.below(shape.samples);
    if (!strays) continue;
    Register& operand = *trial.among(
        {request.coordinate, request.coordinate + 1, request.coordinate + 2, &request.sample});
    operand.u[lane] += trial.among({0U, 1U, ~0U, 1U << 16, 1U << 28, 1U << 31});
  }
  return request;
}

// Empty if the lane is out of bounds.
std::optional<Place> place_of(const TexelRequest& request, const Shape& shape, uint32_t lane) {
  const Place place = {request.coordinate[0].u[lane], request.coordinate[1].u[lane],
                       request.coordinate[2].u[lane],
                       shape.samples > 1 ? request.sample.u[lane] : 0};
  if (place.x >= shape.width || place.y >= shape.height || place.slice >= shape.slices ||
      place.sample >= shape.samples)
    return {};
  return place;
}

TEST_CASE("Fetches read their texels, and zeroes out of bounds") {
  const std::vector<VkFormat> formats = formats_with(VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_BIT);
  run_trials(500, [&](Trial& trial) {
    const Shape shape = any_shape(trial, formats);
    const FormatInfo& info = format_info(shape.format);
    const GuardedImage image(trial, shape);
    const Texture texture = image.view(trial.tier);
    for (uint32_t round = 0; round < 12; ++round) {
      TexelRequest request = any_request(trial, shape);
      run(texture, texture.fetch, request, shape.samples > 1 ? kSample : trial.among({0U, kLod}),
          request.mask);
      for_each_bit(request.mask, [&](uint32_t lane) {
        static constexpr std::byte kZeroes[16] = {};
        const std::optional<Place> place = place_of(request, shape, lane);
        const Rgba exact = place ? image.texel(*place) : decode(shape.format, kZeroes);
        for (uint32_t c = 0; c < 4; ++c) {
          const double got = lane_value(shape.format, request.texel[c], lane);
          trial.expect(Range::around(exact[c], decoding_error(info, exact[c])).contains(got),
                       "lane", lane, "channel", c, "is", got, "not", exact[c]);
        }
      });
    }
  });
}

TEST_CASE("Writes change their texels and no others, and atomics find the same ones") {
  const std::vector<VkFormat> formats = formats_with(VK_FORMAT_FEATURE_2_STORAGE_IMAGE_BIT);
  run_trials(500, [&](Trial& trial) {
    const Shape shape = any_shape(trial, formats);
    const FormatInfo& info = format_info(shape.format);
    const GuardedImage image(trial, shape);
    const Texture texture = image.view(trial.tier);
    const uint32_t operands = shape.samples > 1 ? kSample : 0;
    std::map<const std::byte*, VkClearColorValue> written;
    for (uint32_t round = 0; round < 6; ++round) {
      TexelRequest request = any_request(trial, shape);
      TexelRequest located = request;
      run(texture, texture.locate, located, operands, request.mask);
      for_each_bit(request.mask, [&](uint32_t lane) {
        const VkClearColorValue color = trial.color(info);
        for (uint32_t c = 0; c < 4; ++c) request.texel[c].u[lane] = color.uint32[c];
        const std::optional<Place> place = place_of(request, shape, lane);
        if (!place)
          return trial.expect(located.texel[0].u[lane] == ~0U, "lane", lane, "is located");
        written[image.at(*place)] = color;
        const uint64_t offset =
            uint64_t{located.texel[1].u[lane]} * kLaneReachBytes + located.texel[0].u[lane];
        trial.expect(image.level().data + offset == image.at(*place), *place, "is located at",
                     offset);
      });
      run(texture, texture.write, request, operands, request.mask);
    }
    image.for_each_place([&](Place place) {
      const auto found = written.find(image.at(place));
      if (found == written.end()) return trial.expect(image.is_unchanged(place), place, "changed");
      const Rgba got = image.texel(place);
      for (uint32_t c = 0; c < 4; ++c) {
        const Range expected =
            once_stored(info, c, Range::around(channel_of(info, found->second, c)));
        trial.expect(expected.contains(got[c]), place, "channel", c, "is", got[c], "not", expected);
      }
    });
  });
}

}  // namespace
}  // namespace scoria::test
