#include "icd/resources/sampler.hpp"

#include "icd/device.hpp"
#include "icd/generated/entry_points.hpp"
#include "icd/structures.hpp"
#include "rasterizer/sampling/prepare.hpp"

namespace scoria::icd {
namespace {

VkClearColorValue border_color(const VkSamplerCreateInfo& info) {
  const auto* custom = find_in_chain<VkSamplerCustomBorderColorCreateInfoEXT>(info.pNext);
  switch (info.borderColor) {
    case VK_BORDER_COLOR_FLOAT_OPAQUE_BLACK: return {.float32 = {0, 0, 0, 1}};
    case VK_BORDER_COLOR_INT_OPAQUE_BLACK: return {.int32 = {0, 0, 0, 1}};
    case VK_BORDER_COLOR_FLOAT_OPAQUE_WHITE: return {.float32 = {1, 1, 1, 1}};
    case VK_BORDER_COLOR_INT_OPAQUE_WHITE: return {.int32 = {1, 1, 1, 1}};
    case VK_BORDER_COLOR_FLOAT_CUSTOM_EXT:
    case VK_BORDER_COLOR_INT_CUSTOM_EXT:
      return custom != nullptr ? custom->customBorderColor : VkClearColorValue{};
    default: return {};
  }
}

}  // namespace

SamplerObject::SamplerObject(const HostAllocator& allocator, const VkSamplerCreateInfo& info)
    : Object(allocator) {
  state.mag_filter = info.magFilter;
  state.min_filter = info.minFilter;
  state.mipmap_mode = info.mipmapMode;
  state.address_modes[0] = info.addressModeU;
  state.address_modes[1] = info.addressModeV;
  state.address_modes[2] = info.addressModeW;
  if (const auto* reduction = find_in_chain<VkSamplerReductionModeCreateInfo>(info.pNext)) {
    state.reduction = reduction->reductionMode;
  }
  if (info.compareEnable) state.compare_op = info.compareOp;
  state.lod_bias = info.mipLodBias;
  state.min_lod = info.minLod;
  state.max_lod = info.maxLod;
  if (info.anisotropyEnable) state.max_anisotropy = info.maxAnisotropy;
  state.border_color = border_color(info);
  state.unnormalized = info.unnormalizedCoordinates;
  state.seamless_cube = (info.flags & VK_SAMPLER_CREATE_NON_SEAMLESS_CUBE_MAP_BIT_EXT) == 0;
  raster::prepare_sampler(state);
}

YcbcrConversionObject::YcbcrConversionObject(const HostAllocator& allocator,
                                             const VkSamplerYcbcrConversionCreateInfo& info)
    : Object(allocator),
      state{info.format,        info.ycbcrModel,    info.ycbcrRange,  info.components,
            info.xChromaOffset, info.yChromaOffset, info.chromaFilter} {}

VkResult api::CreateSampler(VkDevice device, const VkSamplerCreateInfo* info,
                            const VkAllocationCallbacks* callbacks, VkSampler* sampler) {
  return SamplerObject::create_handle(sampler, object_allocator(device, callbacks), *info);
}

void api::DestroySampler(VkDevice, VkSampler sampler, const VkAllocationCallbacks* callbacks) {
  SamplerObject::destroy(sampler, callbacks);
}

VkResult api::CreateSamplerYcbcrConversion(VkDevice device,
                                           const VkSamplerYcbcrConversionCreateInfo* info,
                                           const VkAllocationCallbacks* callbacks,
                                           VkSamplerYcbcrConversion* conversion) {
  return YcbcrConversionObject::create_handle(conversion, object_allocator(device, callbacks),
                                              *info);
}

void api::DestroySamplerYcbcrConversion(VkDevice, VkSamplerYcbcrConversion conversion,
                                        const VkAllocationCallbacks* callbacks) {
  YcbcrConversionObject::destroy(conversion, callbacks);
}

}  // namespace scoria::icd
