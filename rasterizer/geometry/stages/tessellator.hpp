// The fixed-function tessellator.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "common/abi/stage_binary.hpp"

namespace scoria::raster {

struct TessellationMode {
  TessDomain domain = TessDomain::kTriangles;
  TessSpacing spacing = TessSpacing::kEqual;
  TessWinding winding = TessWinding::kCounterClockwise;
  bool point_mode = false;
  bool lower_left_origin = false;
};

struct TessellatedPatch {
  std::vector<std::array<float, 3>> points;  // Values of TessCoord, each once.
  std::vector<uint16_t> indices;             // A list of points, lines or triangles.
};

// Replaces the contents of `patch`, and leaves it empty if the levels discard the patch.
void tessellate(const TessellationMode& mode, const std::array<float, 4>& outer_levels,
                const std::array<float, 2>& inner_levels, TessellatedPatch& patch);

}  // namespace scoria::raster
