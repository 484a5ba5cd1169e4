// A compositor's wl_shm, and the formats that it takes.
#pragma once

#include <vulkan/vulkan_core.h>

#include <bitset>
#include <optional>
#include <string_view>
#include <vector>

#include "icd/wsi/wayland/event_queue.hpp"

namespace scoria::icd {

// One thread at a time may use it.
class ShmGlobal {
 public:
  explicit ShmGlobal(wl_display* display);

  // Waits for the compositor to list what it has, and tells whether wl_shm is among it. If the
  // compositor does not answer, a later call waits again. Throws Error.
  bool find();

  // These need find() to have succeeded.
  wl_proxy* proxy() const { return shm_.get(); }
  std::vector<VkFormat> formats() const;
  // The wl_shm_format for images of a Vulkan format.
  std::optional<uint32_t> code_of(VkFormat format, bool opaque) const;

 private:
  void add_global(uint32_t name, std::string_view interface);
  void add_format(uint32_t code);

  EventQueue queue_;
  Proxy registry_;
  Proxy shm_;
  bool is_listed_ = false;
  // By row of the format table.
  std::bitset<8> has_opaque_;
  std::bitset<8> has_alpha_;
};

}  // namespace scoria::icd
