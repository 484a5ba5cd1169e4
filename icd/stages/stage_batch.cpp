#include "icd/stages/stage_batch.hpp"

#include <exception>

#include "cache/module_entry.hpp"
#include "icd/caches/cache_objects.hpp"
#include "icd/shaders/failure.hpp"
#include "icd/shaders/shader_module.hpp"
#include "icd/shaders/shader_state.hpp"
#include "icd/stages/stage_compilation.hpp"
#include "icd/stages/stage_keys.hpp"
#include "icd/structures.hpp"

namespace scoria::icd {
namespace {

// Bounds the copies of SPIR-V that are held, and the work that an early return throws away.
constexpr size_t kMostPipelinesAtOnce = 256;

// A stage names its code by an identifier, by a module, or by chained SPIR-V.
struct StageSource {
  StageSource(Device& device, const VkPipelineShaderStageCreateInfo& stage) {
    const auto* id = find_in_chain<VkPipelineShaderStageModuleIdentifierCreateInfoEXT>(stage.pNext);
    if (id != nullptr && id->identifierSize != 0) {
      const auto parsed = ModuleIdentifier::parse({id->pIdentifier, id->identifierSize});
      if (!parsed) throw Error{VK_PIPELINE_COMPILE_REQUIRED};
      identifier = *parsed;
      return;
    }
    const ShaderModule* module = ShaderModule::from(stage.module);
    if (module == nullptr) {
      const auto* info = find_in_chain<VkShaderModuleCreateInfo>(stage.pNext);
      if (info == nullptr) throw ShaderRejected("a pipeline stage has no shader module");
      const HostAllocator allocator =
          device.allocator().child(nullptr, VK_SYSTEM_ALLOCATION_SCOPE_COMMAND);
      chained_module.reset(ShaderModule::create(allocator, device, *info, stage.pNext));
      module = chained_module.get();
    }
    spirv = module->spirv();
    identifier = module->identifier();
  }

  ShaderModule::Owner chained_module;
  SharedSpirv spirv;  // Null if the application gave only an identifier.
  ModuleIdentifier identifier;
};

bool may_compile(const StagesRequest& request) {
  return (request.flags & VK_PIPELINE_CREATE_FAIL_ON_PIPELINE_COMPILE_REQUIRED_BIT) == 0;
}

LiveStage::Origin origin_of(Device& device, const void* chain,
                            const VkPipelineShaderStageCreateInfo& stage,
                            const StageSource& source) {
  StageKey key = make_stage_key(device, chain, stage, source.identifier);
  const cache::EntryName name = cache::code_entry_name(key, compiler::compiler_identity());
  return {device.shaders()->home, std::move(key), name, source.spirv};
}

VkPipelineCreationFeedback make_feedback(bool hit, uint64_t duration_ns) {
  VkPipelineCreationFeedback feedback{VK_PIPELINE_CREATION_FEEDBACK_VALID_BIT, duration_ns};
  if (hit) feedback.flags |= VK_PIPELINE_CREATION_FEEDBACK_APPLICATION_PIPELINE_CACHE_HIT_BIT;
  return feedback;
}

}  // namespace

// One stage on its way from the application's description to loaded code.
struct StageBatch::Lookup {
  StageSource source;
  LiveStage::Origin wanted;
  StageCache::Found found;
  std::exception_ptr failure;
  uint64_t look_up_ns = 0;
  uint64_t compile_start_ns = 0;  // On the batch's clock; both are zero if nothing was compiled.
  uint64_t compile_end_ns = 0;

  uint64_t duration_ns() const { return look_up_ns + compile_end_ns - compile_start_ns; }
  // Only the application's own cache counts: it can do nothing about the others.
  bool is_hit() const { return found.source == Source::kApplicationCache; }
};

struct StageBatch::Job {
  StagesRequest request;
  std::vector<Lookup> lookups;
  std::exception_ptr failure;
  uint64_t sharing_ns = 0;  // For the stages that were ready.

  // Compilations overlap, so they count from the first start to the last end.
  uint64_t duration_ns() const {
    uint64_t look_up_ns = sharing_ns;
    uint64_t start_ns = UINT64_MAX;
    uint64_t end_ns = 0;
    for (const Lookup& lookup : lookups) {
      look_up_ns += lookup.look_up_ns;
      if (lookup.compile_end_ns != 0) start_ns = std::min(start_ns, lookup.compile_start_ns);
      end_ns = std::max(end_ns, lookup.compile_end_ns);
    }
    return look_up_ns + end_ns - std::min(start_ns, end_ns);
  }

  void write_feedback(bool created) const {
    const auto* info = find_in_chain<VkPipelineCreationFeedbackCreateInfo>(request.chain);
    if (info == nullptr) return;
    *info->pPipelineCreationFeedback =
        created ? make_feedback(!lookups.empty() && std::ranges::all_of(lookups, &Lookup::is_hit),
                                duration_ns())
                : VkPipelineCreationFeedback{};
    for (uint32_t i = 0; i < info->pipelineStageCreationFeedbackCount; ++i) {
      info->pPipelineStageCreationFeedbacks[i] =
          created && i < lookups.size()
              ? make_feedback(lookups[i].is_hit(), lookups[i].duration_ns())
          : created ? make_feedback(false, sharing_ns)
                    : VkPipelineCreationFeedback{};
    }
  }
};

std::vector<Hash128> entry_keys(Device& device, const StagesRequest& request) {
  std::vector<Hash128> keys;
  reporting_failures(device, [&] {
    for (const VkPipelineShaderStageCreateInfo& stage : request.stages)
      keys.push_back(origin_of(device, request.chain, stage, StageSource(device, stage)).name.key);
  });
  for (const Stage& stage : request.ready) keys.push_back(stage.live->name().key);
  return keys;
}

StageBatch::StageBatch(Device& device, VkPipelineCache cache,
                       std::span<const StagesRequest> requests)
    : device_(device), cache_(PipelineCache::from(cache)) {
  if (cache_ != nullptr) cache_->note_creation();
  for (const StagesRequest& request : requests) jobs_.push_back({request});
  for (const Job& job : jobs_) job.write_feedback(false);
}

StageBatch::~StageBatch() = default;

std::vector<Stage> StageBatch::take(size_t index) {
  if (index >= started_) start_from(index);
  Job job = std::move(jobs_[index]);
  reporting_failures(device_, [&] { complete(job); });

  const bool keep_spirv =
      (job.request.flags & VK_PIPELINE_CREATE_CAPTURE_INTERNAL_REPRESENTATIONS_BIT_KHR) != 0;
  std::vector<Stage> stages;
  for (Lookup& lookup : job.lookups) {
    stages.emplace_back(lookup.found.stage, keep_spirv ? lookup.wanted.spirv : nullptr);
  }
  const Stopwatch sharing;
  for (Stage& stage : job.request.ready) {
    if (cache_ != nullptr) cache_->add(stage.live->name().key, stage.live);
    stages.push_back(std::move(stage));
  }
  job.sharing_ns = sharing.elapsed_ns();
  job.write_feedback(true);
  return stages;
}

// Looks up a run of pipelines, and compiles each distinct miss. A pipeline that may not compile is
// a run of its own, so that it sees the work of those before it and of none after.
void StageBatch::start_from(size_t index) {
  const size_t limit = std::min(jobs_.size(), index + kMostPipelinesAtOnce);
  size_t end = index + 1;
  while (end < limit && may_compile(jobs_[index].request) && may_compile(jobs_[end].request)) ++end;
  started_ = end;

  std::set<Hash128> missing_keys;
  std::vector<Lookup*> misses;
  for (Job& job : std::span(jobs_).subspan(index, end - index)) {
    try {
      for (const VkPipelineShaderStageCreateInfo& stage : job.request.stages) look_up(job, stage);
      for (Lookup& lookup : job.lookups) {
        if (lookup.found.stage) continue;
        if (!may_compile(job.request) || !lookup.wanted.spirv) {
          throw Error{VK_PIPELINE_COMPILE_REQUIRED};
        }
        if (missing_keys.insert(lookup.wanted.name.key).second) misses.push_back(&lookup);
      }
    } catch (...) {
      job.failure = std::current_exception();
    }
  }
  if (misses.empty()) return;
  if (device_.settings().compile == CompileTime::kAtCreation) open_compiler_here();
  // The longest go first, so that the threads finish together.
  std::ranges::sort(misses, std::greater(),
                    [](Lookup* miss) { return miss->wanted.spirv->words.size(); });
  device_.pool().for_each(misses.size(), [&](uint32_t i, uint32_t) { compile(*misses[i]); });
}

void StageBatch::look_up(Job& job, const VkPipelineShaderStageCreateInfo& stage) {
  const Stopwatch stopwatch;
  Lookup lookup{StageSource(device_, stage)};
  lookup.wanted = origin_of(device_, job.request.chain, stage, lookup.source);
  lookup.found = device_.shaders()->stages.find(lookup.wanted, cache_);
  lookup.look_up_ns = stopwatch.elapsed_ns();
  job.lookups.push_back(std::move(lookup));
}

// May run on a worker, so it neither reports nor touches the application's allocator.
void StageBatch::compile(Lookup& lookup) {
  lookup.compile_start_ns = clock_.elapsed_ns();
  try {
    lookup.found = device_.shaders()->stages.make(lookup.wanted, cache_);
  } catch (...) {
    lookup.failure = std::current_exception();
  }
  lookup.compile_end_ns = clock_.elapsed_ns();
}

void StageBatch::complete(Job& job) {
  if (job.failure) std::rethrow_exception(job.failure);
  for (Lookup& lookup : job.lookups) {
    if (!lookup.found.stage && !lookup.failure) {
      // An earlier pipeline of the run was to compile this stage.
      lookup.found = device_.shaders()->stages.find(lookup.wanted, cache_);
      if (!lookup.found.stage) compile(lookup);
    }
    if (lookup.failure) std::rethrow_exception(lookup.failure);
    const SharedSpirv& spirv = lookup.wanted.spirv;
    debug_stage(*lookup.found.stage, spirv ? std::span(spirv->words) : std::span<const uint32_t>());
    if (cache_ == nullptr) continue;
    cache_->add(lookup.wanted.name.key, lookup.found.stage);
    const Hash128 module_key = cache::module_entry_name(lookup.wanted.key.module_hash).key;
    if (!device_.settings().caches_keep_modules || cache_->has(module_key)) continue;
    if (const SharedSpirv module = spirv ? spirv : find_module(lookup.wanted, cache_))
      cache_->add(module);
  }
}

}  // namespace scoria::icd
