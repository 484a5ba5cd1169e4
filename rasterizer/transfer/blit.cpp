// Blits and resolves, which filter. A blit is a sampling routine feeding a codec.
#include <cstdlib>

#include "rasterizer/preconditions.hpp"
#include "rasterizer/sampling/prepare.hpp"
#include "rasterizer/transfer/cell_kernels.hpp"

namespace scoria::raster {
namespace {

constexpr size_t kFilteredTexelCost = 32;

constexpr int32_t VkOffset3D::* kAxes[3] = {&VkOffset3D::x, &VkOffset3D::y, &VkOffset3D::z};

// Negative where the box is flipped.
int32_t length(const BlitBox& box, uint32_t axis) {
  return box.corners[1].*kAxes[axis] - box.corners[0].*kAxes[axis];
}

SurfacePoint lowest_corner(const BlitBox& box) {
  SurfacePoint point = {box.surface};
  for (const auto axis : kAxes) {
    point.offset.*axis = std::min(box.corners[0].*axis, box.corners[1].*axis);
  }
  return point;
}

VkExtent3D extent_of(const BlitBox& box) {
  const auto size = [&](uint32_t axis) {
    return static_cast<uint32_t>(std::abs(length(box, axis)));
  };
  return {size(0), size(1), size(2)};
}

bool is_scaled_by(int32_t factor, const BlitBox& destination, const BlitBox& source) {
  return length(source, 0) == factor * length(destination, 0) &&
         length(source, 1) == factor * length(destination, 1) &&
         length(source, 2) == length(destination, 2);
}

// As when making the next mip level of a texture of even size.
bool halves_bytes(const BlitBox& destination, const BlitBox& source) {
  const VkOffset3D to = lowest_corner(destination).offset;
  const VkOffset3D from = lowest_corner(source).offset;
  return is_scaled_by(2, destination, source) && (to.x | to.y | from.x | from.y) == 0 &&
         !destination.surface.tiled && !source.surface.tiled &&
         is_unorm_bytes(format_info(source.surface.format));
}

BlitSource describe_source(Tier tier, const BlitBox& destination, const BlitBox& source,
                           VkFilter filter) {
  BlitSource described;
  for (uint32_t axis = 0; axis < 3; ++axis) {
    described.axes[axis] = {
        static_cast<float>(destination.corners[0].*kAxes[axis]),
        static_cast<float>(source.corners[0].*kAxes[axis]),
        static_cast<float>(length(source, axis)) / static_cast<float>(length(destination, axis))};
  }
  // Slices that map one to one are layers, whose centres are at whole numbers.
  const bool layered = std::abs(length(source, 2)) == std::abs(length(destination, 2));
  if (layered) described.axes[2].source_origin -= 0.5F;
  described.texture.type = layered ? VK_IMAGE_VIEW_TYPE_2D_ARRAY : VK_IMAGE_VIEW_TYPE_3D;
  described.texture.level_count = 1;
  described.texture.levels[0] = source.surface;
  prepare_texture(described.texture, tier);

  described.sampler.mag_filter = filter;
  described.sampler.min_filter = filter;
  std::fill_n(described.sampler.address_modes, 3, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE);
  described.sampler.unnormalized = true;
  prepare_sampler(described.sampler);
  return described;
}

// Texels that are only moved pass unconverted, which is quicker and keeps every bit of a depth.
void reinterpret_as_bits(Surface& surface) {
  switch (surface.element_bytes) {
    case 1: surface.format = VK_FORMAT_R8_UINT; break;
    case 2: surface.format = VK_FORMAT_R16_UINT; break;
    case 4: surface.format = VK_FORMAT_R32_SFLOAT; break;
    default: break;
  }
}

}  // namespace

void blit_surface(Engine engine, const BlitBox& destination, const BlitBox& source,
                  VkFilter filter) {
  const VkExtent3D extent = extent_of(destination);
  if (extent.width == 0 || extent.height == 0 || extent.depth == 0) return;
  assert_within(lowest_corner(destination), extent);
  assert_sound(source.surface);
  SCORIA_ASSERT(destination.surface.samples == 1 && source.surface.samples == 1);
  const bool same_format = destination.surface.format == source.surface.format;
  if (same_format && is_scaled_by(1, destination, source)) {
    return copy_surface(engine, lowest_corner(destination), lowest_corner(source), extent);
  }

  BlitBox to = destination;
  BlitBox from = source;
  if (same_format && filter == VK_FILTER_NEAREST) {
    reinterpret_as_bits(to.surface);
    reinterpret_as_bits(from.surface);
  }
  const ElementBox box = box_at(lowest_corner(to), extent);
  const Codec codec = find_codec(to.surface.format, engine.tier);
  if (same_format && filter == VK_FILTER_LINEAR && halves_bytes(to, from)) {
    const uint32_t slice_shift = lowest_corner(from).offset.z - box.z.begin;
    return for_each_cell_row(engine, box, 16, [&](Interval rows, uint32_t slice) {
      const auto halve = SCORIA_FOR_TIER(engine.tier, halve_band);
      halve({to.surface, codec, box.x, rows, slice}, from.surface, slice + slice_shift);
    });
  }
  const BlitSource described = describe_source(engine.tier, to, from, filter);
  for_each_cell_row(engine, box, kFilteredTexelCost, [&](Interval rows, uint32_t slice) {
    SCORIA_FOR_TIER(engine.tier, blit_band)({to.surface, codec, box.x, rows, slice}, described);
  });
}

void resolve_surface(Engine engine, const SurfacePoint& destination, const SurfacePoint& source,
                     VkExtent3D extent, VkResolveModeFlagBits mode) {
  assert_within(destination, extent);
  assert_within(source, extent);
  SCORIA_ASSERT(destination.surface.samples == 1 && source.surface.samples > 1);
  const Codec codec = find_codec(destination.surface.format, engine.tier);
  if (mode == VK_RESOLVE_MODE_SAMPLE_ZERO_BIT ||
      (mode == VK_RESOLVE_MODE_AVERAGE_BIT && codec.info->is_integer())) {
    SurfacePoint first_sample = source;
    first_sample.surface.samples = 1;
    return copy_surface(engine, destination, first_sample, extent);
  }
  const ElementBox box = box_at(destination, extent);
  const ResolveSource from = {
      source.surface,
      {source.offset.x - destination.offset.x, source.offset.y - destination.offset.y,
       source.offset.z - destination.offset.z},
      mode};
  for_each_cell_row(engine, box, kFilteredTexelCost, [&](Interval rows, uint32_t slice) {
    const auto resolve = SCORIA_FOR_TIER(engine.tier, resolve_band);
    resolve({destination.surface, codec, box.x, rows, slice}, from);
  });
}

}  // namespace scoria::raster
