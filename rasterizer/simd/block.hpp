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

// Block `index` of the 32- or 64-bit pieces at address(0), address(1)...
template <class Piece, class Address>
inline Block load_block_of(Address address, uint32_t index) {
  const auto piece = [&](uint32_t i) {
    return load_block<Piece>(address(index * sizeof(Block) / sizeof(Piece) + i));
  };
  if constexpr (sizeof(Piece) == 8) {
    return reinterpret_cast<Block>(LongBlock{piece(0), piece(1)});
  } else {
    return Block{piece(0), piece(1), piece(2), piece(3)};
  }
}

template <class B>
inline void store_block(void* destination, B block) {
  std::memcpy(destination, &block, sizeof block);
}

}  // namespace scoria::raster
