// Four bits of a TexelRoutine's operands name the channels that the shader never reads. A routine
// may leave those unwritten.
#pragma once

#include <cstdint>

namespace scoria::texel_operand {

inline constexpr uint32_t kUnreadChannelsShift = 10;

// `read` has a bit for each channel.
constexpr uint32_t reading_only(uint32_t read) { return (~read & 0xf) << kUnreadChannelsShift; }
constexpr uint32_t channels_read(uint32_t operands) {
  return ~operands >> kUnreadChannelsShift & 0xf;
}

}  // namespace scoria::texel_operand
