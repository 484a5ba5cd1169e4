#include "icd/shaders/pipeline_stages.hpp"

#include "common/stage_name.hpp"
#include "icd/shaders/loaded_stage.hpp"

namespace scoria::icd {

std::string describe(const StageKey& key) {
  return std::string(stage_name(key.stage)) + " stage '" + key.entry_point + "' of module " +
         to_hex(key.module_hash);
}

const StageProgram* PipelineStages::find(VkShaderStageFlagBits stage) const {
  for (const Stage& candidate : stages_) {
    if (candidate.key.stage == stage) return &candidate.code->program;
  }
  return nullptr;
}

}  // namespace scoria::icd
