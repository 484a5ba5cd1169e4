#include "icd/shaders/pipeline_stages.hpp"

#include "icd/shaders/cache_objects.hpp"
#include "icd/shaders/failure.hpp"
#include "icd/shaders/shader_module.hpp"
#include "icd/shaders/shader_state.hpp"
#include "icd/shaders/stage_compilation.hpp"
#include "icd/shaders/stage_keys.hpp"
#include "icd/structures.hpp"

namespace scoria::icd {
namespace {

// One stage on its way from the application's description to loaded code.
struct Lookup {
  ShaderModule::Owner inline_module;  // Made from a chained VkShaderModuleCreateInfo.
  std::span<const uint32_t> spirv;    // Empty if the application gave only an identifier.
  StageKey key;
  cache::EntryName name;
  LayeredCache<LoadedStage>::Found found;
  uint64_t duration_ns = 0;
};

class StageFinder {
 public:
  StageFinder(Device& device, const StagesRequest& request)
      : device_(device),
        request_(request),
        cache_(request.cache ? &PipelineCache::from(request.cache)->store() : nullptr) {}

  std::vector<Lookup> find_all() {
    std::vector<Lookup> lookups(request_.stages.size());
    std::vector<Lookup*> misses;
    for (size_t i = 0; i < lookups.size(); ++i) {
      look_up(request_.stages[i], lookups[i]);
      if (!lookups[i].found.value) misses.push_back(&lookups[i]);
    }
    if (!misses.empty()) compile(misses);
    for (const Lookup& lookup : lookups) {
      if (cache_ != nullptr) cache_->insert(cache::EntryView::trust(lookup.found.value->entry));
      debug_stage(device_.settings(), lookup.spirv, lookup.key, *lookup.found.value);
    }
    return lookups;
  }

 private:
  void look_up(const VkPipelineShaderStageCreateInfo& stage, Lookup& lookup) {
    const Stopwatch stopwatch;
    lookup.key = make_stage_key(device_, request_.chain, stage, find_module(stage, lookup));
    lookup.name = cache::code_entry_name(lookup.key, compiler::compiler_identity());
    lookup.found = device_.shaders()->stages.find(lookup.name, cache_);
    lookup.duration_ns = stopwatch.elapsed_ns();
  }

  // A stage names its code by an identifier, by a module, or by chained SPIR-V.
  ModuleIdentifier find_module(const VkPipelineShaderStageCreateInfo& stage, Lookup& lookup) {
    const auto* id = find_in_chain<VkPipelineShaderStageModuleIdentifierCreateInfoEXT>(stage.pNext);
    if (id != nullptr && id->identifierSize != 0) {
      const auto identifier = ModuleIdentifier::parse({id->pIdentifier, id->identifierSize});
      if (!identifier) throw Error{VK_PIPELINE_COMPILE_REQUIRED};
      return *identifier;
    }
    const ShaderModule* module = ShaderModule::from(stage.module);
    if (module == nullptr) {
      const auto* info = find_in_chain<VkShaderModuleCreateInfo>(stage.pNext);
      if (info == nullptr) throw ShaderRejected("a pipeline stage has no shader module");
      const HostAllocator allocator =
          device_.allocator().child(nullptr, VK_SYSTEM_ALLOCATION_SCOPE_COMMAND);
      lookup.inline_module.reset(ShaderModule::create(allocator, device_, *info, stage.pNext));
      module = lookup.inline_module.get();
    }
    lookup.spirv = module->spirv();
    return module->identifier();
  }

  void compile(const std::vector<Lookup*>& misses) {
    if ((request_.flags & VK_PIPELINE_CREATE_FAIL_ON_PIPELINE_COMPILE_REQUIRED_BIT) != 0 ||
        std::ranges::any_of(misses, [](const Lookup* miss) { return miss->spirv.empty(); })) {
      throw Error{VK_PIPELINE_COMPILE_REQUIRED};
    }
    device_.pool().for_each(misses.size(), [&](uint32_t index, uint32_t /*worker*/) {
      const Stopwatch stopwatch;
      Lookup& miss = *misses[index];
      miss.found = device_.shaders()->stages.make(miss.name, cache_, [&] {
        return cache::make_code_entry(miss.key, miss.name.producer,
                                      compile_stage(miss.spirv, miss.key).binary);
      });
      miss.duration_ns += stopwatch.elapsed_ns();
    });
  }

  Device& device_;
  const StagesRequest& request_;
  cache::Store* cache_;
};

// Only the application's own cache counts as a hit: it can do nothing about the others.
bool is_hit(const Lookup& lookup) { return lookup.found.source == Source::kApplicationCache; }

VkPipelineCreationFeedback make_feedback(bool hit, uint64_t duration_ns) {
  VkPipelineCreationFeedback feedback{VK_PIPELINE_CREATION_FEEDBACK_VALID_BIT, duration_ns};
  if (hit) feedback.flags |= VK_PIPELINE_CREATION_FEEDBACK_APPLICATION_PIPELINE_CACHE_HIT_BIT;
  return feedback;
}

// With no lookups, every element is marked as not valid.
void write_feedback(const void* chain, std::span<const Lookup> lookups, uint64_t duration_ns) {
  const auto* info = find_in_chain<VkPipelineCreationFeedbackCreateInfo>(chain);
  if (info == nullptr) return;
  *info->pPipelineCreationFeedback =
      lookups.empty() ? VkPipelineCreationFeedback{}
                      : make_feedback(std::ranges::all_of(lookups, is_hit), duration_ns);
  for (uint32_t i = 0; i < info->pipelineStageCreationFeedbackCount; ++i) {
    info->pPipelineStageCreationFeedbacks[i] =
        i < lookups.size() ? make_feedback(is_hit(lookups[i]), lookups[i].duration_ns)
                           : VkPipelineCreationFeedback{};
  }
}

}  // namespace

PipelineStages::PipelineStages(Device& device, const StagesRequest& request) {
  const Stopwatch stopwatch;
  write_feedback(request.chain, {}, 0);
  std::vector<Lookup> lookups =
      reporting_failures(device, [&] { return StageFinder(device, request).find_all(); });

  stages_.reserve(lookups.size());
  for (Lookup& lookup : lookups) {
    stages_.push_back({std::move(lookup.key), lookup.found.value, {}});
    if ((request.flags & VK_PIPELINE_CREATE_CAPTURE_INTERNAL_REPRESENTATIONS_BIT_KHR) != 0) {
      stages_.back().spirv.assign(lookup.spirv.begin(), lookup.spirv.end());
    }
  }
  write_feedback(request.chain, lookups, stopwatch.elapsed_ns());
}

const StageProgram* PipelineStages::find(VkShaderStageFlagBits stage) const {
  for (const Stage& candidate : stages_) {
    if (candidate.key.stage == stage) return &candidate.code->program;
  }
  return nullptr;
}

}  // namespace scoria::icd
