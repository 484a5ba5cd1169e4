// The loader's interface, and the look-up of commands.
#include "icd/dispatch.hpp"

#include <algorithm>
#include <new>

#include "icd/device.hpp"
#include "icd/error.hpp"
#include "icd/generated/entry_points.hpp"

namespace scoria::icd {
namespace {

const EntryPoint* find_entry_point(const char* name) {
  if (name == nullptr) return nullptr;
  const auto found = std::ranges::lower_bound(entry_points(), name, {}, &EntryPoint::name);
  return found != entry_points().end() && found->name == name ? &*found : nullptr;
}

}  // namespace

VkResult current_error() {
  try {
    throw;
  } catch (const Error& error) {
    return error.result;
  } catch (const std::bad_alloc&) {
    return VK_ERROR_OUT_OF_HOST_MEMORY;
  } catch (...) {
    return VK_ERROR_UNKNOWN;
  }
}

PFN_vkVoidFunction api::GetInstanceProcAddr(VkInstance instance, const char* name) {
  const EntryPoint* entry = find_entry_point(name);
  if (entry == nullptr) return nullptr;
  const bool needs_instance =
      entry->level != CommandLevel::kGlobal && entry->name != "vkGetInstanceProcAddr";
  return instance != VK_NULL_HANDLE || !needs_instance ? entry->function : nullptr;
}

PFN_vkVoidFunction api::GetDeviceProcAddr(VkDevice device, const char* name) {
  const EntryPoint* entry = find_entry_point(name);
  if (entry == nullptr || entry->level != CommandLevel::kDevice) return nullptr;
  // Only with maintenance5 must a program not find what is newer than it asked for.
  const Device& owner = *Device::from(device);
  if (owner.features().maintenance5 &&
      entry->core_version > owner.physical().instance.api_version())
    return nullptr;
  const bool enabled =
      entry->extensions[0].empty() || std::ranges::any_of(entry->extensions, [&](auto extension) {
        return owner.has_extension(extension);
      });
  return enabled ? entry->function : nullptr;
}

}  // namespace scoria::icd

#define SCORIA_EXPORT extern "C" __attribute__((visibility("default")))

SCORIA_EXPORT VkResult vk_icdNegotiateLoaderICDInterfaceVersion(uint32_t* version) {
  constexpr uint32_t kNewestInterface = 5;
  *version = std::min(*version, kNewestInterface);
  return VK_SUCCESS;
}

SCORIA_EXPORT PFN_vkVoidFunction vk_icdGetInstanceProcAddr(VkInstance instance, const char* name) {
  return scoria::icd::api::GetInstanceProcAddr(instance, name);
}

SCORIA_EXPORT PFN_vkVoidFunction vk_icdGetPhysicalDeviceProcAddr(VkInstance, const char* name) {
  using namespace scoria::icd;
  const EntryPoint* entry = find_entry_point(name);
  return entry != nullptr && entry->level == CommandLevel::kPhysicalDevice ? entry->function
                                                                           : nullptr;
}
