#include "icd/wsi/wayland/shm_global.hpp"

namespace scoria::icd {
namespace {

// A query must not hang on a compositor that has stalled.
constexpr uint64_t kPatienceNs = 5'000'000'000;

struct ShmFormat {
  VkFormat format;
  uint32_t opaque_code;
  uint32_t alpha_code;
};

constexpr ShmFormat kFormats[] = {
    {VK_FORMAT_B8G8R8A8_SRGB, WL_SHM_FORMAT_XRGB8888, WL_SHM_FORMAT_ARGB8888},
    {VK_FORMAT_B8G8R8A8_UNORM, WL_SHM_FORMAT_XRGB8888, WL_SHM_FORMAT_ARGB8888},
    {VK_FORMAT_R8G8B8A8_SRGB, WL_SHM_FORMAT_XBGR8888, WL_SHM_FORMAT_ABGR8888},
    {VK_FORMAT_R8G8B8A8_UNORM, WL_SHM_FORMAT_XBGR8888, WL_SHM_FORMAT_ABGR8888},
    {VK_FORMAT_A2R10G10B10_UNORM_PACK32, WL_SHM_FORMAT_XRGB2101010, WL_SHM_FORMAT_ARGB2101010},
    {VK_FORMAT_A2B10G10R10_UNORM_PACK32, WL_SHM_FORMAT_XBGR2101010, WL_SHM_FORMAT_ABGR2101010},
    {VK_FORMAT_R5G6B5_UNORM_PACK16, WL_SHM_FORMAT_RGB565, WL_SHM_FORMAT_RGB565},
};

}  // namespace

ShmGlobal::ShmGlobal(wl_display* display)
    : queue_(display),
      registry_(own_proxy(request_object(queue_.wrap(display), WL_DISPLAY_GET_REGISTRY,
                                         wayland().registry_interface))) {
  static constexpr wl_registry_listener kListener = {
      .global = [](void* self, wl_registry*, uint32_t name, const char* interface,
                   uint32_t) { static_cast<ShmGlobal*>(self)->add_global(name, interface); },
      .global_remove = [](void*, wl_registry*, uint32_t) {}};
  listen(registry_, kListener, this);
}

bool ShmGlobal::find() {
  // The first answer follows the globals, and the second the formats of the one that was bound.
  const Deadline deadline(kPatienceNs);
  is_listed_ = is_listed_ || (queue_.round_trip(deadline) && queue_.round_trip(deadline));
  // Nobody dispatches this queue again, so the events of later globals would pile up.
  if (is_listed_) registry_.reset();
  return is_listed_ && shm_ != nullptr;
}

void ShmGlobal::add_global(uint32_t name, std::string_view interface) {
  constexpr uint32_t kVersion = 1;
  static constexpr wl_shm_listener kListener = {.format = [](void* self, wl_shm*, uint32_t code) {
    static_cast<ShmGlobal*>(self)->add_format(code);
  }};
  const wl_interface* wanted = wayland().shm_interface;
  if (interface != wanted->name || shm_ != nullptr) return;
  wl_proxy* bound = wayland().proxy_marshal_constructor_versioned(
      registry_.get(), WL_REGISTRY_BIND, wanted, kVersion, name, wanted->name, kVersion, nullptr);
  if (bound == nullptr) return;
  shm_ = own_proxy(bound);
  listen(shm_, kListener, this);
  // Every compositor has these, whether or not it says so.
  add_format(WL_SHM_FORMAT_XRGB8888);
  add_format(WL_SHM_FORMAT_ARGB8888);
}

void ShmGlobal::add_format(uint32_t code) {
  static_assert(std::size(kFormats) <= decltype(has_alpha_)().size());
  for (size_t row = 0; row < std::size(kFormats); ++row) {
    if (code == kFormats[row].opaque_code) has_opaque_[row] = true;
    if (code == kFormats[row].alpha_code) has_alpha_[row] = true;
  }
}

// A surface's formats must each serve all of its alpha modes.
std::vector<VkFormat> ShmGlobal::formats() const {
  std::vector<VkFormat> formats;
  for (size_t row = 0; row < std::size(kFormats); ++row) {
    if (has_opaque_[row] && has_alpha_[row]) formats.push_back(kFormats[row].format);
  }
  return formats;
}

std::optional<uint32_t> ShmGlobal::code_of(VkFormat format, bool opaque) const {
  for (size_t row = 0; row < std::size(kFormats); ++row) {
    if (kFormats[row].format == format && (opaque ? has_opaque_ : has_alpha_)[row]) {
      return opaque ? kFormats[row].opaque_code : kFormats[row].alpha_code;
    }
  }
  return std::nullopt;
}

}  // namespace scoria::icd
