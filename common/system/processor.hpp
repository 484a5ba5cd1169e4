// What scalar code needs of the processor's architecture. Both headers define the same names.
#pragma once

#ifdef __aarch64__
#include "common/system/processor/aarch64.hpp"  // IWYU pragma: export
#else
#include "common/system/processor/x86.hpp"  // IWYU pragma: export
#endif
