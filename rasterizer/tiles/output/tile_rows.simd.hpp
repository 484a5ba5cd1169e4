// Between a tile's cells and an attachment in rows.
#pragma once

#include "rasterizer/simd/tier_scope.hpp"
#include "rasterizer/tiles/tile.hpp"

SCORIA_TIER_BEGIN

// Each takes the part of the tile that is in the render area.
void load_rows_of_tile(const Tile& tile, const Surface& surface, const TileTarget& cells);
void store_rows_of_tile(const Tile& tile, const Surface& surface, const TileTarget& cells);
// Gives false, and does nothing, unless that part has the tile's whole width.
bool fill_rows_of_tile(const Tile& tile, const Surface& surface, const ClearPattern& pattern);

SCORIA_TIER_END
