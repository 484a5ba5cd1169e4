// How shaders reach the kernels for cooperative matrices.
//
// A matrix is 16 registers. Each is a row, with an element for each lane, packed at its start.
#pragma once

#include <cstddef>
#include <cstdint>

#include "common/lanes.hpp"

namespace scoria {

inline constexpr uint32_t kMatrixSize = kLanes;

enum class MatrixOp : uint32_t {
  // Each of these is followed by the same for elements of two and of four bytes.
  kLoadRows = 0,
  kLoadColumns = 3,
  kStoreRows = 6,
  kStoreColumns = 9,
  // A times B, plus C. Floats are summed from C on, in the order of A's columns, and rounded to
  // halves only at the end.
  kMultiplyHalves = 12,
  kMultiplyHalvesToFloats,
  kMultiplyFloats,
  kMultiplyBytes,  // To 32 bits. One more if A is signed, and two more if B is.
  kCount = kMultiplyBytes + 4,
};

struct MatrixRequest {
  Register operands[3 * kMatrixSize];
  Register result[kMatrixSize];
};

// A load from null gives zeroes, and a store to it does nothing.
using MatrixRoutine = void (*)(MatrixRequest* request, std::byte* memory, uint32_t stride_bytes);

}  // namespace scoria
