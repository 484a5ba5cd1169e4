// Every routine that samples, and every form of footprint, against the scalar model.
#include <cfloat>

#include "common/abi/unread_channels.hpp"
#include "rasterizer/texels/compressed/block_cache.hpp"
#include "rasterizer/texels/compressed/decoded_image.hpp"
#include "tests/properties/guarded_image.hpp"
#include "tests/properties/models.hpp"
#include "tests/support/catch.hpp"

namespace scoria::test {
namespace {

using namespace texel_operand;

// Half are among those that have filters of their own.
VkFormat any_sampled_format(Trial& trial) {
  static const std::vector<VkFormat> all = formats_with(VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_BIT);
  if (trial.one_in(2)) return trial.among(all);
  return trial.among({VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_B8G8R8A8_UNORM, VK_FORMAT_B8G8R8A8_SRGB,
                      VK_FORMAT_R8_UNORM, VK_FORMAT_R8G8_UNORM, VK_FORMAT_D16_UNORM,
                      VK_FORMAT_R16G16_UNORM, VK_FORMAT_X8_D24_UNORM_PACK32,
                      VK_FORMAT_A2B10G10R10_UNORM_PACK32, VK_FORMAT_D32_SFLOAT,
                      VK_FORMAT_R32_SFLOAT, VK_FORMAT_R16G16_SFLOAT, VK_FORMAT_R16G16B16A16_SFLOAT,
                      VK_FORMAT_R32G32B32A32_SFLOAT, VK_FORMAT_B10G11R11_UFLOAT_PACK32});
}

Shape any_shape(Trial& trial, VkFormat format, VkImageViewType type) {
  const bool cube = type == VK_IMAGE_VIEW_TYPE_CUBE_ARRAY;
  const VkExtent2D size = any_size(trial, 36,
                                   cube                            ? 9
                                   : type == VK_IMAGE_VIEW_TYPE_3D ? 2048
                                                                   : kMaxImageSize);
  Shape shape = {format, type, size.width, cube ? size.width : size.height};
  if (type == VK_IMAGE_VIEW_TYPE_1D) shape.height = 1;
  if (type == VK_IMAGE_VIEW_TYPE_2D_ARRAY || type == VK_IMAGE_VIEW_TYPE_3D)
    shape.slices = 1 + trial.below(4);
  if (cube) shape.slices = trial.among({6U, 12U});
  if (trial.one_in(2))
    shape.levels = 1 + trial.below(std::bit_width(std::max(shape.width, shape.height)));
  shape.tiled = type != VK_IMAGE_VIEW_TYPE_1D && trial.one_in(5);
  return shape;
}

// Mostly of the kinds that have routines of their own.
Sampler any_sampler(Trial& trial, const FormatInfo& info) {
  const auto filter = [&] {
    return info.is_integer() || trial.one_in(3) ? VK_FILTER_NEAREST : VK_FILTER_LINEAR;
  };
  const auto mode = [&] {
    return static_cast<VkSamplerAddressMode>(trial.among({0, 0, 0, 1, 2, 2, 3, 4}));
  };
  const VkFilter both = filter();
  Sampler sampler = make_sampler(both, mode());
  if (trial.one_in(5)) sampler.min_filter = filter();
  if (trial.one_in(5)) sampler.address_modes[1] = mode();
  sampler.address_modes[2] = mode();
  sampler.compare_op = static_cast<VkCompareOp>(trial.below(8));
  for (uint32_t c = 0; c < 4; ++c) {
    sampler.border_color.uint32[c] =
        info.is_integer() ? trial.below(2) : std::bit_cast<uint32_t>(trial.fraction());
  }
  raster::prepare_sampler(sampler);
  trial.note("filters", sampler.mag_filter, sampler.min_filter, "address modes",
             sampler.address_modes[0], sampler.address_modes[1], sampler.address_modes[2]);
  return sampler;
}

// Lanes that map one to one, magnify, minify or scatter; at times very many periods from zero.
TexelRequest any_request(Trial& trial, const Shape& shape) {
  TexelRequest request = {.mask = trial.one_in(3) ? trial.below(kAllLanes) + 1 : kAllLanes};
  const float step = trial.among({1.0F, 1.0F, 0.25F, 0.6F, 1.7F, 0.0F});
  const uint32_t sizes[3] = {shape.width, shape.height, shape.slices};
  for (uint32_t axis = 0; axis < 3; ++axis) {
    const auto size = static_cast<float>(sizes[axis]);
    const float period =
        trial.one_in(3) ? trial.among({-1.0F, 1.0F, -0x1p10F, 0x1p12F, 0x1p19F, -0x1p21F, 0x1p40F})
                        : 0;
    const float start = trial.one_in(3)
                            ? trial.fraction() * size
                            : static_cast<float>(trial.between(-4, 2 * sizes[axis])) / 2;
    const int32_t offset = trial.between(-8, 7);
    for (uint32_t lane = 0; lane < kLanes; ++lane) {
      const float texels =
          start + step * static_cast<float>(axis == 0 ? lane_x(lane) : lane_y(lane));
      request.coordinate[axis].f[lane] = step == 0 ? trial.finite_float() : period + texels / size;
      request.offset[axis].i[lane] = offset;
    }
  }
  const float lod = trial.one_in(2) ? 0 : static_cast<float>(trial.between(-8, 64)) / 16;
  const bool varies = trial.one_in(4);
  for (uint32_t lane = 0; lane < kLanes; ++lane) {
    request.lod.f[lane] =
        varies ? trial.among({-0.0F, 0.25F, 1.0F, 2.75F, -FLT_MAX, FLT_MAX, INFINITY}) : lod;
    request.reference.f[lane] =
        trial.one_in(2) ? trial.depth() : trial.among({-1.0F, 2.0F, INFINITY});
  }
  return request;
}

void put_on_one_plane(std::span<TexelRequest> requests) {
  for (TexelRequest& request : requests) {
    fill(request.lod, requests[0].lod.f[0]);
    fill(request.coordinate[2], requests[0].coordinate[2].f[0]);
  }
}

// However large a coordinate is, it names its place to the precision of a float below two.
Position position_of(double u, uint32_t size, VkSamplerAddressMode mode, VkFilter filter) {
  if (mode <= VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT) u = std::fmod(u, 2);
  const bool is_exact =
      filter == VK_FILTER_NEAREST && std::fmod(u, std::has_single_bit(size) ? 0x1p-22 : 0.5) == 0;
  return {u * size, is_exact ? 0 : (size + 8) * 0x1p-22};
}

Filtered model_sample(const Texture& texture, Sampler sampler, const TexelRequest& request,
                      uint32_t operands, uint32_t lane) {
  const bool volume = texture.type == VK_IMAGE_VIEW_TYPE_3D;
  const uint32_t axes = volume ? 3 : texture.type == VK_IMAGE_VIEW_TYPE_1D ? 1 : 2;
  const double lod = request.lod.f[lane];
  const VkFilter filter = lod > 0 ? sampler.min_filter : sampler.mag_filter;
  const auto on_level = [&](double index) {
    const Surface& level = texture.levels[static_cast<uint32_t>(index)];
    const uint32_t sizes[3] = {level.width, level.height, level.slices};
    std::array<Position, 3> at;
    at[2].texels = std::nearbyint(request.coordinate[2].f[lane]);
    for (uint32_t axis = 0; axis < axes; ++axis) {
      at[axis] = position_of(request.coordinate[axis].f[lane], sizes[axis],
                             sampler.address_modes[axis], filter);
      if ((operands & kOffset) != 0) at[axis].offset = request.offset[axis].i[lane];
    }
    const std::optional<double> reference = request.reference.f[lane];
    return filter_level(level, sampler, filter, at, volume,
                        (operands & kReference) != 0 ? reference : std::nullopt);
  };
  const double level = std::clamp(lod, 0.0, texture.level_count - 1.0);
  if (sampler.mipmap_mode == VK_SAMPLER_MIPMAP_MODE_NEAREST)
    return on_level(std::ceil(level - 0.5));
  if (level == std::floor(level)) return on_level(level);
  return mix(on_level(std::floor(level)), on_level(std::ceil(level)), level - std::floor(level));
}

void call(const Texture& texture, const Sampler& sampler, uint32_t row, SampleOp op,
          std::vector<TexelRequest>& requests, uint32_t operands) {
  texture.sample_routines[row + static_cast<uint32_t>(op)](&texture, &sampler, requests.data(),
                                                           (1U << requests.size()) - 1, operands);
}

TEST_CASE("The chosen routine and the general one both sample as the model does") {
  run_trials(2500, [](Trial& trial) {
    const VkFormat format = any_sampled_format(trial);
    const FormatInfo& info = format_info(format);
    const Shape shape = any_shape(
        trial, format,
        trial.among({VK_IMAGE_VIEW_TYPE_2D, VK_IMAGE_VIEW_TYPE_2D, VK_IMAGE_VIEW_TYPE_2D,
                     VK_IMAGE_VIEW_TYPE_2D_ARRAY, VK_IMAGE_VIEW_TYPE_3D, VK_IMAGE_VIEW_TYPE_1D}));
    const GuardedImage image(trial, shape);
    const Texture texture = image.view(trial.tier);
    const Sampler sampler = any_sampler(trial, info);
    const bool compares = info.aspects == VK_IMAGE_ASPECT_DEPTH_BIT &&
                          shape.type != VK_IMAGE_VIEW_TYPE_3D && trial.one_in(2);
    const uint32_t operands = kLod | (trial.one_in(4) ? kOffset : 0) | (compares ? kReference : 0);

    std::vector<TexelRequest> chosen(1 + trial.below(kMaxBatches));
    for (TexelRequest& request : chosen) request = any_request(trial, shape);
    if (trial.one_in(2)) put_on_one_plane(chosen);
    std::vector<TexelRequest> general = chosen;
    call(texture, sampler, sampler.routine_row, SampleOp::kGeneral, chosen, operands);
    call(texture, sampler, 0, SampleOp::kGeneral, general, operands);

    for (size_t i = 0; i < chosen.size(); ++i) {
      for_each_bit(chosen[i].mask, [&](uint32_t lane) {
        const Filtered expected = model_sample(texture, sampler, chosen[i], operands, lane);
        const Register* at = chosen[i].coordinate;
        for (uint32_t c = 0; c < 4; ++c) {
          if (!expected[c]) continue;
          const double one = lane_value(format, chosen[i].texel[c], lane);
          const double other = lane_value(format, general[i].texel[c], lane);
          trial.expect(expected[c]->contains(one) && expected[c]->contains(other), "channel", c,
                       "at", at[0].f[lane], at[1].f[lane], at[2].f[lane], "lod",
                       chosen[i].lod.f[lane], "operands", operands, "is", one, "and in general",
                       other, "not", *expected[c]);
        }
      });
    }
  });
}

TEST_CASE("A texture of one color gives that color, whatever the operands are") {
  run_trials(1500, [](Trial& trial) {
    const VkFormat format =
        trial.one_in(3) ? VK_FORMAT_R32G32B32A32_SFLOAT : any_sampled_format(trial);
    const FormatInfo& info = format_info(format);
    const Shape shape =
        any_shape(trial, format,
                  trial.among({VK_IMAGE_VIEW_TYPE_2D, VK_IMAGE_VIEW_TYPE_2D_ARRAY,
                               VK_IMAGE_VIEW_TYPE_3D, VK_IMAGE_VIEW_TYPE_CUBE_ARRAY}));
    GuardedImage image(trial, shape);
    std::byte texel[16];
    trial.texel(info, texel);
    if (format == VK_FORMAT_R32G32B32A32_SFLOAT) {
      const float huge = trial.among({FLT_MAX / 2, -FLT_MAX / 2, INFINITY});
      std::memcpy(texel, &huge, sizeof huge);
    }
    image.fill(texel);
    const Rgba color = decode(format, texel);

    Sampler sampler = any_sampler(trial, info);
    std::ranges::replace(sampler.address_modes, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER,
                         VK_SAMPLER_ADDRESS_MODE_REPEAT);
    sampler.max_anisotropy = trial.among({1.0F, 1.0F, 16.0F});
    if (!info.is_integer() && trial.one_in(6))
      sampler.reduction =
          trial.among({VK_SAMPLER_REDUCTION_MODE_MIN, VK_SAMPLER_REDUCTION_MODE_MAX});
    raster::prepare_sampler(sampler);

    std::vector<TexelRequest> requests(1 + trial.below(kMaxBatches));
    for (TexelRequest& request : requests) {
      request = any_request(trial, shape);
      for (const std::span<Register> operand : {std::span<Register>(request.coordinate),
                                                {request.ddx},
                                                {request.ddy},
                                                {&request.lod, 1},
                                                {&request.min_lod, 1}}) {
        if (trial.one_in(2)) continue;
        for (Register& lanes : operand)
          std::ranges::generate(lanes.f, [&] { return trial.any_float(); });
      }
    }
    const bool gathers = shape.type != VK_IMAGE_VIEW_TYPE_3D && trial.one_in(6);
    const uint32_t operands =
        gathers ? 0 : trial.among({0U, kBias, kLod, kGradients, kGradients | kMinLod});
    call(image.view(trial.tier), sampler, sampler.routine_row,
         gathers ? SampleOp::kGather : SampleOp::kGeneral, requests, operands);

    for (const TexelRequest& request : requests) {
      for_each_bit(request.mask, [&](uint32_t lane) {
        for (uint32_t c = 0; c < 4; ++c) {
          const double exact = color[gathers ? 0 : c];
          const double got = lane_value(format, request.texel[c], lane);
          trial.expect(Range::around(exact, 64 * decoding_error(info, exact)).contains(got),
                       "channel", c, "with operands", operands, "and anisotropy",
                       sampler.max_anisotropy, "is", got, "not", exact);
        }
      });
    }
  });
}

// Each quad has steps of its own, from magnified to long and thin.
TexelRequest slanted_request(Trial& trial, const Shape& shape) {
  TexelRequest request = {.mask = kAllLanes};
  for (uint32_t quad = 0; quad < kLanes; quad += 4) {
    const float lengths[2] = {trial.among({0.5F, 1.5F, 9.0F}), trial.among({0.5F, 1.5F, 20.0F})};
    for (uint32_t axis = 0; axis < 2; ++axis) {
      const auto size = static_cast<float>(axis == 0 ? shape.width : shape.height);
      const float start = trial.fraction() * 3 - 1;
      const float across = (trial.fraction() * 2 - 1) * lengths[0] / size;
      const float down = (trial.fraction() * 2 - 1) * lengths[1] / size;
      for (uint32_t i = 0; i < 4; ++i) {
        request.coordinate[axis].f[quad + i] =
            start + ((i & 1) != 0 ? across : 0) + ((i & 2) != 0 ? down : 0);
      }
    }
  }
  return request;
}

bool same_bits(const TexelRequest& one, const TexelRequest& other, LaneMask lanes,
               uint32_t channels = 0xf) {
  bool same = true;
  for_each_bit(lanes, [&](uint32_t lane) {
    for_each_bit(channels,
                 [&](uint32_t c) { same &= one.texel[c].u[lane] == other.texel[c].u[lane]; });
  });
  return same;
}

TEST_CASE("Anisotropic probes agree with the general routine, and depend on no other quad") {
  run_trials(500, [](Trial& trial) {
    Shape shape = {VK_FORMAT_R8G8B8A8_UNORM, VK_IMAGE_VIEW_TYPE_2D, trial.among({32U, 45U}), 64};
    shape.levels = trial.among({1U, 6U});
    shape.tiled = trial.one_in(5);
    const GuardedImage image(trial, shape);
    const Texture texture = image.view(trial.tier);
    Sampler sampler =
        make_sampler(VK_FILTER_LINEAR, static_cast<VkSamplerAddressMode>(trial.below(4)));
    sampler.max_anisotropy = trial.among({2.0F, 5.5F, 16.0F});
    raster::prepare_sampler(sampler);

    std::vector<TexelRequest> chosen(1 + trial.below(kMaxBatches));
    for (TexelRequest& request : chosen) request = slanted_request(trial, shape);
    std::vector<TexelRequest> general = chosen;
    std::vector<TexelRequest> first_quad = {chosen[0]};
    for (Register& axis : first_quad[0].coordinate) {
      for (uint32_t lane = 4; lane < kLanes; ++lane) axis.f[lane] = axis.f[lane % 4];
    }
    call(texture, sampler, sampler.routine_row, SampleOp::kImplicitLod, chosen, 0);
    call(texture, sampler, sampler.routine_row, SampleOp::kImplicitLod, first_quad, 0);
    call(texture, sampler, 0, SampleOp::kImplicitLod, general, 0);

    trial.expect(same_bits(chosen[0], first_quad[0], 0xf), "the first quad alone");
    for (size_t i = 0; i < chosen.size(); ++i) {
      for (uint32_t k = 0; k < 4 * kLanes; ++k) {
        const float one = chosen[i].texel[k / kLanes].f[k % kLanes];
        const float other = general[i].texel[k / kLanes].f[k % kLanes];
        // A place may round to the next subtexel, along each axis.
        trial.expect(std::abs(one - other) <= 2.0F / 256, "value", k, "is", one, "not", other);
      }
    }
  });
}

TEST_CASE("A cube's own routine agrees with the general one, across seams and corners too") {
  run_trials(600, [](Trial& trial) {
    const VkFormat format = trial.among({VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_R16G16_UNORM});
    const Shape shape = any_shape(trial, format, VK_IMAGE_VIEW_TYPE_CUBE_ARRAY);
    const GuardedImage image(trial, shape);
    const Texture texture = image.view(trial.tier);
    Sampler sampler = make_sampler(VK_FILTER_LINEAR, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE);
    sampler.max_anisotropy = trial.among({1.0F, 8.0F});
    raster::prepare_sampler(sampler);

    std::vector<TexelRequest> chosen(1 + trial.below(kMaxBatches), {.mask = kAllLanes});
    for (TexelRequest& request : chosen) {
      const float spread = trial.among({0.01F, 0.3F});
      for (Register& axis : request.coordinate) {
        const float middle = trial.among({-1.0F, 1.0F, trial.fraction()});
        std::ranges::generate(axis.f, [&] { return middle + (trial.fraction() - 0.5F) * spread; });
      }
      fill(request.lod, trial.fraction() * 3);
    }
    std::vector<TexelRequest> general = chosen;
    const uint32_t operands = trial.among({0U, kLod, kBias});
    call(texture, sampler, sampler.routine_row, SampleOp::kGeneral, chosen, operands);
    call(texture, sampler, 0, SampleOp::kGeneral, general, operands);
    for (size_t i = 0; i < chosen.size(); ++i) {
      for (uint32_t k = 0; k < 4 * kLanes; ++k) {
        const float one = chosen[i].texel[k / kLanes].f[k % kLanes];
        const float other = general[i].texel[k / kLanes].f[k % kLanes];
        trial.expect(std::abs(one - other) <= 2.0F / 256, "value", k, "is", one, "not", other);
      }
    }
  });
}

TEST_CASE("The channels that a shader reads do not depend on those that it leaves") {
  run_trials(800, [](Trial& trial) {
    const VkFormat format = trial.among({VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_B8G8R8A8_UNORM,
                                         VK_FORMAT_B8G8R8A8_SRGB, VK_FORMAT_R16G16B16A16_SFLOAT});
    const Shape shape = any_shape(trial, format, VK_IMAGE_VIEW_TYPE_2D);
    const GuardedImage image(trial, shape);
    Texture texture = image.view(trial.tier);
    if (trial.one_in(4)) texture.swizzle.r = VK_COMPONENT_SWIZZLE_A;
    raster::prepare_texture(texture, trial.tier);
    const Sampler sampler = any_sampler(trial, format_info(format));
    const uint32_t read = trial.among({0b0001U, 0b1000U, 0b0111U, trial.below(16)});

    std::vector<TexelRequest> all = {any_request(trial, shape)};
    std::vector<TexelRequest> some = all;
    call(texture, sampler, sampler.routine_row, SampleOp::kExplicitLod, all, kLod);
    call(texture, sampler, sampler.routine_row, SampleOp::kExplicitLod, some,
         kLod | reading_only(read));
    trial.expect(same_bits(all[0], some[0], all[0].mask, read), "channels", read);
  });
}

TEST_CASE("A decoded copy gives the same bits as the blocks") {
  run_trials(600, [](Trial& trial) {
    const VkFormat format = trial.among({VK_FORMAT_BC1_RGB_UNORM_BLOCK, VK_FORMAT_BC3_UNORM_BLOCK,
                                         VK_FORMAT_BC4_SNORM_BLOCK, VK_FORMAT_BC6H_UFLOAT_BLOCK,
                                         VK_FORMAT_BC7_SRGB_BLOCK, VK_FORMAT_EAC_R11_UNORM_BLOCK,
                                         VK_FORMAT_ASTC_10x6_UNORM_BLOCK});
    Shape shape = {format, trial.among({VK_IMAGE_VIEW_TYPE_2D_ARRAY, VK_IMAGE_VIEW_TYPE_3D}),
                   trial.among({16U, 4 + trial.below(40)}), trial.among({16U, 4 + trial.below(40)}),
                   1 + trial.below(3)};
    shape.levels = 1 + trial.below(3);
    const GuardedImage blocks(trial, shape);
    shape.format = raster::decoded_format(format);
    shape.tiled = false;
    const GuardedImage room(trial, shape);
    const Texture plain = blocks.view(trial.tier);
    const Texture decoded = room.view(trial.tier);
    raster::DecodedImage copy({plain.levels, shape.levels}, {decoded.levels, shape.levels});
    Texture with_copy = plain;
    Texture stand_in;
    if (decoded.prepared.vast) return;  // The driver makes no copy so large.
    raster::sample_from_decoded(with_copy, stand_in, copy, 0, 0, trial.tier);

    Sampler sampler = any_sampler(trial, format_info(format));
    sampler.max_anisotropy = trial.among({1.0F, 8.0F});
    raster::prepare_sampler(sampler);
    const bool gathers = shape.type != VK_IMAGE_VIEW_TYPE_3D && trial.one_in(6);
    const SampleOp op = gathers ? SampleOp::kGather : SampleOp::kGeneral;
    const uint32_t operands = gathers ? 0 : trial.among({0U, kLod, kLod | kOffset});
    std::vector<TexelRequest> one = {any_request(trial, shape), slanted_request(trial, shape)};
    std::vector<TexelRequest> other = one;
    call(plain, sampler, sampler.routine_row, op, one, operands);
    call(with_copy, sampler, sampler.routine_row, op, other, operands);
    for (size_t i = 0; i < one.size(); ++i)
      trial.expect(same_bits(one[i], other[i], one[i].mask), "request", i, "operands", operands);
  });
}

TEST_CASE("Compressed blocks give the same bits, near or far from the first") {
  run_trials(200, [](Trial& trial) {
    const VkFormat format =
        trial.among({VK_FORMAT_BC1_RGB_UNORM_BLOCK, VK_FORMAT_BC5_SNORM_BLOCK,
                     VK_FORMAT_BC6H_UFLOAT_BLOCK, VK_FORMAT_BC7_SRGB_BLOCK,
                     VK_FORMAT_ETC2_R8G8B8A8_UNORM_BLOCK, VK_FORMAT_ASTC_10x6_UNORM_BLOCK});
    const Shape shape = {format, VK_IMAGE_VIEW_TYPE_2D_ARRAY, 1 + trial.below(40),
                         1 + trial.below(40), 5};
    const GuardedImage image(trial, shape);
    const Texture whole = image.view(trial.tier);
    Texture last_layer = whole;
    last_layer.levels[0].data = image.at({0, 0, 4});
    last_layer.levels[0].slices = 1;
    raster::prepare_texture(last_layer, trial.tier);

    const Sampler sampler = any_sampler(trial, format_info(format));
    std::vector<TexelRequest> far = {any_request(trial, shape)};
    fill(far[0].coordinate[2], 4);
    std::vector<TexelRequest> near = far;
    call(whole, sampler, sampler.routine_row, SampleOp::kExplicitLod, far, kLod);
    call(last_layer, sampler, sampler.routine_row, SampleOp::kExplicitLod, near, kLod);
    for_each_bit(far[0].mask, [&](uint32_t lane) {
      for (uint32_t c = 0; c < 4; ++c)
        trial.expect(far[0].texel[c].u[lane] == near[0].texel[c].u[lane], "lane", lane);
    });
  });
}

}  // namespace
}  // namespace scoria::test
