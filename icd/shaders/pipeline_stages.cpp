#include "icd/shaders/pipeline_stages.hpp"

#include "icd/shaders/loaded_stage.hpp"

namespace scoria::icd {

const StageProgram* PipelineStages::find(VkShaderStageFlagBits stage) const {
  for (const Stage& candidate : stages_) {
    if (candidate.key.stage == stage) return &candidate.code->program;
  }
  return nullptr;
}

}  // namespace scoria::icd
