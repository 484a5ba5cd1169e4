#pragma once

#include <unistd.h>

#include <cstddef>
#include <cstdint>

namespace scoria {

// The smallest page of any system. An imported host pointer is whole ones, with none of the padding
// of other device memory. Loads from a buffer therefore stay on its pages, and an image that may
// lie there pads itself.
inline constexpr uint32_t kPageBytes = 4096;

// For mapping memory. On AArch64 it may be 16 or 64 KiB.
inline size_t system_page_bytes() { return static_cast<size_t>(getpagesize()); }

}  // namespace scoria
