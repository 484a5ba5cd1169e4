// The kernels for cooperative matrices.
#pragma once

#include "common/abi/matrices.hpp"
#include "rasterizer/simd/tier_dispatch.hpp"

namespace scoria::raster {

// Indexed by MatrixOp.
SCORIA_DECLARE_PER_TIER(const MatrixRoutine* matrix_routines())

}  // namespace scoria::raster
