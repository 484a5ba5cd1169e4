// The extensions that an instance or a device has enabled.
#pragma once

#include <vulkan/vulkan_core.h>

#include <algorithm>
#include <bitset>
#include <span>
#include <string_view>

#include "icd/error.hpp"

namespace scoria::icd {

class ExtensionSet {
 public:
  ExtensionSet(std::span<const VkExtensionProperties> supported, std::span<const char* const> names)
      : supported_(supported) {
    for (const char* name : names) {
      if (index_of(name) == supported_.size()) throw Error{VK_ERROR_EXTENSION_NOT_PRESENT};
      enabled_.set(index_of(name));
    }
  }

  bool contains(std::string_view name) const { return enabled_.test(index_of(name)); }

 private:
  size_t index_of(std::string_view name) const {
    const auto named = [&](const auto& extension) { return name == extension.extensionName; };
    return std::ranges::find_if(supported_, named) - supported_.begin();
  }

  std::span<const VkExtensionProperties> supported_;
  std::bitset<256> enabled_;
};

}  // namespace scoria::icd
