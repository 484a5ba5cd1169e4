#include "rasterizer/tiles/output/targets.simd.hpp"

#include "rasterizer/texels/resolving.simd.hpp"
#include "rasterizer/tiles/output/texel_access.simd.hpp"
#include "rasterizer/transfer/transfer.hpp"

SCORIA_TIER_BEGIN
namespace {

// Calls visit(cell, lanes) for the cells of a box.
template <class Visit>
SCORIA_INLINE void for_each_cell(const Box& box, Visit visit) {
  const Box cells = box >> 2;
  const bool all_whole = (box.left | box.top | (box.right + 1) | (box.bottom + 1)) % 4 == 0;
  for (auto row = static_cast<uint32_t>(cells.top); row <= static_cast<uint32_t>(cells.bottom);
       ++row) {
    for (auto column = static_cast<uint32_t>(cells.left);
         column <= static_cast<uint32_t>(cells.right); ++column) {
      visit(row * kTileCellsAcross + column,
            all_whole ? kAllLanes : lanes_in_box(box, column, row));
    }
  }
}

[[gnu::noinline]] void copy_cell(uint32_t texel_bytes, std::byte* destination,
                                 const std::byte* source, LaneMask mask) {
  store_cell(texel_bytes, load_texels(texel_bytes, source), destination, mask);
}

uint32_t sample_lines(const Surface& surface, uint64_t sample_pitch) {
  return surface.samples > 1 ? sample_pitch / sizeof(Register) : 0;
}

TileTarget in_place(const Tile& tile, const Surface& surface) {
  return {surface.element(static_cast<uint32_t>(tile.x), static_cast<uint32_t>(tile.y), tile.layer),
          surface.row_pitch, sample_lines(surface, surface.sample_pitch), surface.element_bytes};
}

enum class Direction { kLoad, kStore };

void copy_untiled(const Tile& tile, const Surface& surface, const TileTarget& cells,
                  Direction direction) {
  const Box box = tile.part_of(tile.pass->area);
  if (box.empty()) return;
  const SurfacePoint outer = {
      surface, {tile.x + box.left, tile.y + box.top, static_cast<int32_t>(tile.layer)}};
  const SurfacePoint inner = {{.data = cells.data,
                               .sample_pitch = cells.sample_pitch(),
                               .row_pitch = cells.row_pitch,
                               .element_bytes = surface.element_bytes,
                               .samples = surface.samples,
                               .tiled = true},
                              {box.left, box.top, 0}};
  const VkExtent2D extent = {static_cast<uint32_t>(box.right - box.left + 1),
                             static_cast<uint32_t>(box.bottom - box.top + 1)};
  direction == Direction::kLoad ? copy_rectangle(inner, outer, extent)
                                : copy_rectangle(outer, inner, extent);
}

SCORIA_INLINE bool samples_are_equal(const TileTarget& source, uint32_t samples, uint32_t cell) {
  const uint32_t cell_bytes = source.texel_bytes * kLanes;
  if (cell_bytes < sizeof(Register)) return false;
  U32 differences = 0U;
  for (uint32_t offset = 0; offset < cell_bytes; offset += sizeof(Register)) {
    const U32 first = U32::load(source.cell(cell, 0) + offset);
    for (uint32_t s = 1; s < samples; ++s) {
      differences = differences | (first ^ U32::load(source.cell(cell, s) + offset));
    }
  }
  return !any(differences != 0U);
}

void resolve_by_codec(const Target& target, const TileTarget& source, uint32_t cell,
                      std::byte* destination, LaneMask mask) {
  const Codec& codec = target.resolve_codec;
  Register samples[kMaxSamples][4];
  for (uint32_t s = 0; s < target.surface.samples; ++s)
    codec.load(*codec.info, source.cell(cell, s), samples[s]);
  resolve_samples(target.resolve_mode, *codec.info, target.surface.samples, samples);
  codec.store(*codec.info, destination, samples[0], mask);
}

}  // namespace

void clear_target(const Tile& tile, uint32_t target, const Box& box, const ClearPattern& pattern) {
  const TileTarget texels = tile.targets[target];
  const uint32_t samples = tile.pass->targets[target].surface.samples;
  const F32 repeated = load_quads(&pattern, &pattern, &pattern, &pattern);
  Register whole_cell[4];
  for (Register& part : whole_cell) repeated.store(part);

  const uint32_t cell_bytes = texels.texel_bytes * kLanes;
  const bool whole_rows = box.width() == kTileSize && (box.top | (box.bottom + 1)) % 4 == 0;
  for (uint32_t sample = 0; sample < samples; ++sample) {
    if (whole_rows) {
      for (int32_t row = box.top / 4; row <= box.bottom / 4; ++row) {
        auto* part = reinterpret_cast<Register*>(
            texels.cell(static_cast<uint32_t>(row) * kTileCellsAcross, sample));
        for (uint32_t i = 0; i < cell_bytes / 4; ++i) repeated.store(part + i);
      }
      continue;
    }
    for_each_cell(box, [&](uint32_t cell, LaneMask mask) {
      copy_cell(texels.texel_bytes, texels.cell(cell, sample),
                reinterpret_cast<const std::byte*>(whole_cell), mask);
    });
  }
}

void store_lanes_now(const Tile& tile, uint32_t target, const Placement& place, Coverage coverage) {
  const Surface& surface = tile.pass->targets[target].surface;
  if (surface.tiled) return;
  for_each_bit(lanes_of_any_sample(coverage), [&](uint32_t lane) {
    const uint32_t pixel =
        place.form == Placement::Form::kCell ? place.cell * kLanes + lane : place.pixels->u[lane];
    const uint32_t cell = pixel / kLanes;
    const uint32_t x = cell % kTileCellsAcross * kCellSize + ((pixel & 1) | (pixel >> 1 & 2));
    const uint32_t y = cell / kTileCellsAcross * kCellSize + ((pixel >> 1 & 1) | (pixel >> 2 & 2));
    std::memcpy(surface.element(tile.x + x, tile.y + y, tile.layer),
                tile.targets[target].cell(cell, 0) + pixel % kLanes * surface.element_bytes,
                surface.element_bytes);
  });
}

TileTarget TileTargets::own_memory(uint32_t index, const Surface& surface) {
  // The odd cache line keeps the samples of a cell out of one another's cache set.
  const uint32_t row_pitch = kTileCellsAcross * kLanes * surface.element_bytes;
  const uint32_t sample_pitch = kTileCellsAcross * row_pitch + 5 * sizeof(Register);
  return {memory_[index].at_least(size_t{sample_pitch} * surface.samples), row_pitch,
          sample_lines(surface, sample_pitch), surface.element_bytes};
}

void TileTargets::open(Tile& tile, const TileVisit& visit, bool has_primitives) {
  opened_ = 0;
  for_each_bit(tile.pass->target_mask, [&](uint32_t index) {
    const Target& target = tile.pass->targets[index];
    const bool clears = visit.is_first && target.load == VK_ATTACHMENT_LOAD_OP_CLEAR;
    const bool loads = !visit.is_first || target.load == VK_ATTACHMENT_LOAD_OP_LOAD;
    const bool stores = !visit.is_last || target.store;
    const bool resolves = visit.is_last && target.resolve_mode != VK_RESOLVE_MODE_NONE;
    if (!has_primitives && !resolves && !(clears && stores)) return;

    opened_ |= 1U << index;
    const bool draws_in_place = target.surface.tiled && (loads || stores);
    tile.targets[index] =
        draws_in_place ? in_place(tile, target.surface) : own_memory(index, target.surface);
    if (clears) {
      clear_target(tile, index, tile.part_of(tile.pass->area), target.clear_pattern);
    } else if (!target.surface.tiled) {
      copy_untiled(tile, target.surface, tile.targets[index], Direction::kLoad);
    }
  });
}

void TileTargets::close(const Tile& tile, const TileVisit& visit) {
  for_each_bit(opened_, [&](uint32_t index) {
    const Target& target = tile.pass->targets[index];
    if (visit.is_last && target.resolve_mode != VK_RESOLVE_MODE_NONE) resolve(tile, index);
    if (!target.surface.tiled && (!visit.is_last || target.store)) {
      copy_untiled(tile, target.surface, tile.targets[index], Direction::kStore);
    }
  });
}

void TileTargets::resolve(const Tile& tile, uint32_t index) {
  const Target& target = tile.pass->targets[index];
  const TileTarget source = tile.targets[index];
  const TileTarget destination = target.resolve.tiled ? in_place(tile, target.resolve)
                                                      : own_memory(kTargetCount, target.resolve);
  const FormatInfo& format = *target.resolve_codec.info;
  const uint32_t samples = target.surface.samples;
  const bool averages = target.resolve_mode == VK_RESOLVE_MODE_AVERAGE_BIT;
  const bool takes_first = target.resolve_mode == VK_RESOLVE_MODE_SAMPLE_ZERO_BIT || samples == 1 ||
                           (averages && format.is_integer());
  const bool averages_bytes = averages && format.numeric == Numeric::kUnorm &&
                              format.block_bytes == 4 && format.channels[0].size_bits == 8;

  for_each_cell(tile.part_of(tile.pass->area), [&](uint32_t cell, LaneMask mask) {
    std::byte* texels = destination.cell(cell, 0);
    if (averages_bytes) {
      const U32 average = average_bytes(samples, [&](uint32_t s) { return source.cell(cell, s); });
      store_cell(4, {{average, 0U, 0U, 0U}}, texels, mask);
    } else if (takes_first || samples_are_equal(source, samples, cell)) {
      copy_cell(source.texel_bytes, texels, source.cell(cell, 0), mask);
    } else {
      resolve_by_codec(target, source, cell, texels, mask);
    }
  });
  if (!target.resolve.tiled) copy_untiled(tile, target.resolve, destination, Direction::kStore);
}

SCORIA_TIER_END
