// Source-level debug information, which has no effect on what a module does.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace scoria::validator {

// The module without its NonSemantic.Shader.DebugInfo instructions. Their rules loosen with each
// release, so Debian's SPIRV-Tools rejects most of what a newer glslang writes. Takes any words.
std::vector<uint32_t> strip_debug_info(std::span<const uint32_t> spirv);

}  // namespace scoria::validator
