// Reading and filling the API's chains and arrays.
#pragma once

#include <vulkan/vulkan_core.h>

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <iterator>

#include "icd/generated/structure_types.hpp"

namespace scoria::icd {

// The structure of type T in a pNext chain, or null. Unknown structures are skipped.
template <class T>
T* find_in_chain(void* chain) {
  for (auto* next = static_cast<VkBaseOutStructure*>(chain); next != nullptr; next = next->pNext) {
    if (next->sType == kStructureType<T>) return reinterpret_cast<T*>(next);
  }
  return nullptr;
}

template <class T>
const T* find_in_chain(const void* chain) {
  return find_in_chain<T>(const_cast<void*>(chain));
}

// The two-call idiom: gives the count if `out` is null, and else calls fill(out[i], items[i]).
template <class Items, class Out, class Fill>
VkResult enumerate(const Items& items, uint32_t* count, Out* out, Fill fill) {
  const auto available = static_cast<uint32_t>(std::size(items));
  *count = out == nullptr ? available : std::min(*count, available);
  for (uint32_t i = 0; out != nullptr && i < *count; ++i) fill(out[i], std::data(items)[i]);
  return *count < available ? VK_INCOMPLETE : VK_SUCCESS;
}

template <class Items, class Out>
VkResult enumerate(const Items& items, uint32_t* count, Out* out) {
  return enumerate(items, count, out, [](Out& to, const Out& from) { to = from; });
}

// For the application's data, which need not be aligned.
template <class T>
T read_as(const void* data) {
  T value;
  std::memcpy(&value, data, sizeof value);
  return value;
}

// Device addresses are those of the host.
inline std::byte* host_address(VkDeviceAddress address) {
  return reinterpret_cast<std::byte*>(address);
}

}  // namespace scoria::icd
