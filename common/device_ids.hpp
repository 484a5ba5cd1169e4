// How the device names itself, in its properties and in pipeline cache headers.
#pragma once

#include <cstdint>

namespace scoria {

// PCI never assigns this vendor ID, so it is no other driver's.
inline constexpr uint32_t kVendorId = 0xffff;
inline constexpr uint32_t kDeviceId = 0x5c0a;

}  // namespace scoria
