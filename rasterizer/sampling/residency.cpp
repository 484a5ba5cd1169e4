#include "rasterizer/sampling/residency.hpp"

#include <utility>

#include "common/arithmetic.hpp"

namespace scoria::raster {
namespace {

void write_resident(const Texture* texture, const Sampler*, TexelRequest* requests, uint32_t which,
                    uint32_t operands) {
  for_each_bit(which, [&](uint32_t i) {
    requests[i].mask &= ~find_absent_texels(*texture, requests[i], operands);
  });
  texture->prepared.sparse->write(texture, nullptr, requests, which, operands);
}

void locate_resident(const Texture* texture, const Sampler*, TexelRequest* requests, uint32_t which,
                     uint32_t operands) {
  texture->prepared.sparse->locate(texture, nullptr, requests, which, operands);
  for_each_bit(which, [&](uint32_t i) {
    for_each_bit(find_absent_texels(*texture, requests[i], operands),
                 [&](uint32_t lane) { requests[i].texel[0].u[lane] = ~0U; });
  });
}

}  // namespace

bool is_resident(const Texture& texture, uint32_t level, uint32_t x, uint32_t y, uint32_t slice) {
  const SparseView& view = *texture.prepared.sparse;
  const FormatInfo& format = *texture.prepared.stored;
  if (format.compressed) {
    x /= format.block_width;
    y /= format.block_height;
  }
  const BlockGrid& grid = view.levels[level];
  return grid.is_bound[grid.index_of(x, y, view.first_slice + slice)].load(
      std::memory_order_relaxed);
}

LaneMask find_absent_texels(const Texture& texture, const TexelRequest& request,
                            uint32_t operands) {
  LaneMask absent = 0;
  for_each_bit(request.mask, [&](uint32_t lane) {
    const uint32_t level = (operands & texel_operand::kLod) != 0 ? request.lod.u[lane] : 0;
    if (level >= texture.level_count) return;
    const Surface& surface = texture.levels[level];
    const uint32_t x = request.coordinate[0].u[lane];
    const uint32_t y = request.coordinate[1].u[lane];
    const uint32_t slice = request.coordinate[2].u[lane];
    if (x >= surface.width || y >= surface.height || slice >= surface.slices) return;
    absent |= LaneMask{!is_resident(texture, level, x, y, slice)} << lane;
  });
  return absent;
}

void make_sparse(Texture& texture, SparseView& view) {
  view.write = std::exchange(texture.write, write_resident);
  view.locate = std::exchange(texture.locate, locate_resident);
  texture.prepared.sparse = &view;
}

}  // namespace scoria::raster
