// VK_EXT_debug_utils: messengers hear what the driver has to say.
#include <cstdio>
#include <string>

#include "common/system/race_detector.hpp"
#include "icd/generated/entry_points.hpp"
#include "icd/instance.hpp"
#include "icd/pipelines/pipeline.hpp"
#include "icd/pipelines/shader_object.hpp"
#include "icd/structures.hpp"

namespace scoria::icd {

void Instance::add_messenger(Messenger* messenger) {
  const std::lock_guard lock(messengers_mutex_);
  messengers_.push_back(messenger);
}

void Instance::remove_messenger(Messenger* messenger) {
  const std::lock_guard lock(messengers_mutex_);
  std::erase(messengers_, messenger);
}

bool Instance::notify(VkDebugUtilsMessageSeverityFlagBitsEXT severity,
                      VkDebugUtilsMessageTypeFlagsEXT types,
                      const VkDebugUtilsMessengerCallbackDataEXT& data) {
  const std::lock_guard lock(messengers_mutex_);
  bool heard = false;
  for (const Messenger* messenger : messengers_) {
    const VkDebugUtilsMessengerCreateInfoEXT& info = messenger->info;
    if ((info.messageSeverity & severity) == 0 || (info.messageType & types) == 0) continue;
    const InsideApplication callback;
    info.pfnUserCallback(severity, types, &data, info.pUserData);
    heard = true;
  }
  return heard;
}

void Instance::report(VkDebugUtilsMessageSeverityFlagBitsEXT severity, std::string_view message) {
  const std::string text(message);
  const VkDebugUtilsMessengerCallbackDataEXT data = {
      .sType = kStructureType<VkDebugUtilsMessengerCallbackDataEXT>,
      .pMessageIdName = "Scoria",
      .pMessage = text.c_str()};
  constexpr VkDebugUtilsMessageTypeFlagsEXT kTypes =
      VK_DEBUG_UTILS_MESSAGE_TYPE_GENERAL_BIT_EXT | VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT;
  if (!notify(severity, kTypes, data)) std::fprintf(stderr, "scoria: %s\n", text.c_str());
}

VkResult api::CreateDebugUtilsMessengerEXT(VkInstance handle,
                                           const VkDebugUtilsMessengerCreateInfoEXT* info,
                                           const VkAllocationCallbacks* callbacks,
                                           VkDebugUtilsMessengerEXT* out) {
  Instance& instance = *Instance::from(handle);
  Messenger::Owner messenger(Messenger::create(instance.allocator().child(callbacks), *info));
  instance.add_messenger(messenger.get());
  *out = messenger.release()->handle();
  return VK_SUCCESS;
}

void api::DestroyDebugUtilsMessengerEXT(VkInstance instance, VkDebugUtilsMessengerEXT messenger,
                                        const VkAllocationCallbacks* callbacks) {
  Instance::from(instance)->remove_messenger(Messenger::from(messenger));
  Messenger::destroy(messenger, callbacks);
}

void api::SubmitDebugUtilsMessageEXT(VkInstance instance,
                                     VkDebugUtilsMessageSeverityFlagBitsEXT severity,
                                     VkDebugUtilsMessageTypeFlagsEXT types,
                                     const VkDebugUtilsMessengerCallbackDataEXT* data) {
  Instance::from(instance)->notify(severity, types, *data);
}

// The name of a pipeline or a shader object is kept for the message of a timeout.
VkResult api::SetDebugUtilsObjectNameEXT(VkDevice, const VkDebugUtilsObjectNameInfoEXT* info) {
  const char* name = info->pObjectName != nullptr ? info->pObjectName : "";
  if (info->objectHandle == 0) return VK_SUCCESS;
  if (info->objectType == VK_OBJECT_TYPE_PIPELINE) {
    Pipeline::from(reinterpret_cast<VkPipeline>(info->objectHandle))->stages().set_name(name);
  } else if (info->objectType == VK_OBJECT_TYPE_SHADER_EXT) {
    ShaderObject::from(reinterpret_cast<VkShaderEXT>(info->objectHandle))->stages.set_name(name);
  }
  return VK_SUCCESS;
}

// Tags and labels are for layers and capture tools, which see them on the way down.
VkResult api::SetDebugUtilsObjectTagEXT(VkDevice, const VkDebugUtilsObjectTagInfoEXT*) {
  return VK_SUCCESS;
}
void api::QueueBeginDebugUtilsLabelEXT(VkQueue, const VkDebugUtilsLabelEXT*) {}
void api::QueueEndDebugUtilsLabelEXT(VkQueue) {}
void api::QueueInsertDebugUtilsLabelEXT(VkQueue, const VkDebugUtilsLabelEXT*) {}
void api::CmdBeginDebugUtilsLabelEXT(VkCommandBuffer, const VkDebugUtilsLabelEXT*) {}
void api::CmdEndDebugUtilsLabelEXT(VkCommandBuffer) {}
void api::CmdInsertDebugUtilsLabelEXT(VkCommandBuffer, const VkDebugUtilsLabelEXT*) {}

}  // namespace scoria::icd
