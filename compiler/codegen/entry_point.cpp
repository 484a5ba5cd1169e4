#include "compiler/codegen/entry_point.hpp"

#include <cstddef>

#include "common/abi/shader_abi.hpp"
#include "common/arithmetic.hpp"
#include "compiler/codegen/control_flow.hpp"
#include "compiler/codegen/memory/variables.hpp"
#include "compiler/codegen/turns/subgroup_loop.hpp"
#include "compiler/rejection.hpp"

namespace scoria::compiler::codegen {
namespace {

// Rounds up to whole registers.
void fill_with_zeroes(Lanes& lanes, Value* pointer, uint32_t bytes) {
  llvm::AllocaInst* filled = lanes.add_variable(lanes.getInt32(0));
  lanes.repeat_while([&] {
    Value* offset = lanes.read(filled);
    lanes.CreateStore(lanes.splat(lanes.getInt32(0)), lanes.offset(pointer, offset));
    offset = lanes.CreateAdd(offset, lanes.getInt32(sizeof(Register)));
    lanes.CreateStore(offset, filled);
    return lanes.CreateICmpULT(offset, lanes.getInt32(bytes));
  });
}

uint64_t end_turns(Emitter& emitter, uint32_t count) {
  return emitter.turns->finish(scratch_memory(emitter),
                               emitter.variables.bytes() * (turns_overlap(emitter) ? count : 1));
}

uint64_t emit_workgroup(Emitter& emitter) {
  Lanes& lanes = emitter.lanes;
  const ir::Stage& stage = emitter.source.stage;
  if (stage.zeroes_shared_memory) {
    fill_with_zeroes(lanes, emitter.arguments.batch_pointer(offsetof(ComputeBatch, shared)),
                     stage.info.shared_bytes);
  }
  const uint32_t count = divide_up(stage.invocations, kLanes);
  SubgroupLoop subgroups(lanes, count);
  emitter.turns = &subgroups;
  emitter.mask = lanes.full_mask();
  if (stage.invocations % kLanes != 0) {
    Value* first = lanes.CreateMul(subgroups.index(), lanes.getInt32(kLanes));
    Value* left = lanes.splat(lanes.CreateSub(lanes.getInt32(stage.invocations), first));
    emitter.mask = lanes.from_predicate(lanes.CreateICmpSLT(lanes.ramp(1), left));
  }
  emit_body(emitter);
  return end_turns(emitter, count);
}

void emit_batch(Emitter& emitter) {
  Lanes& lanes = emitter.lanes;
  const ir::Stage& stage = emitter.source.stage;
  const auto mask_field = [&] {
    return lanes.offset(emitter.batch(), offsetof(GraphicsBatch, mask));
  };
  Value* bits = lanes.CreateLoad(lanes.getInt32Ty(), mask_field());
  lanes.when(lanes.CreateIsNotNull(bits), [&] {
    if (stage.has_helpers()) emitter.covered = lanes.add_variable(lanes.from_bits(bits));
    if (stage.info.uses_quads) {  // Every lane of a quad that has any.
      bits = lanes.CreateOr(bits, lanes.CreateLShr(bits, 1));
      bits = lanes.CreateOr(bits, lanes.CreateLShr(bits, 2));
      bits = lanes.CreateMul(lanes.CreateAnd(bits, 0x1111), lanes.getInt32(0xf));
    }
    emitter.mask = lanes.from_bits(bits);
    emit_body(emitter);
    if (!stage.info.may_discard) return;
    Value* kept = lanes.to_bits(lanes.read(emitter.covered));
    lanes.CreateStore(kept, mask_field());
  });
}

uint64_t emit_batches(Emitter& emitter) {
  BatchLoop batches(emitter.lanes, emitter.arguments.first_batch());
  emitter.turns = emitter.batches = &batches;
  emit_batch(emitter);
  return end_turns(emitter, kMaxBatches);
}

uint64_t emit_one_batch(Emitter& emitter) {
  emit_batch(emitter);
  emitter.lanes.CreateRetVoid();
  emitter.lanes.promote_variables();
  return emitter.variables.bytes();
}

}  // namespace

uint32_t emit_entry_point(const ir::Function& source, llvm::Function& target) {
  Emitter emitter(source, target);
  llvm::BasicBlock* start = emitter.lanes.add_block();
  emitter.lanes.CreateBr(start);
  emitter.lanes.SetInsertPoint(start);
  const uint64_t scratch_bytes = source.stage.invocations != 0 ? emit_workgroup(emitter)
                                 : takes_several_batches(source.stage.kind)
                                     ? emit_batches(emitter)
                                     : emit_one_batch(emitter);
  require(scratch_bytes <= kMaxScratchBytes, "the shader has too much private memory");
  return static_cast<uint32_t>(scratch_bytes);
}

}  // namespace scoria::compiler::codegen
