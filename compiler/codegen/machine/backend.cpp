#include "compiler/codegen/machine/backend.hpp"

#include <llvm/Analysis/TargetLibraryInfo.h>
#include <llvm/Analysis/TargetTransformInfo.h>
#include <llvm/CodeGen/MachineModuleInfo.h>
#include <llvm/CodeGen/Passes.h>
#include <llvm/CodeGen/TargetPassConfig.h>
#include <llvm/IR/Instructions.h>
#include <llvm/IR/LegacyPassManager.h>
#include <llvm/IR/Module.h>
#include <llvm/IR/Verifier.h>
#include <llvm/MC/TargetRegistry.h>
#include <llvm/Target/TargetMachine.h>
#include <llvm/Transforms/Scalar.h>

#include <mutex>

#include "common/system/stopwatch.hpp"
#include "compiler/codegen/entry_point.hpp"
#include "compiler/codegen/machine/linker.hpp"
#include "compiler/codegen/machine/target.hpp"
#include "compiler/rejection.hpp"

namespace scoria::compiler::codegen {
namespace {

// Instruction selection takes time that grows with the square of a block's length.
class SplitLongBlocks : public llvm::FunctionPass {
 public:
  SplitLongBlocks() : FunctionPass(id_) {}

  bool runOnFunction(llvm::Function& function) override {
    std::vector<llvm::Instruction*> starts;
    for (llvm::BasicBlock& block : function) {
      uint32_t length = 0;
      for (llvm::Instruction& instruction : block) {
        if (llvm::isa<llvm::PHINode, llvm::AllocaInst>(instruction)) length = 0;
        if (++length % kMaxLength == 0) starts.push_back(&instruction);
      }
    }
    for (llvm::Instruction* start : llvm::reverse(starts))
      start->getParent()->splitBasicBlock(start);
    return !starts.empty();
  }

 private:
  static constexpr uint32_t kMaxLength = 400;
  static inline char id_ = 0;
};

// A target machine and its passes, which cost more to set up than a small shader does to compile.
class Backend {
 public:
  explicit Backend(Tier tier) : tier_(tier) {
    std::string error;
    llvm::TargetOptions options;
    options.AllowFPOpFusion = llvm::FPOpFusion::Strict;
    const Target target = target_of(tier);
    machine_.reset(llvm::TargetRegistry::lookupTarget(target.triple, error)
                       ->createTargetMachine(target.triple, target.cpu, target.features, options,
                                             llvm::Reloc::PIC_, llvm::CodeModel::Small,
                                             llvm::CodeGenOptLevel::Less));
    llvm::TargetLibraryInfoImpl library{machine_->getTargetTriple()};
    library.disableAllFunctions();
    passes_.add(new llvm::TargetLibraryInfoWrapperPass(library));
    passes_.add(llvm::createTargetTransformInfoWrapperPass(machine_->getTargetIRAnalysis()));
    add_passes();
  }

  Tier tier() const { return tier_; }
  // Instruction selection frees some of its memory only when it is destroyed.
  bool is_worn() const { return uses_ == kMaxUses; }

  llvm::Function& declare_entry(llvm::Module& module) const {
    module.setTargetTriple(machine_->getTargetTriple().str());
    module.setDataLayout(machine_->createDataLayout());
    llvm::Type* pointer = llvm::PointerType::get(module.getContext(), 0);
    auto* type = llvm::FunctionType::get(llvm::Type::getVoidTy(module.getContext()),
                                         {pointer, pointer}, false);
    auto* function =
        llvm::Function::Create(type, llvm::Function::ExternalLinkage, "shader", module);
    function->addFnAttr(llvm::Attribute::NoUnwind);
    function->addFnAttr("prefer-vector-width", "512");
    function->addFnAttr("min-legal-vector-width", "512");
    function->addFnAttr("no-jump-tables", "true");
    return *function;
  }

  // The object file lasts until the next call.
  std::span<const std::byte> compile(llvm::Module& module) {
    ++uses_;
    object_.clear();
    passes_.run(module);
    return std::as_bytes(std::span(object_.data(), object_.size()));
  }

 private:
  // The IR comes optimised, and has only what the target can select, so nearly all of LLVM's own
  // passes over it are left out. So are the machine passes that shaders have no use for.
  void add_passes() {
    auto& machine = static_cast<llvm::LLVMTargetMachine&>(*machine_);
    llvm::TargetPassConfig* config = machine.createPassConfig(passes_);
    auto* machine_module = new llvm::MachineModuleInfoWrapperPass(&machine);
    config->setDisableVerify(true);
    for (const llvm::AnalysisID pass : {&llvm::EarlyTailDuplicateID,
                                        &llvm::TailDuplicateID,
                                        &llvm::StackColoringID,
                                        &llvm::EarlyIfConverterID,
                                        &llvm::MachineCombinerID,
                                        &llvm::LiveRangeShrinkID,
                                        &llvm::MachineLICMID,
                                        &llvm::PostRAMachineSinkingID,
                                        &llvm::ShrinkWrapID,
                                        &llvm::MachineLateInstrsCleanupID,
                                        &llvm::PostRASchedulerID,
                                        &llvm::FuncletLayoutID,
                                        &llvm::RemoveRedundantDebugValuesID,
                                        &llvm::LiveDebugValuesID,
                                        &llvm::StackMapLivenessID,
                                        &llvm::FEntryInserterID,
                                        &llvm::XRayInstrumentationID,
                                        &llvm::PatchableFunctionID,
                                        &llvm::FixupStatepointCallerSavedID,
                                        &llvm::MachineSanitizerBinaryMetadataID,
                                        &llvm::GCMachineCodeAnalysisID,
                                        &llvm::DetectDeadLanesID,
                                        &llvm::InitUndefID,
                                        &llvm::RenameIndependentSubregsID,
                                        &llvm::LocalStackSlotAllocationID}) {
      config->disablePass(pass);
    }
    passes_.add(config);
    passes_.add(machine_module);
    passes_.add(llvm::createCFGSimplificationPass());
    passes_.add(llvm::createEarlyCSEPass());
    // Twice: on AArch64 a float's atomic first becomes a compare-exchange, and if that is left
    // whole, LLVM 19 discards the status of its store, so that updates are lost.
    passes_.add(llvm::createAtomicExpandLegacyPass());
    passes_.add(llvm::createAtomicExpandLegacyPass());
    passes_.add(llvm::createCodeGenPrepareLegacyPass());
    passes_.add(new SplitLongBlocks);
    passes_.add(llvm::createStackProtectorPass());  // Instruction selection asks for its results.
    config->addInstSelector();
    passes_.add(llvm::Pass::createPass(&llvm::FinalizeISelID));
    config->addMachinePasses();
    config->setInitialized();
    machine.addAsmPrinter(passes_, stream_, nullptr, llvm::CodeGenFileType::ObjectFile,
                          machine_module->getMMI().getContext());
    passes_.add(llvm::createFreeMachineFunctionPass());
  }

  static constexpr uint32_t kMaxUses = 32;

  const Tier tier_;
  uint32_t uses_ = 0;
  llvm::SmallVector<char, 0> object_;
  llvm::raw_svector_ostream stream_{object_};
  std::unique_ptr<llvm::TargetMachine> machine_;
  llvm::legacy::PassManager passes_;
};

class BackendPool {
 public:
  std::unique_ptr<Backend> take(Tier tier) {
    {
      const std::lock_guard lock(mutex_);
      const auto found =
          llvm::find_if(idle_, [&](const auto& idle) { return idle->tier() == tier; });
      if (found != idle_.end()) {
        std::unique_ptr<Backend> backend = std::move(*found);
        idle_.erase(found);
        return backend;
      }
    }
    return std::make_unique<Backend>(tier);
  }

  void give_back(std::unique_ptr<Backend> backend) {
    if (backend->is_worn()) return;
    const std::lock_guard lock(mutex_);
    idle_.push_back(std::move(backend));
  }

 private:
  std::mutex mutex_;
  std::vector<std::unique_ptr<Backend>> idle_;
};

// Never destroyed, since a process may exit while another thread compiles.
BackendPool& backend_pool() {
  static BackendPool& pool = *new BackendPool;
  return pool;
}

}  // namespace

void generate_code(const ir::Function& function, bool lists_llvm, Compilation& result) {
  Stopwatch stopwatch;
  initialize_llvm();
  StageBinary& binary = result.binary = ir::describe_interface(function.stage);
  llvm::LLVMContext context;
  context.setDiscardValueNames(true);
  llvm::Module module("", context);
  std::unique_ptr<Backend> backend = backend_pool().take(function.stage.tier);
  llvm::Function& entry = backend->declare_entry(module);
  binary.info.scratch_bytes = emit_entry_point(function, entry);
  if (lists_llvm) {
    llvm::raw_string_ostream stream(result.llvm);
    module.print(stream, nullptr);
    if (llvm::verifyFunction(entry, &stream)) reject("the LLVM IR is invalid:\n" + result.llvm);
  }
  result.phase_ns[kWiden] = stopwatch.lap_ns();
  link(backend->compile(module), binary);
  backend_pool().give_back(std::move(backend));
  result.phase_ns[kMakeCode] = stopwatch.lap_ns();
}

}  // namespace scoria::compiler::codegen
