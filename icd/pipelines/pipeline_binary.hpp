// A pipeline has a binary for each stage. Its data is the stage's cache entry, and its key the
// entry's key.
#pragma once

#include <memory>

#include "icd/object.hpp"
#include "icd/stages/live_stage.hpp"

namespace scoria::icd {

struct PipelineBinary : Object<PipelineBinary, VkPipelineBinaryKHR> {
  PipelineBinary(const HostAllocator& allocator, std::shared_ptr<const LiveStage> finished)
      : Object(allocator), stage(std::move(finished)) {}

  std::shared_ptr<const LiveStage> stage;  // It has its machine code.
};

}  // namespace scoria::icd
