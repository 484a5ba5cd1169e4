// The routines that write colors: replacing, blending by source alpha, and the general one.
#include <cfloat>

#include "rasterizer/texels/codec.hpp"
#include "tests/properties/models.hpp"
#include "tests/properties/rectangles.hpp"
#include "tests/support/catch.hpp"

namespace scoria::test {
namespace {

// A target under a grid of rectangles. Their size decides if they are shaded as cells, quads or
// pixels.
struct Mosaic {
  Mosaic(Trial& trial, const std::vector<VkFormat>& formats)
      : target(trial, any_shape(trial, formats)),
        info(format_info(target.level().format)),
        side(trial.among({1U, 2U, 3U, 8U, 40U})),
        columns(divide_up(target.level().width, side)) {
    pass_colors_flat(scene);
    scene.fragment_shader.info.uses_quads = trial.one_in(2);
    scene.state.multisample.samples = target.level().samples;
    for (uint32_t i = 0; i < columns * divide_up(target.level().height, side); ++i) {
      colors.push_back(trial.color(info));
      add_rectangle(
          scene,
          {{static_cast<int32_t>(i % columns * side), static_cast<int32_t>(i / columns * side)},
           {side, side}},
          0, std::bit_cast<std::array<float, 4>>(colors.back()));
    }
  }

  static Shape any_shape(Trial& trial, const std::vector<VkFormat>& formats) {
    const VkFormat format =
        trial.one_in(2) ? trial.among(formats)
                        : trial.among({VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_B8G8R8A8_UNORM,
                                       VK_FORMAT_R8G8B8A8_SRGB, VK_FORMAT_B8G8R8A8_SRGB,
                                       VK_FORMAT_R16G16B16A16_SFLOAT, VK_FORMAT_R32G32B32A32_SFLOAT,
                                       VK_FORMAT_R32_SFLOAT, VK_FORMAT_R16G16_SFLOAT,
                                       VK_FORMAT_B10G11R11_UFLOAT_PACK32,
                                       VK_FORMAT_A2B10G10R10_UNORM_PACK32, VK_FORMAT_R8_UNORM});
    const VkExtent2D size = any_size(trial, 24, 130);
    const auto samples = trial.among<uint8_t>({1, 1, 1, 4});
    return {format,  VK_IMAGE_VIEW_TYPE_2D,          size.width, size.height, 1, 1,
            samples, samples > 1 || !trial.one_in(4)};
  }

  void draw(Tier tier) {
    render({.area = whole_area(target), .colors = {{{target.level()}}}}, {scene.draw()}, 1, tier);
  }
  const VkClearColorValue& color_at(Place place) const {
    return colors[place.y / side * columns + place.x / side];
  }

  GuardedImage target;
  const FormatInfo& info;
  uint32_t side;
  uint32_t columns;
  Scene scene;
  std::vector<VkClearColorValue> colors;
};

TEST_CASE("A draw stores the bits that the format's codec stores") {
  const std::vector<VkFormat> formats = formats_with(VK_FORMAT_FEATURE_2_COLOR_ATTACHMENT_BIT);
  run_trials(400, [&](Trial& trial) {
    Mosaic mosaic(trial, formats);
    const FormatInfo& info = mosaic.info;
    const uint32_t written = trial.one_in(4) ? trial.below(16) : 0xf;
    mosaic.scene.state.blend.attachments[0].colorWriteMask = written;
    mosaic.draw(trial.tier);

    const raster::Codec codec = raster::find_codec(mosaic.target.level().format, trial.tier);
    mosaic.target.for_each_place([&](Place place) {
      const VkClearColorValue& color = mosaic.color_at(place);
      Register rgba[4] = {};
      for (uint32_t c = 0; c < 4; ++c) rgba[c].u[0] = color.uint32[c];
      std::byte converted[kLanes * 16];
      codec.store(info, converted, rgba, 1);
      for (uint32_t c = 0; c < 4; ++c) {
        const uint32_t got = code_of(mosaic.target.at(place), info.channels[c]);
        const uint32_t expected = code_of(
            (written >> c & 1) != 0 ? converted : mosaic.target.original(place), info.channels[c]);
        trial.expect(got == expected, place, "channel", c, "of bits", color.uint32[c], "is", got,
                     "not", expected);
      }
    });
  });
}

VkPipelineColorBlendAttachmentState any_blend(Trial& trial) {
  const bool by_source_alpha = !trial.one_in(3);
  const auto factor = [&] {
    if (!by_source_alpha)
      return static_cast<VkBlendFactor>(trial.below(VK_BLEND_FACTOR_SRC1_COLOR));
    return trial.among({VK_BLEND_FACTOR_ZERO, VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_SRC_ALPHA,
                        VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA, VK_BLEND_FACTOR_DST_ALPHA,
                        VK_BLEND_FACTOR_ONE_MINUS_DST_ALPHA});
  };
  const auto op = [&] {
    return by_source_alpha ? VK_BLEND_OP_ADD : static_cast<VkBlendOp>(trial.below(5));
  };
  const VkPipelineColorBlendAttachmentState blend = {VK_TRUE,  factor(), factor(), op(),
                                                     factor(), factor(), op(),     0xf};
  trial.note("color", blend.srcColorBlendFactor, blend.dstColorBlendFactor, blend.colorBlendOp,
             "alpha", blend.srcAlphaBlendFactor, blend.dstAlphaBlendFactor, blend.alphaBlendOp);
  return blend;
}

// Vulkan, "Blending". A NaN counts as zero in a fixed-point format, and a factor of ZERO drops its
// term, whatever that holds.
struct BlendModel {
  BlendModel(const FormatInfo& info, const VkClearColorValue& color, const Rgba& target,
             const std::array<float, 4>& constants)
      : info(info), target(target) {
    const double least = info.numeric == Numeric::kSnorm ? -1 : 0;
    const auto limited = [&](double value) {
      if (info.numeric == Numeric::kSfloat || info.numeric == Numeric::kUfloat) return value;
      return std::isnan(value) ? 0 : std::clamp(value, least, 1.0);
    };
    for (uint32_t c = 0; c < 4; ++c) {
      source[c] = limited(color.float32[c]);
      constant[c] = limited(constants[c]);
    }
  }

  // From SRC_COLOR on, each factor is followed by its complement.
  double term(double value, VkBlendFactor factor, uint32_t c) const {
    if (factor == VK_BLEND_FACTOR_ZERO) return 0;
    if (factor == VK_BLEND_FACTOR_ONE) return value;
    if (factor == VK_BLEND_FACTOR_SRC_ALPHA_SATURATE)
      return c == 3 ? value : value * std::min(source[3], 1 - target[3]);
    const double plain[] = {source[c], target[c], source[3], target[3], constant[c], constant[3]};
    return value * (factor % 2 == 0 ? plain[factor / 2 - 1] : 1 - plain[factor / 2 - 1]);
  }

  // Empty where a NaN is compared, or where fusing decides whether a product overflows.
  std::optional<Range> blend(VkBlendFactor from_source, VkBlendFactor from_target, VkBlendOp op,
                             uint32_t c) const {
    const bool saturates = from_source == VK_BLEND_FACTOR_SRC_ALPHA_SATURATE ||
                           from_target == VK_BLEND_FACTOR_SRC_ALPHA_SATURATE;
    if (saturates && (std::isnan(source[3]) || std::isnan(target[3]))) return {};
    if (op == VK_BLEND_OP_MIN || op == VK_BLEND_OP_MAX) {
      if (std::isnan(source[c]) || std::isnan(target[c])) return {};
      const double value =
          op == VK_BLEND_OP_MIN ? std::min(source[c], target[c]) : std::max(source[c], target[c]);
      return Range::around(value, decoding_error(info, value));
    }
    const double ours = term(source[c], from_source, c);
    const double theirs = term(target[c], from_target, c);
    for (const double part : {ours, theirs}) {
      if (std::isfinite(part) && std::abs(part) > FLT_MAX / 4) return {};
    }
    const double value = op == VK_BLEND_OP_ADD        ? ours + theirs
                         : op == VK_BLEND_OP_SUBTRACT ? ours - theirs
                                                      : theirs - ours;
    const bool is_float = info.numeric == Numeric::kSfloat || info.numeric == Numeric::kUfloat;
    return Range::around(
        value, 4 * decoding_error(info, is_float ? std::abs(ours) + std::abs(theirs) : 2));
  }

  const FormatInfo& info;
  Rgba source;
  Rgba target;
  Rgba constant;
};

TEST_CASE("Blending gives what its equations give") {
  const std::vector<VkFormat> formats =
      formats_with(VK_FORMAT_FEATURE_2_COLOR_ATTACHMENT_BLEND_BIT);
  run_trials(700, [&](Trial& trial) {
    Mosaic mosaic(trial, formats);
    raster::BlendState& state = mosaic.scene.state.blend;
    const VkPipelineColorBlendAttachmentState blend = state.attachments[0] = any_blend(trial);
    for (float& constant : state.constants) constant = trial.finite_float();
    mosaic.draw(trial.tier);

    mosaic.target.for_each_place([&](Place place) {
      const BlendModel model(mosaic.info, mosaic.color_at(place),
                             decode(mosaic.target.level().format, mosaic.target.original(place)),
                             state.constants);
      const Rgba got = mosaic.target.texel(place);
      for (uint32_t c = 0; c < 4; ++c) {
        const std::optional<Range> blended =
            c == 3 ? model.blend(blend.srcAlphaBlendFactor, blend.dstAlphaBlendFactor,
                                 blend.alphaBlendOp, c)
                   : model.blend(blend.srcColorBlendFactor, blend.dstColorBlendFactor,
                                 blend.colorBlendOp, c);
        if (!blended) continue;
        const Range expected = once_stored(mosaic.info, c, *blended);
        trial.expect(expected.contains(got[c]), place, "channel", c, "of", model.source[c],
                     "with alpha", model.source[3], "over", model.target[c], "is", got[c], "not",
                     expected);
      }
    });
  });
}

}  // namespace
}  // namespace scoria::test
