// What rasterizer work runs on. The caller of any such work has denormals flushed.
#pragma once

#include "common/abi/descriptor.hpp"
#include "common/system/tier.hpp"
#include "rasterizer/threads/thread_pool.hpp"

namespace scoria::raster {

struct Engine {
  ThreadPool& pool;
  Tier tier;
  const Interrupt* interrupt = &never_raised;  // Once it is raised, work may throw Interrupted.
};

}  // namespace scoria::raster
