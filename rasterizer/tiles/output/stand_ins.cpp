#include "rasterizer/tiles/output/stand_ins.hpp"

#include <utility>

#include "common/arithmetic.hpp"
#include "rasterizer/tiles/output/cleared_tiles.hpp"
#include "rasterizer/transfer/transfer.hpp"

namespace scoria::raster {
namespace {

Surface multisampled_like(Surface surface, const Pass& pass, AlignedBytes& memory) {
  surface.slices = pass.view_mask != 0 ? std::bit_width(pass.view_mask) : pass.layers;
  surface.samples = static_cast<uint8_t>(pass.least_samples);
  surface.tiled = true;
  surface.row_pitch = divide_up(surface.width, kCellSize) * kLanes * surface.element_bytes;
  surface.sample_pitch = align_up(
      uint64_t{surface.row_pitch} * divide_up(surface.height, kCellSize), sizeof(Register));
  surface.slice_pitch = surface.sample_pitch * surface.samples;
  surface.data = memory.at_least(surface.slice_pitch * surface.slices + kMemoryPaddingBytes);
  return surface;
}

void load_every_sample(Engine engine, const Surface& to, const Surface& from, VkRect2D area) {
  const Box box = Box::of(area) & Box::of({{}, {from.width, from.height}});
  if (box.empty()) return;
  for (uint32_t sample = 0; sample < to.samples; ++sample) {
    Surface picture = to;
    picture.data = to.element(0, 0, 0, sample);
    picture.samples = 1;
    copy_surface(
        engine, {picture, {box.left, box.top, 0}}, {from, {box.left, box.top, 0}},
        {static_cast<uint32_t>(box.width()), static_cast<uint32_t>(box.height()), to.slices});
  }
}

}  // namespace

Pass StandIns::substitute(Engine engine, Pass pass) {
  auto memory = memory_.begin();
  const auto stand_in_for = [&](Attachment& attachment) {
    if (attachment.surface.data == nullptr || attachment.surface.samples != 1) return;
    if (attachment.cleared_tiles != nullptr)
      std::exchange(attachment.cleared_tiles, nullptr)->forget();
    attachment.resolve = attachment.surface;
    attachment.surface = multisampled_like(attachment.resolve, pass, *memory++);
    attachment.store = false;
    if (attachment.load == VK_ATTACHMENT_LOAD_OP_LOAD)
      load_every_sample(engine, attachment.surface, attachment.resolve, pass.area);
  };
  for (Attachment& color : pass.colors) stand_in_for(color);
  stand_in_for(pass.depth);
  stand_in_for(pass.stencil);
  return pass;
}

}  // namespace scoria::raster
