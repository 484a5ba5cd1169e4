#include "rasterizer/preconditions.hpp"

#include <bit>

#include "common/arithmetic.hpp"

namespace scoria::raster {
namespace {

bool is_sample_count(uint32_t count) { return std::has_single_bit(count) && count <= kMaxSamples; }

VkExtent3D elements_of(const Surface& surface) {
  const FormatInfo& info = format_info(surface.format);
  return {divide_up(surface.width, info.block_width), divide_up(surface.height, info.block_height),
          surface.slices};
}

void assert_attachable(const Attachment& attachment, VkImageAspectFlags aspect, uint32_t layers) {
  const Surface& surface = attachment.surface;
  if (surface.data == nullptr) return;
  assert_sound(surface);
  SCORIA_ASSERT(format_info(surface.format).aspects == aspect);
  SCORIA_ASSERT(std::has_single_bit(surface.element_bytes) &&
                !format_info(surface.format).compressed);
  SCORIA_ASSERT(layers <= surface.slices);
  SCORIA_ASSERT(surface.samples == 1 || surface.sample_pitch % sizeof(Register) == 0);

  const Surface& resolve = attachment.resolve;
  if (resolve.data == nullptr) return;
  assert_sound(resolve);
  SCORIA_ASSERT(resolve.samples == 1 && resolve.element_bytes == surface.element_bytes);
  SCORIA_ASSERT(layers <= resolve.slices);
}

}  // namespace

void assert_sound(const Surface& surface) {
  if (!kAssertions) return;
  SCORIA_ASSERT(surface.data != nullptr);
  SCORIA_ASSERT(surface.element_bytes != 0 &&
                surface.element_bytes == format_info(surface.format).block_bytes);
  SCORIA_ASSERT(is_sample_count(surface.samples));

  const VkExtent3D elements = elements_of(surface);
  const uint32_t cell = surface.tiled ? kCellSize : 1;
  const uint64_t row_bytes =
      uint64_t{align_up(elements.width, cell)} * cell * surface.element_bytes;
  const uint64_t picture_bytes = uint64_t{surface.row_pitch} * divide_up(elements.height, cell);
  SCORIA_ASSERT(elements.height <= cell || surface.row_pitch >= row_bytes);
  SCORIA_ASSERT(surface.samples == 1 || surface.sample_pitch >= picture_bytes);
  SCORIA_ASSERT(surface.slices == 1 || surface.slice_pitch >= picture_bytes * surface.samples);
  if (!surface.tiled) return;
  SCORIA_ASSERT(surface.width <= kMaxImageSize && surface.height <= kMaxImageSize);
  // Sampling counts a row of cells in cells.
  SCORIA_ASSERT(!std::has_single_bit(surface.element_bytes) ||
                surface.row_pitch % (kLanes * surface.element_bytes) == 0);
}

void assert_within(const SurfacePoint& point, VkExtent3D elements) {
  if (!kAssertions) return;
  assert_sound(point.surface);
  const FormatInfo& info = format_info(point.surface.format);
  const VkOffset3D at = point.offset;
  const VkExtent3D whole = elements_of(point.surface);
  SCORIA_ASSERT(at.x >= 0 && at.y >= 0 && at.z >= 0);
  SCORIA_ASSERT(at.x % info.block_width == 0 && at.y % info.block_height == 0);
  SCORIA_ASSERT(at.x / info.block_width + int64_t{elements.width} <= whole.width);
  SCORIA_ASSERT(at.y / info.block_height + int64_t{elements.height} <= whole.height);
  SCORIA_ASSERT(at.z + int64_t{elements.depth} <= whole.depth);
}

void assert_sound(const Texture& texture) {
  if (!kAssertions) return;
  SCORIA_ASSERT(texture.level_count >= 1 && texture.level_count <= kMaxMipLevels);
  const Surface& base = texture.levels[0];
  SCORIA_ASSERT(base.slices >= 1 && base.slices <= kMaxImageLayers);
  for (const Surface& level : std::span(texture.levels, texture.level_count)) {
    assert_sound(level);
    SCORIA_ASSERT(level.format == base.format && level.tiled == base.tiled &&
                  level.data >= base.data);
  }
}

void assert_sound(const Pass& pass) {
  if (!kAssertions) return;
  SCORIA_ASSERT(pass.area.offset.x >= 0 && pass.area.offset.y >= 0);
  SCORIA_ASSERT(pass.view_mask >> kMaxViews == 0 && pass.layers <= kMaxImageLayers);
  const uint32_t layers = pass.view_mask != 0 ? std::bit_width(pass.view_mask) : pass.layers;
  for (const Attachment& color : pass.colors)
    assert_attachable(color, VK_IMAGE_ASPECT_COLOR_BIT, layers);
  assert_attachable(pass.depth, VK_IMAGE_ASPECT_DEPTH_BIT, layers);
  assert_attachable(pass.stencil, VK_IMAGE_ASPECT_STENCIL_BIT, layers);
}

void assert_sound(const Draw& draw) {
  if (!kAssertions) return;
  SCORIA_ASSERT(draw.state != nullptr && draw.resources != nullptr);
  const GraphicsState& state = *draw.state;
  SCORIA_ASSERT((state.stages[kVertexStage] == nullptr) == state.has_meshes());
  SCORIA_ASSERT((state.stages[kControlStage] == nullptr) ==
                (state.stages[kEvaluationStage] == nullptr));
  SCORIA_ASSERT(state.viewports.size() == state.scissors.size() &&
                state.viewports.size() <= kMaxViewports);
  SCORIA_ASSERT(is_sample_count(state.multisample.samples));
  SCORIA_ASSERT(state.raster.stream < kMaxStreams);
  SCORIA_ASSERT(draw.indices.index_bytes <= 2 || draw.indices.index_bytes == 4);
  SCORIA_ASSERT(draw.indices.count == 0 || draw.indices.data != nullptr);
  if (draw.vertex_input == nullptr) return;
  for (const VertexAttribute& attribute : draw.vertex_input->attributes) {
    SCORIA_ASSERT(attribute.format == VK_FORMAT_UNDEFINED ||
                  attribute.binding < draw.vertex_input->bindings.size());
    SCORIA_ASSERT(format_info(attribute.format).block_bytes <= 16);
  }
}

}  // namespace scoria::raster
