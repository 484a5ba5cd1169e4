#pragma once

// Whether this is a cross build, whose tests run under qemu-user.
#ifdef TEST_EMULATED
inline constexpr bool kEmulated = true;
#else
inline constexpr bool kEmulated = false;
#endif
