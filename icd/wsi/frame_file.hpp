// SCORIA_FRAMES: presented frames as PNG files.
#pragma once

#include <string>

#include "common/abi/surface.hpp"

namespace scoria::icd {

// Writes pixels of any surface format to the next free frame-NNNNNN.png of the folder, which is
// made if need be. Returns what went wrong, or nothing.
std::string save_frame(const std::string& folder, const Surface& frame);

}  // namespace scoria::icd
