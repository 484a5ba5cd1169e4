// Copies, clears, blits and resolves of any box, against scalar models.
#include <cfloat>
#include <numeric>

#include "rasterizer/transfer/transfer.hpp"
#include "tests/properties/guarded_image.hpp"
#include "tests/properties/models.hpp"
#include "tests/rasterizer/stand_ins.hpp"
#include "tests/support/catch.hpp"

namespace scoria::test {
namespace {

// Those that have a path of their own come up more often. E5B9G9R9 has no model.
VkFormat any_format(Trial& trial, const std::vector<VkFormat>& formats) {
  const VkFormat format = trial.one_in(3)
                              ? trial.among({VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_B8G8R8A8_UNORM,
                                             VK_FORMAT_R32G32B32A32_SFLOAT})
                              : trial.among(formats);
  return format == VK_FORMAT_E5B9G9R9_UFLOAT_PACK32 ? any_format(trial, formats) : format;
}

// A box, in an image that is at least as large.
struct Region {
  Region(Trial& trial, VkFormat format, VkExtent3D extent, uint8_t samples = 1,
         bool at_corner = false)
      : extent(extent),
        offset(any_offset(trial, extent, at_corner)),
        image(trial, any_shape(trial, format, samples)) {
    trial.note("with a box at", offset.x, offset.y, offset.z, "sized", extent.width, extent.height,
               extent.depth);
  }

  static VkOffset3D any_offset(Trial& trial, VkExtent3D extent, bool at_corner) {
    const auto along = [&](uint32_t size) {
      return at_corner
                 ? 0
                 : std::min<int32_t>(trial.among({0, 0, 1, 2, 3, 4, 7}), kMaxImageSize - size);
    };
    return {along(extent.width), along(extent.height), trial.between(0, 2)};
  }

  Shape any_shape(Trial& trial, VkFormat format, uint8_t samples) const {
    const auto around = [&](uint32_t end) {
      return std::min(end + trial.among({0U, 0U, 1U, 5U}), kMaxImageSize);
    };
    return {format,
            VK_IMAGE_VIEW_TYPE_2D_ARRAY,
            around(offset.x + extent.width),
            around(offset.y + extent.height),
            offset.z + extent.depth,
            1,
            samples,
            samples > 1 || !trial.one_in(3)};
  }

  raster::SurfacePoint corner() const { return {image.level(), offset}; }
  Place place(Place inner) const {
    return {inner.x + offset.x, inner.y + offset.y, inner.slice + offset.z, inner.sample};
  }

  // Calls check(place, place within the box), and expects the rest of the image to be as it was.
  void check_box(Trial& trial, const std::function<void(Place, Place)>& check) const {
    image.for_each_place([&](Place place) {
      const Place inner = {place.x - offset.x, place.y - offset.y, place.slice - offset.z,
                           place.sample};
      if (inner.x < extent.width && inner.y < extent.height && inner.slice < extent.depth)
        return check(place, inner);
      trial.expect(image.is_unchanged(place), place, "is outside, but changed");
    });
  }

  void check_texel(Trial& trial, Place place, const Filtered& values) const {
    const Rgba got = image.texel(place);
    for (uint32_t c = 0; c < 4; ++c) {
      if (!values[c]) continue;
      const Range expected = once_stored(format_info(image.level().format), c, *values[c]);
      trial.expect(expected.contains(got[c]), place, "channel", c, "is", got[c], "not", expected);
    }
  }

  VkExtent3D extent;
  VkOffset3D offset;
  GuardedImage image;
};

VkExtent3D any_extent(Trial& trial, uint32_t usual_most, uint32_t largest = kMaxImageSize) {
  const VkExtent2D size = any_size(trial, usual_most, largest);
  return {size.width, size.height,
          std::max(size.width, size.height) > usual_most ? 1 : 1 + trial.below(2)};
}

raster::Pass pass_over(const Region& region, const raster::Attachment& attachment) {
  raster::Pass pass = {
      .area = {{region.offset.x, region.offset.y}, {region.extent.width, region.extent.height}},
      .layers = region.extent.depth};
  const VkImageAspectFlags aspect = format_info(attachment.surface.format).aspects;
  (aspect == VK_IMAGE_ASPECT_DEPTH_BIT     ? pass.depth
   : aspect == VK_IMAGE_ASPECT_STENCIL_BIT ? pass.stencil
                                           : pass.colors[0]) = attachment;
  return pass;
}

Surface layers_of(const Region& region) {
  Surface surface = region.image.level();
  surface.data = surface.element(0, 0, region.offset.z);
  surface.slices = region.extent.depth;
  return surface;
}

std::vector<VkFormat> attachment_formats() {
  std::vector<VkFormat> formats = formats_with(VK_FORMAT_FEATURE_2_COLOR_ATTACHMENT_BIT);
  for (int i = 0; i < 4; ++i) {
    formats.insert(formats.end(), {VK_FORMAT_D16_UNORM, VK_FORMAT_X8_D24_UNORM_PACK32,
                                   VK_FORMAT_D32_SFLOAT, VK_FORMAT_S8_UINT});
  }
  return formats;
}

TEST_CASE("Copies keep every bit, between any boxes and layouts") {
  const std::vector<VkFormat> formats = formats_with(VK_FORMAT_FEATURE_2_TRANSFER_SRC_BIT);
  raster::ThreadPool pool(2);
  run_trials(300, [&](Trial& trial) {
    const VkFormat format = trial.among(formats);
    const VkExtent3D extent = any_extent(trial, 30);
    const auto samples = trial.among<uint8_t>({1, 1, 1, 4});
    const Region from(trial, format, extent, samples);
    const Region to(trial, format, extent, samples);
    raster::copy_surface({pool, trial.tier}, to.corner(), from.corner(), extent);
    to.check_box(trial, [&](Place place, Place inner) {
      trial.expect(std::memcmp(to.image.at(place), from.image.at(from.place(inner)),
                               format_info(format).block_bytes) == 0,
                   place, "differs");
    });
  });
}

TEST_CASE("Clears store their value, by a transfer and in a pass") {
  const std::vector<VkFormat> any = formats_with(VK_FORMAT_FEATURE_2_TRANSFER_DST_BIT);
  const std::vector<VkFormat> attachments = attachment_formats();
  raster::ThreadPool pool(2);
  run_trials(300, [&](Trial& trial) {
    const bool in_pass = trial.one_in(2);
    const VkFormat format = any_format(trial, in_pass ? attachments : any);
    const FormatInfo& info = format_info(format);
    const VkExtent3D extent = any_extent(trial, in_pass ? 72 : 24);
    const Region region(trial, format, extent, trial.among<uint8_t>({1, 1, 1, 4}));
    VkClearColorValue value = trial.color(info);
    if (in_pass) {
      raster::testing::render(
          pass_over(region, {layers_of(region), VK_ATTACHMENT_LOAD_OP_CLEAR, true, value}), {}, 1,
          trial.tier);
    } else {
      raster::clear_surface({pool, trial.tier}, region.corner(), extent, value);
    }

    if (format == VK_FORMAT_S8_UINT) value.uint32[0] &= 0xff;
    Filtered expected;
    for (uint32_t c = 0; c < 4; ++c) expected[c] = Range::around(channel_of(info, value, c));
    const Place first = region.place({});
    region.check_texel(trial, first, expected);
    region.check_box(trial, [&](Place place, Place) {
      trial.expect(
          std::memcmp(region.image.at(place), region.image.at(first), info.block_bytes) == 0, place,
          "differs");
    });
  });
}

raster::BlitBox blit_box(const Region& region, uint32_t flips) {
  const VkOffset3D low = region.offset;
  const Place high = region.place({region.extent.width, region.extent.height, region.extent.depth});
  raster::BlitBox box = {region.image.level(),
                         {low,
                          {static_cast<int32_t>(high.x), static_cast<int32_t>(high.y),
                           static_cast<int32_t>(high.slice)}}};
  if ((flips & 1) != 0) std::swap(box.corners[0].x, box.corners[1].x);
  if ((flips & 2) != 0) std::swap(box.corners[0].y, box.corners[1].y);
  return box;
}

TEST_CASE("Blits filter as the model does, whether they copy, halve or scale") {
  const std::vector<VkFormat> formats = formats_with(VK_FORMAT_FEATURE_2_BLIT_DST_BIT);
  raster::ThreadPool pool(2);
  run_trials(300, [&](Trial& trial) {
    const VkFormat format = any_format(trial, formats);
    const auto converts = [](VkFormat each) {
      return !format_info(each).is_integer() &&
             format_info(each).aspects == VK_IMAGE_ASPECT_COLOR_BIT;
    };
    const VkFormat other = trial.one_in(2) ? format : any_format(trial, formats);
    const VkFilter filter =
        converts(format) && !trial.one_in(3) ? VK_FILTER_LINEAR : VK_FILTER_NEAREST;
    const uint32_t scale = trial.among({0U, 0U, 1U, 2U});  // Zero for any.
    const VkExtent3D extent = any_extent(trial, 14, kMaxImageSize / 16);
    const VkExtent3D source_extent =
        scale == 0 ? any_extent(trial, 20)
                   : VkExtent3D{extent.width * scale, extent.height * scale, extent.depth};
    const Region from(trial, format, source_extent, 1, scale == 2);
    const Region to(trial, converts(format) && converts(other) ? other : format, extent, 1,
                    scale == 2);
    const uint32_t flips = trial.one_in(2) ? 0 : trial.below(4);
    const uint32_t source_flips = trial.one_in(2) ? flips : trial.below(4);
    trial.note("filter", filter, "flips", flips, source_flips);
    raster::blit_surface({pool, trial.tier}, blit_box(to, flips), blit_box(from, source_flips),
                         filter);

    const Sampler sampler = make_sampler(filter, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE);
    const auto position = [&](uint32_t axis, uint32_t inner, double size, double source_size,
                              double start) {
      const double share = (inner + 0.5) / size;
      return Position{
          start + source_size * (((flips ^ source_flips) >> axis & 1) != 0 ? 1 - share : share),
          (start + source_size) * 0x1p-22};
    };
    to.check_box(trial, [&](Place place, Place inner) {
      to.check_texel(
          trial, place,
          filter_level(from.image.level(), sampler, filter,
                       {position(0, inner.x, extent.width, source_extent.width, from.offset.x),
                        position(1, inner.y, extent.height, source_extent.height, from.offset.y),
                        position(2, inner.slice, extent.depth, source_extent.depth, from.offset.z)},
                       true));
    });
  });
}

Filtered model_resolve(const GuardedImage& image, Place place, VkResolveModeFlagBits mode) {
  const FormatInfo& info = format_info(image.level().format);
  const uint32_t count = image.level().samples;
  Filtered result;
  for (uint32_t c = 0; c < 4; ++c) {
    std::vector<double> values;
    for (place.sample = 0; place.sample < count; ++place.sample)
      values.push_back(image.texel(place)[c]);
    const auto [least, most] = std::ranges::minmax(values);
    double value = mode == VK_RESOLVE_MODE_MIN_BIT   ? least
                   : mode == VK_RESOLVE_MODE_MAX_BIT ? most
                                                     : values[0];
    if (mode == VK_RESOLVE_MODE_AVERAGE_BIT)
      value = std::reduce(values.begin(), values.end()) / count;
    const double largest = std::max(most, -least);
    result[c] = Range::around(
        value, mode == VK_RESOLVE_MODE_AVERAGE_BIT ? 2 * decoding_error(info, largest) : 0);
    if (std::isfinite(value))
      result[c] = {std::max<double>(result[c]->low, -FLT_MAX),
                   std::min<double>(result[c]->high, FLT_MAX)};
  }
  return result;
}

TEST_CASE("Resolves combine samples as the model does, by a transfer and in a pass") {
  const std::vector<VkFormat> formats = attachment_formats();
  raster::ThreadPool pool(2);
  run_trials(300, [&](Trial& trial) {
    const VkFormat format = any_format(trial, formats);
    const FormatInfo& info = format_info(format);
    VkResolveModeFlagBits mode =
        info.is_integer() ? VK_RESOLVE_MODE_SAMPLE_ZERO_BIT : VK_RESOLVE_MODE_AVERAGE_BIT;
    if (info.aspects != VK_IMAGE_ASPECT_COLOR_BIT)
      mode = trial.among({mode, VK_RESOLVE_MODE_MIN_BIT, VK_RESOLVE_MODE_MAX_BIT});
    const bool in_pass = trial.one_in(2);
    const VkExtent3D extent = any_extent(trial, 24, kMaxImageSize / 8);
    const Region from(trial, format, extent, 2U << trial.below(3), in_pass);
    const Region to(trial, format, extent, 1, in_pass);
    trial.note("mode", mode, in_pass ? "in a pass" : "by a transfer");
    // Most pixels of a real picture have equal samples, and so do whole cells.
    const uint32_t equal_rows = trial.below(extent.height + 1);
    from.image.for_each_place([&](Place place) {
      if (place.sample == 0 || (place.y >= equal_rows && trial.one_in(2))) return;
      std::memcpy(from.image.at(place), from.image.at({place.x, place.y, place.slice}),
                  info.block_bytes);
    });

    if (in_pass) {
      raster::testing::render(
          pass_over(from,
                    {.surface = layers_of(from), .resolve_mode = mode, .resolve = layers_of(to)}),
          {}, 1, trial.tier);
    } else {
      raster::resolve_surface({pool, trial.tier}, to.corner(), from.corner(), extent, mode);
    }
    to.check_box(trial, [&](Place place, Place inner) {
      to.check_texel(trial, place, model_resolve(from.image, from.place(inner), mode));
    });
  });
}

}  // namespace
}  // namespace scoria::test
