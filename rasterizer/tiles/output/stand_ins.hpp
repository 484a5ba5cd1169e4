// Multisampled rendering to single-sampled attachments. Each gets a multisampled stand-in, which is
// loaded from it and resolved to it.
#pragma once

#include "rasterizer/binning/arena.hpp"
#include "rasterizer/renderer.hpp"

namespace scoria::raster {

class StandIns {
 public:
  // The result is valid until the next call.
  Pass substitute(Engine engine, Pass pass);

 private:
  std::array<AlignedBytes, kMaxColorAttachments + 2> memory_;
};

}  // namespace scoria::raster
