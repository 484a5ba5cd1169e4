// The stages of one pipeline.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "common/stage_binary.hpp"
#include "common/stage_key.hpp"
#include "icd/shaders/spirv_code.hpp"

namespace scoria::icd {

class LiveStage;

// For messages, such as "vertex stage 'main' of module <hash>".
std::string describe(const StageKey& key);

class PipelineStages {
 public:
  struct Stage {
    StageKey key;
    std::shared_ptr<const LiveStage> live;
    // Kept only if internal representations were asked for. They are made when they are read, so
    // that asking neither costs time nor turns a hit into a miss.
    SharedSpirv spirv;
  };

  explicit PipelineStages(std::vector<Stage> stages) : stages_(std::move(stages)) {}

  // Null if the pipeline lacks the stage.
  const StageProgram* find(VkShaderStageFlagBits stage) const;

  // In the order of the create info.
  const std::vector<Stage>& all() const { return stages_; }

 private:
  std::vector<Stage> stages_;
};

}  // namespace scoria::icd
