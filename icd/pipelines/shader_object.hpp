// A shader object is one stage, the same that a pipeline would have. Its binary is two cache
// entries, the stage's code and its module, so it serves a device of any tier.
#pragma once

#include "cache/entry.hpp"
#include "icd/stages/stage_set.hpp"

namespace scoria::icd {

struct ShaderObject : Object<ShaderObject, VkShaderEXT> {
  ShaderObject(const HostAllocator& allocator, Interrupt& interrupt, std::vector<Stage> one)
      : Object(allocator), stages("shader", *this, interrupt, std::move(one)) {}

  const Stage& stage() const { return stages.all().front(); }

  StageSet stages;
  std::mutex binary_mutex;
  cache::Bytes binary;  // Kept, since programs ask for its size and then for its bytes.
};

}  // namespace scoria::icd
