// Unwinds a queue's work once its device's interrupt is raised.
#pragma once

#include "common/abi/descriptor.hpp"

namespace scoria::raster {

struct Interrupted {
  const void* owner = nullptr;  // Of the stage that was running, if one was.
};

inline void stop_if_interrupted(const Interrupt& interrupt, const void* owner = nullptr) {
  if (interrupt.raised.load(std::memory_order_relaxed) != 0) [[unlikely]] {
    throw Interrupted{owner};
  }
}

// For just after a shader returns. Queues share the interrupt, so only the thread that made the
// call knows which stage held up its queue.
inline void stop_if_interrupted(const StageResources& resources) {
  stop_if_interrupted(*resources.interrupt, resources.owner);
}

}  // namespace scoria::raster
