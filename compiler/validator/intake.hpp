// One linear pass that refuses what would cost the validator or the compiler unbounded time or
// stack, and what no Vulkan device can run.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>

namespace scoria::validator {

// SPIR-V's universal limit (section 2.17).
inline constexpr uint32_t kMaxIdBound = 0x3fffff;
// Our own. A type counts its members' members, and an array counts one element.
inline constexpr uint32_t kMaxTypeDepth = 16'383;
inline constexpr uint64_t kMaxTypeParts = uint64_t{1} << 20;
inline constexpr uint64_t kMaxInlinedInstructions = uint64_t{1} << 22;

// The reason to refuse the module, if there is one.
std::optional<std::string> check_intake(std::span<const uint32_t> spirv);

}  // namespace scoria::validator
