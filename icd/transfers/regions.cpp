#include "icd/transfers/regions.hpp"

#include "common/arithmetic.hpp"

namespace scoria::icd {

void SurfaceCopy::run(raster::Engine engine) const {
  raster::copy_surface(engine, to, from, extent);
  refresh();
}

VkExtent3D SurfaceCopy::written_extent() const {
  const FormatInfo& source = format_info(from.surface.format);
  const FormatInfo& written = format_info(to.surface.format);
  return {divide_up(extent.width, source.block_width) * written.block_width,
          divide_up(extent.height, source.block_height) * written.block_height, extent.depth};
}

void SurfaceCopy::refresh() const {
  if (decoded != nullptr) decoded->refresh(level, to.offset, written_extent());
}

SurfaceCopy plan_copy(VkImage image, const PackedRegion& region, Towards towards) {
  const ImageSide side = {*Image::from(image), region.layers};
  const VkExtent3D extent = side.extent(region.extent);
  const raster::SurfacePoint in_image = side.point(side.layers.aspectMask, region.offset);
  const FormatInfo& element = format_info(in_image.surface.format);
  const uint32_t width = region.row_length != 0 ? region.row_length : extent.width;
  const uint32_t height = region.image_height != 0 ? region.image_height : extent.height;
  const uint32_t row_pitch = divide_up(width, element.block_width) * element.block_bytes;
  const Surface packed = {
      .data = region.memory,
      .slice_pitch = uint64_t{row_pitch} * divide_up(height, element.block_height),
      .row_pitch = row_pitch,
      .width = width,
      .height = height,
      .slices = extent.depth,
      .format = in_image.surface.format,
      .element_bytes = element.block_bytes};
  if (towards == Towards::kMemory) return {{packed}, in_image, extent};
  return {in_image, {packed}, extent, side.image.decoded(), side.layers.mipLevel};
}

}  // namespace scoria::icd
