#include "icd/stages/stage_set.hpp"

#include <cstdio>

#include "common/abi/stage_name.hpp"
#include "icd/stages/live_stage.hpp"

namespace scoria::icd {

std::string describe(const StageKey& key) {
  return std::string(stage_name(key.stage)) + " stage '" + key.entry_point + "' of module " +
         to_hex(key.module_hash);
}

Stage::Stage(std::shared_ptr<const LiveStage> given, SharedSpirv kept)
    : live(std::move(given)),
      kind(live->key().stage),
      program(&live->program()),
      spirv(std::move(kept)) {}

StageSet::StageSet(const char* noun, const ObjectBase& object, Interrupt& interrupt,
                   std::vector<Stage> stages)
    : noun_(noun), object_(object), stages_(std::move(stages)) {
  for (Stage& stage : stages_) {
    stage.set = this;
    stage.interrupt = &interrupt;
  }
}

const Stage* StageSet::find(VkShaderStageFlagBits kind) const {
  const auto found = std::ranges::find(stages_, kind, &Stage::kind);
  return found != stages_.end() ? &*found : nullptr;
}

void StageSet::set_name(std::string_view name) {
  const std::lock_guard lock(name_mutex_);
  name_.assign(name.begin(), name.end());
}

std::string StageSet::describe_owner(const void* owner) {
  const Stage& stage = *static_cast<const Stage*>(owner);
  const StageSet& set = *stage.set;
  char handle[48];
  std::snprintf(handle, sizeof handle, "%s %p", set.noun_, static_cast<const void*>(&set.object_));
  std::string text = handle;
  if (const std::lock_guard lock(set.name_mutex_); !set.name_.empty()) {
    text.append(" \"").append(set.name_.data(), set.name_.size()).append("\"");
  }
  return text + ", " + describe(stage.live->key());
}

}  // namespace scoria::icd
