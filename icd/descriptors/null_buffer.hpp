// The memory behind a null buffer descriptor.
#pragma once

#include <cstddef>

namespace scoria::icd {

// Zeroes, which may be read but not written.
std::byte* null_buffer_address();

// Whether they reach as far as a shader's offsets can, so that loads need no test. They do not in a
// process whose address space is limited.
bool null_buffer_has_every_offset();

}  // namespace scoria::icd
