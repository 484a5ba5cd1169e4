// Traversal, for ray queries and for the rays of pipelines alike.
#pragma once

#include "common/abi/rays.hpp"
#include "rasterizer/simd/tier_dispatch.hpp"

namespace scoria::raster {

// Readies lanes whose `ray` is written.
SCORIA_DECLARE_PER_TIER(void start_query(RayQuery& query, LaneMask lanes))
// Commits opaque triangles, and stops each ray at the next candidate for a shader to decide.
// Each request is for a RayQuery, and candidates[i] gets its lanes that have one.
SCORIA_DECLARE_PER_TIER(void proceed(const RayRequest* requests, uint32_t which,
                                     LaneMask* candidates))
// Those lanes whose candidate still lies on the ray.
SCORIA_DECLARE_PER_TIER(void commit_candidate(RayQuery& query, LaneMask lanes))

// Indexed by RayOp, up to those of pipelines.
SCORIA_DECLARE_PER_TIER(const RayRoutine* query_routines())

}  // namespace scoria::raster
