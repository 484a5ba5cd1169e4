// Lays out control flow with the masks and blends of codegen/control_flow.cpp, so that inactive
// lanes hold the same values in both.
#include <cstring>

#include "common/arithmetic.hpp"
#include "compiler/interpreter/interpreter.hpp"
#include "compiler/interpreter/node_steps.hpp"
#include "compiler/rejection.hpp"

namespace scoria::compiler::interpreter {
namespace {

using ir::Construct;
using ir::Node;
using ir::Op;
using ir::Type;

// With larger frames, a fragment shader's batches run one after another.
constexpr uint32_t kMaxSideBySideFrameBytes = 128 << 10;

class Lowering {
 public:
  explicit Lowering(const ir::Function& function)
      : function_(function),
        steps_(function),
        assembler_(steps_.assembler),
        frames_(function.node_count) {}

  StageBinary run() {
    const ir::Stage& stage = function_.stage;
    enter();
    add_block(function_.body);
    if (stage.info.may_discard) {
      assembler_.add_step(kernel_id(Action::kKeepCoverage), {steps_.covered.value()});
    }

    ProgramHeader header{
        .invocations = stage.invocations,
        .zeroed_shared_bytes = stage.zeroes_shared_memory ? stage.info.shared_bytes : 0,
        .stage = stage.kind,
        .tier = static_cast<uint32_t>(stage.tier)};
    Assembler::Assembled assembled = assembler_.finish(header);
    header.frames = count_frames(header.frame_bytes);
    std::memcpy(assembled.program.data(), &header, sizeof header);
    const uint64_t scratch_bytes =
        assembled.common_bytes + uint64_t{header.frames} * header.frame_bytes;
    require(scratch_bytes <= kMaxScratchBytes, "the shader has too much private memory");

    StageBinary binary = ir::describe_interface(stage);
    binary.info.scratch_bytes = static_cast<uint32_t>(scratch_bytes);
    const auto bytes = std::as_bytes(std::span(assembled.program));
    binary.code.assign(bytes.begin(), bytes.end());
    binary.instruction_bytes = static_cast<uint32_t>(bytes.size());
    return binary;
  }

 private:
  // An open construct.
  struct Frame {
    Label target;              // Its end.
    Label resume;              // Where waiting lanes go on if it diverges.
    std::optional<Slot> mask;  // The lanes that reached its end, if it can lose some.
    Slot first_phi = 0;
    bool has_values = false;
  };

  uint32_t count_frames(uint32_t frame_bytes) const {
    const ir::Stage& stage = function_.stage;
    if (stage.has_barriers) return divide_up(stage.invocations, kLanes);
    const bool has_batches = takes_several_batches(stage.kind);
    return has_batches && frame_bytes <= kMaxSideBySideFrameBytes ? kMaxBatches : 1;
  }

  void enter() {
    const ir::Stage& stage = function_.stage;
    const auto given = [&](Action action, List<uint32_t> numbers = {}) {
      return assembler_.add_to_prologue(kernel_id(action), Type::kBool, numbers);
    };
    if (stage.has_helpers()) steps_.covered = given(Action::kCoverage, {0U});
    steps_.mask = stage.invocations != 0
                      ? given(Action::kInvocations)
                      : given(Action::kCoverage, {uint32_t{stage.info.uses_quads}});
  }

  void add_block(const ir::Block& block) {
    for (const Node* node : block.nodes) {
      if (node->op == Op::kExit) {
        add_exit(*node);
      } else if (node->is_construct()) {
        add_construct(*node->construct);
      } else {
        steps_.add(*node);
      }
    }
  }

  Frame& frame_of(const Construct& construct) { return *frames_[construct.node->id]; }

  Label resume_point(const Construct* construct) {
    return frame_of(*steps_.shapes.flow(*construct).waits_at).resume;
  }

  void copy(Type type, Slot to, Slot from) {
    assembler_.add_step(kernel_id(Action::kCopy, type), {to, from});
  }

  void pass_values(const Construct& construct, std::span<Node* const> values, bool blend) {
    Slot phi = frame_of(construct).first_phi;
    for (const Node* value : values) {
      if (blend) {
        assembler_.add_step(kernel_id(Action::kSelect, value->type),
                            {phi, steps_.mask, steps_.slot_of(value), phi});
      } else {
        copy(value->type, phi, steps_.slot_of(value));
      }
      ++phi;
    }
  }

  // A loop takes copies, since its next values are computed from the present ones.
  void receive_values(const Construct& construct) {
    const Frame& frame = frame_of(construct);
    const auto received = [&](Type type, Slot slot) {
      return construct.is_loop() ? steps_.compute(kernel_id(Action::kCopy, type), type, {slot})
                                 : slot;
    };
    if (frame.mask) steps_.mask = received(Type::kBool, *frame.mask);
    Slot slot = frame.first_phi;
    for (const Node* phi : construct.phis) steps_.define(phi, received(phi->type, slot++));
  }

  void add_exit(const Node& exit) {
    const Construct& target = *exit.construct;
    Frame& frame = frame_of(target);
    const bool diverges = steps_.shapes.flow(target).diverges;
    pass_values(target, exit.operands,
                diverges && (frame.has_values || steps_.shapes.leaves_loop(exit)));
    frame.has_values = true;
    if (frame.mask && diverges) {
      assembler_.add_step(kernel_id(Op::kOr, Type::kBool, Type::kBool),
                          {*frame.mask, *frame.mask, steps_.mask});
    } else if (frame.mask) {
      copy(Type::kBool, *frame.mask, steps_.mask);
    }
    if (target.is_loop()) return assembler_.repeat();
    assembler_.jump(diverges ? resume_point(exit.block->owner) : frame.target);
  }

  void add_arms(const Construct& construct) {
    if (construct.node->op == Op::kScope) return add_block(construct.blocks[0]);
    Frame& frame = frame_of(construct);
    const Slot entering = steps_.mask;
    const Slot condition = steps_.slot_of(construct.node->operands[0]);
    const Label otherwise = assembler_.add_label();
    if (steps_.shapes[construct.node->operands[0]].is_uniform()) {
      assembler_.jump_if_none(condition, otherwise);
      add_block(construct.blocks[0]);
      assembler_.place(otherwise);
      steps_.mask = entering;
      return add_block(construct.blocks[1]);
    }
    const Slot taking = steps_.combine(Op::kAnd, entering, condition);
    add_masked_arm(construct.blocks[0], taking, frame.resume = otherwise);
    assembler_.place(otherwise);
    add_masked_arm(construct.blocks[1], steps_.combine(Op::kXor, entering, taking),
                   frame.resume = frame.target);
  }

  void add_masked_arm(const ir::Block& arm, Slot mask, Label after) {
    steps_.mask = mask;
    if (arm.nodes[0]->op != Op::kExit) assembler_.jump_if_none(mask, after);
    add_block(arm);
  }

  void add_loop(const Construct& loop) {
    pass_values(loop, loop.node->operands, false);
    if (const std::optional<Slot> mask = frame_of(loop).mask) copy(Type::kBool, *mask, steps_.mask);
    assembler_.begin_loop();
    receive_values(loop);
    add_block(loop.blocks[0]);
    assembler_.end_loop();
  }

  void add_construct(const Construct& construct) {
    const passes::Flow flow = steps_.shapes.flow(construct);
    const Slot entering = steps_.mask;
    Frame frame{.target = assembler_.add_label()};
    frame.resume = frame.target;
    frames_[construct.node->id] = &frame;
    if (flow.diverges) steps_.zero();  // Its slot must not come between those of the phis.
    const auto add_variable = [&](Type type) {
      const Slot slot = assembler_.add_slot(type);
      if (flow.diverges) copy(type, slot, steps_.zero());
      return slot;
    };
    if (flow.loses_lanes) frame.mask = add_variable(Type::kBool);
    for (const Node* phi : construct.phis) {
      const Slot slot = add_variable(phi->type);
      if (phi == construct.phis.front()) frame.first_phi = slot;
    }
    if (construct.is_loop()) return add_loop(construct);

    add_arms(construct);
    assembler_.place(frame.target);
    steps_.mask = entering;
    if (construct.falls_through()) receive_values(construct);
    if (!flow.diverges || !flow.loses_lanes) return;
    const Label if_empty = resume_point(construct.parent());
    construct.falls_through() ? assembler_.jump_if_none(steps_.mask, if_empty)
                              : assembler_.jump(if_empty);
  }

  const ir::Function& function_;
  NodeSteps steps_;
  Assembler& assembler_;
  std::vector<Frame*> frames_;  // By node id.
};

}  // namespace

StageBinary lower(const ir::Function& function) { return Lowering(function).run(); }

}  // namespace scoria::compiler::interpreter
