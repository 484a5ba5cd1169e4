// Transform feedback.
#pragma once

#include <cstdint>

#include "rasterizer/binning/work.hpp"
#include "rasterizer/geometry/stages/mesh.hpp"

namespace scoria::raster {

// Appends the primitives of a stream to the draw's buffers, as far as they fit in all of them.
// Calls must come in submission order.
void capture_feedback(const QueuedDraw& draw, const Mesh& mesh, uint32_t stream);

}  // namespace scoria::raster
