// From the API's description of a stage to its key, which holds only what can change the code.
#pragma once

#include "common/abi/stage_key.hpp"
#include "icd/shaders/module_identifier.hpp"

namespace scoria::icd {

class Device;

// Throws ShaderRejected for a specialization that reads outside its data.
StageKey make_stage_key(const Device& device, const void* pipeline_chain,
                        const VkPipelineShaderStageCreateInfo& stage,
                        const ModuleIdentifier& module);

}  // namespace scoria::icd
