// Four words in one register, on any processor and outside the kernels too.
#pragma once

#include <cstdint>
#include <cstring>

namespace scoria::raster {

using Block = int32_t __attribute__((vector_size(16)));
using FloatBlock = float __attribute__((vector_size(16)));
using ByteBlock = uint8_t __attribute__((vector_size(16)));
using HalfBlock = uint16_t __attribute__((vector_size(16)));
using LongBlock = int64_t __attribute__((vector_size(16)));

template <class B = Block>
inline B load_block(const void* source) {
  B block;
  std::memcpy(&block, source, sizeof block);
  return block;
}

template <class B>
inline void store_block(void* destination, B block) {
  std::memcpy(destination, &block, sizeof block);
}

}  // namespace scoria::raster
