// Small integer helpers.
#pragma once

#include <algorithm>
#include <cstdint>
#include <type_traits>

namespace scoria {

template <class T>
constexpr T divide_up(T value, std::type_identity_t<T> divisor) {
  return (value + divisor - 1) / divisor;
}

template <class T>
constexpr T align_up(T value, std::type_identity_t<T> alignment) {
  return divide_up(value, alignment) * alignment;
}

constexpr uint32_t mip_size(uint32_t size, uint32_t level) { return std::max(size >> level, 1U); }

}  // namespace scoria
