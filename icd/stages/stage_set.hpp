// The stages of a pipeline or a shader object. Command buffers bind them alike, one by one.
#pragma once

#include <mutex>
#include <string>
#include <vector>

#include "common/abi/descriptor.hpp"
#include "common/abi/stage_binary.hpp"
#include "common/abi/stage_key.hpp"
#include "icd/object.hpp"
#include "icd/shaders/spirv_code.hpp"

namespace scoria::icd {

class LiveStage;
class StageSet;

// For messages, such as "vertex stage 'main' of module <hash>".
std::string describe(const StageKey& key);

struct Stage {
  Stage(std::shared_ptr<const LiveStage> given, SharedSpirv kept);

  // Leaves the bindings to the caller.
  StageResources resources(const std::byte* push_constants) const {
    return {.push_constants = push_constants, .interrupt = interrupt, .owner = this};
  }

  std::shared_ptr<const LiveStage> live;
  VkShaderStageFlagBits kind;
  const StageProgram* program;
  // Kept only for internal representations and shader binaries. They are made when they are read,
  // so that asking neither costs time nor turns a hit into a miss.
  SharedSpirv spirv;
  const StageSet* set = nullptr;
  Interrupt* interrupt = nullptr;
};

class StageSet {
 public:
  // `noun` is what messages call the object.
  StageSet(const char* noun, const ObjectBase& object, Interrupt& interrupt,
           std::vector<Stage> stages);

  const std::vector<Stage>& all() const { return stages_; }
  // Null if there is none.
  const Stage* find(VkShaderStageFlagBits kind) const;

  void set_name(std::string_view name);
  // Names the object and the stage behind a StageResources::owner.
  static std::string describe_owner(const void* owner);

 private:
  const char* noun_;
  const ObjectBase& object_;
  std::vector<Stage> stages_;
  mutable std::mutex name_mutex_;  // An object may be named while it runs.
  HostVector<char> name_{object_.allocator()};
};

}  // namespace scoria::icd
