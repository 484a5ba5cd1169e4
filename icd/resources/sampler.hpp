// Samplers and YCbCr conversions.
#pragma once

#include "common/abi/texture.hpp"
#include "icd/object.hpp"

namespace scoria::icd {

struct SamplerObject : Object<SamplerObject, VkSampler> {
  SamplerObject(const HostAllocator& allocator, const VkSamplerCreateInfo& info);

  Sampler state;
};

// A sampler and its view must name equal conversions, so only the view's is read.
struct YcbcrConversionObject : Object<YcbcrConversionObject, VkSamplerYcbcrConversion> {
  YcbcrConversionObject(const HostAllocator& allocator,
                        const VkSamplerYcbcrConversionCreateInfo& info);

  YcbcrConversion state;
};

}  // namespace scoria::icd
