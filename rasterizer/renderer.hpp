// Renders passes: geometry and binning on all threads, then a tile to a thread.
#pragma once

#include <vulkan/vulkan_core.h>

#include <array>
#include <cstdint>
#include <memory>

#include "common/abi/surface.hpp"
#include "common/limits.hpp"
#include "rasterizer/draw.hpp"
#include "rasterizer/engine.hpp"

namespace scoria::raster {

class ClearedTiles;

struct Attachment {
  Surface surface;  // From the first layer; its data is null for an unused attachment.
  VkAttachmentLoadOp load = VK_ATTACHMENT_LOAD_OP_LOAD;  // Load, clear or don't care.
  bool store = true;  // If not, what memory holds in the render area afterwards is undefined.
  VkClearColorValue clear = {};  // Depth is float32[0], and stencil is uint32[0].
  VkResolveModeFlagBits resolve_mode = VK_RESOLVE_MODE_NONE;
  Surface resolve;
  bool resolves_encoded = false;  // sRGB is averaged as it is stored.
  // If given, all that writes to the surface but such an attachment must make it forget.
  ClearedTiles* cleared_tiles = nullptr;
  uint32_t first_layer = 0;  // Of those that `cleared_tiles` knows.
};

// Colors are any format with the attachment feature. Depth is D16_UNORM, X8_D24_UNORM_PACK32
// or D32_SFLOAT, and stencil is S8_UINT. Each may be tiled or not.
struct Pass {
  VkRect2D area = {};
  uint32_t layers = 1;
  uint32_t view_mask = 0;  // If not zero, draws and clears go to these layers.
  // An attachment of one sample is drawn with this many, and is its own resolve attachment.
  uint32_t least_samples = 1;
  bool unrestricted_depth = false;  // Depths that are stored as floats may leave the range 0 to 1.
  std::array<Attachment, kMaxColorAttachments> colors;
  Attachment depth;
  Attachment stencil;
};

struct AttachmentClear {
  VkImageAspectFlagBits aspect = VK_IMAGE_ASPECT_COLOR_BIT;
  uint32_t color_index = 0;
  VkClearColorValue value = {};
  VkClearRect rect = {};
};

// One for each queue. Work is deferred, in order, until its memory bound, flush() or end().
// Any call may throw std::bad_alloc, after which begin() starts afresh.
class Renderer {
 public:
  explicit Renderer(Engine engine);
  ~Renderer();

  void begin(const Pass& pass);
  void draw(const Draw& draw);
  void clear(const AttachmentClear& clear);
  // Finishes the work so far: attachments (stored or not), side effects and counters are in memory.
  void flush();
  // Finishes the work, and resolves.
  void end();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace scoria::raster
