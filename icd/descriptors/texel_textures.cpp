#include "icd/descriptors/texel_textures.hpp"

#include "icd/resources/buffer.hpp"

namespace scoria::icd {

const Texture& TexelTextures::find(std::span<std::byte> range, VkFormat format, Tier tier) {
  const std::lock_guard lock(mutex_);
  const Key key = {range.data(), range.size(), format};
  const auto found = textures_.find(key);
  if (found != textures_.end()) return found->second;
  return textures_.emplace(key, texel_texture(range, format, tier)).first->second;
}

void TexelTextures::forget(std::span<std::byte> memory) {
  const std::lock_guard lock(mutex_);
  const auto first_from = [&](std::byte* address) {
    return textures_.lower_bound({address, 0, VK_FORMAT_UNDEFINED});
  };
  textures_.erase(first_from(memory.data()), first_from(memory.data() + memory.size()));
}

}  // namespace scoria::icd
