// The pipelines or shader objects that generated commands choose from.
#pragma once

#include "icd/object.hpp"

namespace scoria::icd {

// Only one of the lists is used. Their lengths never change, as queues read them during updates.
struct ExecutionSet : Object<ExecutionSet, VkIndirectExecutionSetEXT> {
  ExecutionSet(const HostAllocator& allocator, const VkIndirectExecutionSetCreateInfoEXT& info);

  HostVector<VkPipeline> pipelines{allocator()};
  HostVector<VkShaderEXT> shaders{allocator()};
};

}  // namespace scoria::icd
