// Commands that write to an image without drawing its tiles.
#pragma once

#include "icd/commands/command_buffer.hpp"
#include "icd/resources/image.hpp"

namespace scoria::icd {

inline void record_write(CommandBuffer& commands, const Image& image) {
  if (image.cleared_tiles(VK_IMAGE_ASPECT_COLOR_BIT) == nullptr) return;
  commands.record([&image](Executor&) { image.forget_cleared_tiles(); });
}

inline void record_write(VkCommandBuffer commands, VkImage image) {
  record_write(*CommandBuffer::from(commands), *Image::from(image));
}

}  // namespace scoria::icd
