// A texel descriptor points to a Texture. Descriptor buffers have no buffer view to hold one, so
// the device keeps it until the memory behind it is freed.
#pragma once

#include <map>
#include <mutex>
#include <span>

#include "common/abi/texture.hpp"
#include "common/system/tier.hpp"

namespace scoria::icd {

class TexelTextures {
 public:
  // The same one for the same arguments.
  const Texture& find(std::span<std::byte> range, VkFormat format, Tier tier);
  void forget(std::span<std::byte> memory);

 private:
  using Key = std::tuple<std::byte*, size_t, VkFormat>;

  std::mutex mutex_;
  std::map<Key, Texture> textures_;
};

}  // namespace scoria::icd
