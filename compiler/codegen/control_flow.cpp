// Uniform constructs become plain branches. In a divergent one, lanes that exit leave their values
// behind and wait for the others at its end.
#include <llvm/IR/MDBuilder.h>

#include <cstddef>

#include "common/descriptor.hpp"
#include "compiler/codegen/emitter.hpp"

namespace scoria::compiler::codegen {
namespace {

using ir::Construct;
using ir::Node;
using ir::Op;

// Such a phi carries only its first lane.
bool is_scalar_phi(passes::Shape shape) { return shape.exact && shape.rows() == 1; }

bool is_inside_loop(const Node& node, const Construct& outer) {
  for (const Construct* inner = node.block->owner; inner != &outer; inner = inner->parent()) {
    if (inner->is_loop()) return true;
  }
  return false;
}

}  // namespace

void Emitter::emit_block(const ir::Block& block) {
  for (const Node* node : block.nodes) emit_node(*node);
  // A body that never ends leaves no block for the epilogue.
  if (block.owner == nullptr && lanes.GetInsertBlock()->getTerminator() != nullptr) {
    lanes.SetInsertPoint(lanes.add_block());
  }
}

llvm::BasicBlock* Emitter::resume_point(const Construct* construct) {
  while (!shapes.flow(*construct).diverges) construct = construct->parent();
  return frames_[construct]->resume;
}

void Emitter::pass_values(const Construct& construct, std::span<Node* const> values, bool blend) {
  const Frame& frame = *frames_[&construct];
  for (size_t i = 0; i < values.size(); ++i) {
    Value* next =
        is_scalar_phi(shapes[construct.phis[i]]) ? lane_value(values[i], 0) : vector(values[i]);
    if (blend) next = lanes.select(mask_, next, lanes.read(frame.phis[i]));
    lanes.CreateStore(next, frame.phis[i]);
  }
}

void Emitter::receive_values(const Construct& construct) {
  const Frame& frame = *frames_[&construct];
  if (frame.mask != nullptr) mask_ = lanes.read(frame.mask);
  for (size_t i = 0; i < construct.phis.size(); ++i) {
    const passes::Shape shape = shapes[construct.phis[i]];
    Lowered& lowered = lowered_[construct.phis[i]->id];
    Value* received = lanes.read(frame.phis[i]);
    if (is_scalar_phi(shape)) lowered.row_starts = {received};
    lowered.results = {is_scalar_phi(shape) ? from_first_lane(received, shape) : received};
  }
}

void Emitter::poll_interrupt() {
  Value* interrupt = load_in_entry(resources(), offsetof(StageResources, interrupt));
  if (interrupted_ == nullptr) {
    const Lanes::InsertPointGuard guard(lanes);
    interrupted_ = lanes.add_block();
    lanes.SetInsertPoint(interrupted_);
    lanes.CreateRetVoid();
  }
  llvm::LoadInst* raised =
      lanes.CreateLoad(lanes.getInt32Ty(), lanes.offset(interrupt, offsetof(Interrupt, raised)));
  raised->setAtomic(llvm::AtomicOrdering::Monotonic);
  llvm::BasicBlock* rest = lanes.add_block();
  lanes.CreateCondBr(lanes.CreateIsNull(raised), rest, interrupted_,
                     llvm::MDBuilder(lanes.getContext()).createLikelyBranchWeights());
  lanes.SetInsertPoint(rest);
}

void Emitter::emit_exit(const Node& exit) {
  const Construct& target = *exit.construct;
  Frame& frame = *frames_[&target];
  const bool diverges = shapes.flow(target).diverges;
  pass_values(target, exit.operands,
              diverges && (frame.has_values || is_inside_loop(exit, target)));
  frame.has_values = true;
  if (frame.mask != nullptr) {
    lanes.CreateStore(diverges ? lanes.CreateOr(lanes.read(frame.mask), mask_) : mask_, frame.mask);
  }
  lanes.CreateBr(diverges ? resume_point(exit.block->owner) : frame.target);
}

void Emitter::emit_divergent_arms(const Construct& construct) {
  Frame& frame = *frames_[&construct];
  Value* entering = mask_;
  Value* condition = value(construct.node->operands[0]);
  for (const ir::Block& arm : construct.arms()) {
    const bool is_else = &arm != construct.blocks;
    frame.resume = is_else ? frame.target : lanes.add_block();
    mask_ = lanes.both(entering, is_else ? lanes.CreateNot(condition) : condition);
    if (arm.nodes[0]->op != Op::kExit) {  // A bare Exit is harmless without lanes.
      llvm::BasicBlock* body = lanes.add_block();
      lanes.CreateCondBr(lanes.any(mask_), body, frame.resume);
      lanes.SetInsertPoint(body);
    }
    emit_block(arm);
    lanes.SetInsertPoint(frame.resume);
  }
}

void Emitter::emit_arms(const Construct& construct) {
  const Node& node = *construct.node;
  if (node.op == Op::kScope) return emit_block(construct.blocks[0]);
  if (!shapes[node.operands[0]].is_uniform()) return emit_divergent_arms(construct);
  Value* entering = mask_;
  llvm::BasicBlock* arms[] = {lanes.add_block(), lanes.add_block()};
  lanes.CreateCondBr(value(node.operands[0]), arms[0], arms[1]);
  for (int i = 0; i < 2; ++i) {
    lanes.SetInsertPoint(arms[i]);
    mask_ = entering;
    emit_block(construct.blocks[i]);
  }
}

void Emitter::emit_end(const Construct& construct) {
  const passes::Flow flow = shapes.flow(construct);
  llvm::BasicBlock* if_empty =
      flow.diverges && flow.loses_lanes ? resume_point(construct.parent()) : nullptr;
  if (!construct.falls_through()) {
    return if_empty != nullptr ? void(lanes.CreateBr(if_empty)) : void(lanes.CreateUnreachable());
  }
  receive_values(construct);
  if (if_empty == nullptr) return;
  llvm::BasicBlock* rest = lanes.add_block();
  lanes.CreateCondBr(lanes.any(mask_), rest, if_empty);
  lanes.SetInsertPoint(rest);
}

void Emitter::emit_construct(const Construct& construct) {
  const passes::Flow flow = shapes.flow(construct);
  Value* entering = mask_;
  Frame frame{.target = lanes.add_block()};
  frame.resume = frame.target;
  frames_[&construct] = &frame;
  const auto add_variable = [&](llvm::Type* type) {
    return flow.diverges ? lanes.add_variable(Lanes::zero(type)) : lanes.add_variable(type);
  };
  if (flow.loses_lanes) frame.mask = add_variable(mask_->getType());
  for (const Node* phi : construct.phis) {
    frame.phis.push_back(add_variable(is_scalar_phi(shapes[phi]) ? lanes.scalar_type(phi->type)
                                                                 : lanes.vector_type(phi->type)));
  }
  if (construct.is_loop()) {
    pass_values(construct, construct.node->operands, false);
    if (frame.mask != nullptr) lanes.CreateStore(mask_, frame.mask);
    lanes.CreateBr(frame.target);
    lanes.SetInsertPoint(frame.target);
    poll_interrupt();
    receive_values(construct);
    return emit_block(construct.blocks[0]);
  }
  emit_arms(construct);
  lanes.SetInsertPoint(frame.target);
  mask_ = entering;
  emit_end(construct);
}

}  // namespace scoria::compiler::codegen
