// spirv-val's checks of control flow take time that grows with the square of a function's blocks,
// and with the cube of their nesting. The compiler makes its own, in linear time.
#pragma once

#include <cstdint>
#include <vector>

namespace scoria::validator {

// Joins the blocks of each function that has very many, or nests them deeply, into one. All its
// other instructions can then be checked as usual.
void straighten_long_functions(std::vector<uint32_t>& spirv);

}  // namespace scoria::validator
