// An imported host pointer is whole pages, with none of the padding of other device memory. Loads
// from a buffer therefore stay on its pages, and an image that may lie there pads itself.
#pragma once

#include <cstdint>

namespace scoria {

inline constexpr uint32_t kPageBytes = 4096;

}  // namespace scoria
