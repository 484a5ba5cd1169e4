#include "compiler/codegen/control_flow.hpp"

#include <llvm/IR/MDBuilder.h>

#include <cstddef>

#include "common/abi/descriptor.hpp"
#include "compiler/codegen/nodes.hpp"

namespace scoria::compiler::codegen {
namespace {

using ir::Construct;
using ir::Node;
using ir::Op;

// Such a phi carries only its first lane.
bool is_scalar_phi(passes::Shape shape) { return shape.exact && shape.rows() == 1; }

class ControlFlow {
 public:
  explicit ControlFlow(Emitter& emitter)
      : emitter_(emitter), lanes_(emitter.lanes), nodes_(emitter) {}

  void emit_block(const ir::Block& block) {
    for (const Node* node : block.nodes) {
      nodes_.prepare_for(*node);
      if (node->op == Op::kExit) {
        emit_exit(*node);
      } else if (node->is_construct()) {
        emit_construct(*node->construct);
      } else {
        nodes_.emit(*node);
      }
    }
  }

 private:
  // An open construct.
  struct Frame {
    llvm::BasicBlock* target = nullptr;  // Where an Exit jumps to if the construct is uniform.
    llvm::BasicBlock* resume = nullptr;  // Where waiting lanes go on if it diverges.
    llvm::AllocaInst* mask = nullptr;    // The lanes that reached its end, if it can lose some.
    llvm::SmallVector<llvm::AllocaInst*, 4> phis;
    bool has_values = false;
  };

  llvm::BasicBlock* resume_point(const Construct* construct) {
    return frames_[emitter_.shapes.flow(*construct).waits_at]->resume;
  }

  void pass_values(const Construct& construct, std::span<Node* const> values, bool blend) {
    const Frame& frame = *frames_[&construct];
    for (size_t i = 0; i < values.size(); ++i) {
      Value* next = is_scalar_phi(emitter_.shapes[construct.phis[i]])
                        ? emitter_.lane_value(values[i], 0)
                        : emitter_.vector(values[i]);
      if (blend) next = lanes_.select(emitter_.mask, next, lanes_.read(frame.phis[i]));
      lanes_.CreateStore(next, frame.phis[i]);
    }
  }

  void receive_values(const Construct& construct) {
    const Frame& frame = *frames_[&construct];
    if (frame.mask != nullptr) emitter_.mask = lanes_.read(frame.mask);
    for (size_t i = 0; i < construct.phis.size(); ++i) {
      const Node& phi = *construct.phis[i];
      const Values received{lanes_.read(frame.phis[i])};
      is_scalar_phi(emitter_.shapes[&phi]) ? emitter_.define_row_starts(phi, received)
                                           : emitter_.define(phi, received);
    }
  }

  void poll_interrupt() {
    Value* interrupt = emitter_.arguments.interrupt();
    if (interrupted_ == nullptr) {
      const Lanes::InsertPointGuard guard(lanes_);
      interrupted_ = lanes_.add_block();
      lanes_.SetInsertPoint(interrupted_);
      lanes_.CreateRetVoid();
    }
    llvm::LoadInst* raised = lanes_.CreateLoad(
        lanes_.getInt32Ty(), lanes_.offset(interrupt, offsetof(Interrupt, raised)));
    raised->setAtomic(llvm::AtomicOrdering::Monotonic);
    llvm::BasicBlock* rest = lanes_.add_block();
    lanes_.CreateCondBr(lanes_.CreateIsNull(raised), rest, interrupted_,
                        llvm::MDBuilder(lanes_.getContext()).createLikelyBranchWeights());
    lanes_.SetInsertPoint(rest);
  }

  void emit_exit(const Node& exit) {
    const Construct& target = *exit.construct;
    Frame& frame = *frames_[&target];
    const bool diverges = emitter_.shapes.flow(target).diverges;
    pass_values(target, exit.operands,
                diverges && (frame.has_values || emitter_.shapes.leaves_loop(exit)));
    frame.has_values = true;
    if (frame.mask != nullptr) {
      lanes_.CreateStore(
          diverges ? lanes_.CreateOr(lanes_.read(frame.mask), emitter_.mask) : emitter_.mask,
          frame.mask);
    }
    lanes_.CreateBr(diverges ? resume_point(exit.block->owner) : frame.target);
  }

  void emit_divergent_arms(const Construct& construct) {
    Frame& frame = *frames_[&construct];
    Value* entering = emitter_.mask;
    Value* condition = emitter_.value(construct.node->operands[0]);
    for (const ir::Block& arm : construct.arms()) {
      const bool is_else = &arm != construct.blocks;
      frame.resume = is_else ? frame.target : lanes_.add_block();
      emitter_.mask = lanes_.both(entering, is_else ? lanes_.CreateNot(condition) : condition);
      if (arm.nodes[0]->op != Op::kExit) {  // A bare Exit is harmless without lanes_.
        llvm::BasicBlock* body = lanes_.add_block();
        lanes_.CreateCondBr(lanes_.any(emitter_.mask), body, frame.resume);
        lanes_.SetInsertPoint(body);
      }
      emit_block(arm);
      lanes_.SetInsertPoint(frame.resume);
    }
  }

  void emit_arms(const Construct& construct) {
    const Node& node = *construct.node;
    if (node.op == Op::kScope) return emit_block(construct.blocks[0]);
    if (!emitter_.shapes[node.operands[0]].is_uniform()) return emit_divergent_arms(construct);
    Value* entering = emitter_.mask;
    llvm::BasicBlock* arms[] = {lanes_.add_block(), lanes_.add_block()};
    lanes_.CreateCondBr(emitter_.value(node.operands[0]), arms[0], arms[1]);
    for (int i = 0; i < 2; ++i) {
      lanes_.SetInsertPoint(arms[i]);
      emitter_.mask = entering;
      emit_block(construct.blocks[i]);
    }
  }

  void emit_end(const Construct& construct) {
    const passes::Flow flow = emitter_.shapes.flow(construct);
    llvm::BasicBlock* if_empty =
        flow.diverges && flow.loses_lanes ? resume_point(construct.parent()) : nullptr;
    if (!construct.falls_through()) {
      return if_empty != nullptr ? void(lanes_.CreateBr(if_empty))
                                 : void(lanes_.CreateUnreachable());
    }
    receive_values(construct);
    if (if_empty == nullptr) return;
    llvm::BasicBlock* rest = lanes_.add_block();
    lanes_.CreateCondBr(lanes_.any(emitter_.mask), rest, if_empty);
    lanes_.SetInsertPoint(rest);
  }

  void emit_construct(const Construct& construct) {
    const passes::Flow flow = emitter_.shapes.flow(construct);
    Value* entering = emitter_.mask;
    Frame frame{.target = lanes_.add_block()};
    frame.resume = frame.target;
    frames_[&construct] = &frame;
    const auto add_variable = [&](llvm::Type* type) {
      return flow.diverges ? lanes_.add_variable(Lanes::zero(type)) : lanes_.add_variable(type);
    };
    if (flow.loses_lanes) frame.mask = add_variable(emitter_.mask->getType());
    for (const Node* phi : construct.phis) {
      frame.phis.push_back(add_variable(is_scalar_phi(emitter_.shapes[phi])
                                            ? lanes_.scalar_type(phi->type)
                                            : lanes_.vector_type(phi->type)));
    }
    if (construct.is_loop()) {
      pass_values(construct, construct.node->operands, false);
      if (frame.mask != nullptr) lanes_.CreateStore(emitter_.mask, frame.mask);
      lanes_.CreateBr(frame.target);
      lanes_.SetInsertPoint(frame.target);
      poll_interrupt();
      receive_values(construct);
      return emit_block(construct.blocks[0]);
    }
    emit_arms(construct);
    lanes_.SetInsertPoint(frame.target);
    emitter_.mask = entering;
    emit_end(construct);
  }

  Emitter& emitter_;
  Lanes& lanes_;
  Nodes nodes_;
  llvm::DenseMap<const Construct*, Frame*> frames_;
  llvm::BasicBlock* interrupted_ = nullptr;
};

}  // namespace

void emit_body(Emitter& emitter) {
  ControlFlow(emitter).emit_block(emitter.source.body);
  // A body that never ends leaves no block for the epilogue.
  Lanes& lanes = emitter.lanes;
  if (lanes.GetInsertBlock()->getTerminator() != nullptr) lanes.SetInsertPoint(lanes.add_block());
}

}  // namespace scoria::compiler::codegen
