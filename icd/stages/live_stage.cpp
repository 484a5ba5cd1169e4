#include "icd/stages/live_stage.hpp"

#include "common/abi/shader_abi.hpp"
#include "compiler/interpreter/interpreter.hpp"
#include "icd/caches/statistics.hpp"
#include "icd/stages/compile_queue.hpp"
#include "icd/stages/stage_compilation.hpp"

namespace scoria::icd {
namespace {

// What LLVM takes, on the machine where the interpreter's costs were measured.
constexpr uint64_t kCompileBaseNs = 2'000'000;
constexpr uint64_t kCompileNsPerInstruction = 70'000;

// A later run would lose as much again, so code is wanted long before it pays in this one.
constexpr uint64_t kWantedShare = 40;
constexpr uint64_t kLeastWantedNs = 500'000;
constexpr uint64_t kUrgentShare = 2;

}  // namespace

MachineCode::MachineCode(cache::Bytes stored, const StageBinary& binary)
    : entry(std::move(stored)),
      memory(binary.code),
      instructions(memory.code().first(binary.instruction_bytes)),
      callable{instructions.data(), binary.info.scratch_bytes} {}

std::shared_ptr<const LiveStage> LiveStage::load(Origin origin, cache::Bytes entry, bool is_new) {
  const auto view = cache::EntryView::trust(entry);
  const bool is_draft = view.name().kind == cache::EntryKind::kDraft;
  std::optional<StageBinary> binary =
      cache::read_stage_binary(view, is_draft ? cache::as_draft(origin.name) : origin.name);
  if (!binary || (is_draft && !origin.spirv)) return nullptr;

  const std::shared_ptr<LiveStage> stage(new LiveStage(std::move(origin)));
  if (is_draft) {
    stage->start_as_draft(*binary, is_new);
  } else {
    stage->install(std::move(entry), *binary);
  }
  stage->program_.info = binary->info;
  stage->program_.bindings = std::move(binary->bindings);
  stage->program_.feedback_outputs = std::move(binary->feedback_outputs);
  return stage;
}

void LiveStage::start_as_draft(StageBinary& binary, bool is_new) {
  draft_.entry = has_workgroups(key().stage)
                     ? reinterpret_cast<const void*>(interpret<ComputeBatch>)
                     : reinterpret_cast<const void*>(interpret<GraphicsBatch>);
  draft_.scratch_bytes = binary.info.scratch_bytes;
  draft_.stage = this;
  draft_.program = std::move(binary.code);
  const uint64_t compile_ns =
      kCompileBaseNs + kCompileNsPerInstruction * binary.info.instruction_count;
  // The run that left a draft had lost less than this. One that repeats it may pack its batches
  // differently, and must not load LLVM for that.
  draft_.wanted_ns = std::max(compile_ns / kWantedShare, kLeastWantedNs) * (is_new ? 2 : 3) / 2;
  draft_.urgent_ns = compile_ns / kUrgentShare;
  program_.set_code(draft_);
}

template <class Batch>
void LiveStage::interpret(const StageResources* resources, Batch* batch, const StageCode* code) {
  const auto& draft = static_cast<const Draft&>(*code);
  const auto* program = reinterpret_cast<const uint32_t*>(draft.program.data());
  draft.stage->count_loss(compiler::interpreter::run(program, *resources, batch));
}

void LiveStage::count_loss(uint64_t lost_ns) const {
  if (lost_ns_.load(std::memory_order_relaxed) >= draft_.urgent_ns) return;
  const uint64_t before = lost_ns_.fetch_add(lost_ns, std::memory_order_relaxed);
  const auto passes = [&](uint64_t limit) { return before < limit && before + lost_ns >= limit; };
  const bool is_urgent = passes(draft_.urgent_ns);
  if ((is_urgent || passes(draft_.wanted_ns)) && home().settings.compile != CompileTime::kNever) {
    request_code(shared_from_this(), is_urgent);
  }
}

bool LiveStage::install(cache::Bytes entry) const {
  const auto binary = cache::read_stage_binary(cache::EntryView::trust(entry), origin_.name);
  if (binary) install(std::move(entry), *binary);
  return binary.has_value();
}

void LiveStage::install(cache::Bytes entry, const StageBinary& binary) const {
  code_ = std::make_unique<MachineCode>(std::move(entry), binary);
  if (home().settings.write_perf_map) append_to_perf_map(key(), code_->instructions);
  origin_.spirv = nullptr;
  program_.set_code(code_->callable);
  finished_.store(code_.get(), std::memory_order_release);
}

void LiveStage::offer(cache::EntryView entry) const {
  if (code() != nullptr) return;
  const std::unique_lock lock(finishing_, std::try_to_lock);
  if (lock.owns_lock() && code() == nullptr) install({entry.bytes().begin(), entry.bytes().end()});
}

const MachineCode& LiveStage::finish() const {
  if (const MachineCode* finished = code()) return *finished;
  const std::lock_guard lock(finishing_);
  if (code() != nullptr) return *code();
  // Another process may have been quicker.
  std::optional<cache::Bytes> entry = home().find(origin_.name, key().module_hash);
  if (entry && install(std::move(*entry))) return *code();

  entry = make_code_entry(origin_.spirv->words, key());
  home().store(*entry, *origin_.spirv, statistics().stages);
  if (!install(std::move(*entry)))
    throw std::runtime_error("a new cache entry cannot be read back");
  return *code();
}

}  // namespace scoria::icd
