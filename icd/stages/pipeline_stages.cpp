#include "icd/stages/pipeline_stages.hpp"

#include "common/stage_name.hpp"
#include "icd/stages/live_stage.hpp"

namespace scoria::icd {

std::string describe(const StageKey& key) {
  return std::string(stage_name(key.stage)) + " stage '" + key.entry_point + "' of module " +
         to_hex(key.module_hash);
}

const StageProgram* PipelineStages::find(VkShaderStageFlagBits stage) const {
  for (const Stage& candidate : stages_) {
    if (candidate.key.stage == stage) return &candidate.live->program();
  }
  return nullptr;
}

}  // namespace scoria::icd
