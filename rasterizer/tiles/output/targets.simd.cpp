#include "rasterizer/tiles/output/targets.simd.hpp"

#include "rasterizer/texels/resolving.simd.hpp"
#include "rasterizer/tiles/output/texel_access.simd.hpp"
#include "rasterizer/tiles/output/tile_rows.simd.hpp"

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

void TileTargets::begin(Tile& tile, const TileVisit& visit) {
  tile_ = &tile;
  visit_ = visit;
  opened_ = written_ = 0;
}

ClearedTiles::Record* TileTargets::record_of(const Target& target) const {
  if (target.era == 0) return nullptr;
  return &target.cleared_tiles->record(visit_.column, visit_.row,
                                       target.first_layer + visit_.layer);
}

void TileTargets::clear_attachment(uint32_t index) {
  const Target& target = tile_->pass->targets[index];
  const Surface& surface = target.surface;
  const ClearPattern& pattern = target.clear_pattern;
  ClearedTiles::Record* record = record_of(target);
  if (record != nullptr && record->era == target.era &&
      std::memcmp(&record->pattern, &pattern, sizeof pattern) == 0) {
    return;
  }
  const Box box = tile_->part_of(tile_->pass->area);
  if (record != nullptr) {
    const Box all = tile_->part_of(Box::of({{}, {surface.width, surface.height}}));
    *record = {pattern, box.area() == all.area() ? target.era : 0};
  }
  if (!surface.tiled && fill_rows_of_tile(*tile_, surface, pattern)) return;
  tile_->targets[index] = surface.tiled ? in_place(*tile_, surface) : own_memory(index, surface);
  clear_target(*tile_, index, box, pattern);
  if (!surface.tiled) store_rows_of_tile(*tile_, surface, tile_->targets[index]);
}

void TileTargets::open_one(uint32_t index, bool is_overdrawn) {
  const Target& target = tile_->pass->targets[index];
  opened_ |= 1U << index;
  if (is_drawn_in_place(target)) {
    tile_->targets[index] = in_place(*tile_, target.surface);
    if (clears(target) && !is_overdrawn) clear_attachment(index);
    return;
  }
  const TileTarget& own = tile_->targets[index] = own_memory(index, target.surface);
  if (is_overdrawn) return;
  const ClearedTiles::Record* record = record_of(target);
  const Box box = tile_->part_of(tile_->pass->area);
  if (clears(target)) {
    clear_target(*tile_, index, box, target.clear_pattern);
  } else if (!target.surface.tiled && record != nullptr && record->era == target.era) {
    clear_target(*tile_, index, box, record->pattern);
  } else if (!target.surface.tiled) {
    load_rows_of_tile(*tile_, target.surface, own);
  }
}

void TileTargets::end() {
  for_each_bit(tile_->pass->target_mask, [&](uint32_t index) {
    const Target& target = tile_->pass->targets[index];
    if (visit_.is_last && target.resolve_mode != VK_RESOLVE_MODE_NONE) {
      open(1U << index);
      resolve(*tile_, index);
    }
    const bool in_place = is_drawn_in_place(target);
    if (!in_place && !stores(target)) return;
    if ((written_ >> index & 1) == 0) {
      if (clears(target) && !(in_place && are_open(1U << index))) clear_attachment(index);
      return;
    }
    if (!in_place) store_rows_of_tile(*tile_, target.surface, tile_->targets[index]);
    if (ClearedTiles::Record* record = record_of(target)) record->era = 0;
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
  if (!target.resolve.tiled) store_rows_of_tile(tile, target.resolve, destination);
}

SCORIA_TIER_END
