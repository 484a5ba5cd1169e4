// Turns the IR of one invocation into an LLVM function that runs 16 at a time.
//
// Code only ever runs with at least one active lane, so a uniform value or address is that of a
// real invocation, and needs no guard.
#pragma once

#include <llvm/ADT/DenseMap.h>

#include <map>

#include "compiler/codegen/batch_loop.hpp"
#include "compiler/codegen/lanes.hpp"
#include "compiler/passes/passes.hpp"
#include "compiler/passes/shapes.hpp"

namespace scoria::compiler::codegen {

class Emitter {
 public:
  // Fills `target`, and in `binary` the bindings and the size of scratch memory.
  Emitter(const ir::Function& source, llvm::Function& target, StageBinary& binary);
  void emit_function();

  Lanes lanes;
  const ir::Function& source;
  const passes::Shapes shapes;

  Value* value(const ir::Node* node);
  Value* vector(const ir::Node* node) { return lanes.splat(value(node)); }
  // One lane of an integer, from scalar arithmetic where its shape allows.
  Value* lane_value(const ir::Node* node, uint32_t lane);

  Value* mask() const { return mask_; }
  Value* effect_mask();  // Without helper invocations, so it may be empty.
  bool has_helpers() const { return covered_ != nullptr; }

  Value* zeroes();  // Enough for any load.
  // Whether the buffers that the shader adds to lie apart from its others, in this dispatch.
  Value* additions_are_unseen();
  Value* batch_pointer(size_t offset) { return load_in_entry(first_batch(), offset); }

 private:
  struct Lowered {
    Values results;
    Values row_starts;  // Of a regular integer, if scalar code computes them too.
  };
  // An open construct.
  struct Frame {
    llvm::BasicBlock* target = nullptr;  // Where an Exit jumps to if the construct is uniform.
    llvm::BasicBlock* resume = nullptr;  // Where waiting lanes go on if it diverges.
    llvm::AllocaInst* mask = nullptr;    // The lanes that reached its end, if it can lose some.
    llvm::SmallVector<llvm::AllocaInst*, 4> phis;
    bool has_values = false;
  };
  // Where a private array lies in an instance's scratch memory. Its lanes are interleaved.
  struct VariableLayout {
    uint64_t offset = 0;
    uint32_t element_bytes = 0;
  };

  // A read whose requests are written, and that waits to share a call.
  struct PooledRead {
    const ir::Node* node;
    Values handles;
  };

  // emitter.cpp
  Value* resources() { return target_.getArg(0); }
  Value* first_batch() { return target_.getArg(1); }
  Value* batch();
  Value* constant_data(llvm::Constant* data);
  void emit_workgroup();
  void fill_with_zeroes(Value* pointer, uint32_t bytes);
  void emit_batches();
  void emit_batch();
  void end_turns(uint32_t count);
  void emit_node(const ir::Node& node);
  void emit_pure(const ir::Node& node);
  Value* emit_leaf(const ir::Node& node);
  Value* emit_address_leaf(const ir::Node& node);
  Value* descriptor_array(uint64_t binding);
  Value* from_first_lane(Value* first, passes::Shape shape);
  bool is_same_for_all_turns(const ir::Node& node);
  Value* load_in_entry(Value* base, size_t offset);

  // control_flow.cpp
  void emit_block(const ir::Block& block);
  void emit_construct(const ir::Construct& construct);
  void emit_arms(const ir::Construct& construct);
  void emit_divergent_arms(const ir::Construct& construct);
  void emit_end(const ir::Construct& construct);
  void poll_interrupt();
  void emit_exit(const ir::Node& exit);
  void pass_values(const ir::Construct& construct, std::span<ir::Node* const> values, bool blend);
  void receive_values(const ir::Construct& construct);
  llvm::BasicBlock* resume_point(const ir::Construct* construct);

  // variables.cpp
  void lay_out_variables();
  Value* variable_address(const ir::Node& access);
  Value* load_variable(const ir::Node& load);
  void store_variable(const ir::Node& store);
  Value* load_table(const ir::Node& load);

  // calls.cpp
  bool may_pool_batches() const;
  bool pool_read(const ir::Node& node);
  bool needs_pooled_reads(const ir::Node& node) const;
  void finish_pooled_reads();
  void call_for_like_reads(std::span<const PooledRead> reads);
  Value* pooled_requests(uint32_t index);
  Value* own_request(uint32_t read);
  void write_request(const ir::Node& node, Value* request, Value* lane_bits);
  Values read_results(const ir::Node& node, Value* request);
  void call_routine(const ir::Node& node, llvm::ArrayRef<Value*> handles, Value* requests,
                    Value* which);
  Values call_texel_routine(const ir::Node& node);
  Values call_texel_routine(const ir::Node& node, llvm::ArrayRef<Value*> handles, Value* lane_bits);
  Value* call_interpolate(const ir::Node& node);
  void call_geometry(const ir::Node& node);
  void call(Value* function, llvm::ArrayRef<Value*> arguments);
  Value* request(size_t offset = 0);

  llvm::Function& target_;
  StageBinary& binary_;
  std::vector<Lowered> lowered_;  // By node id.
  llvm::DenseMap<const ir::Construct*, Frame*> frames_;
  Value* mask_ = nullptr;
  llvm::AllocaInst* covered_ = nullptr;  // The lanes that are not helpers.
  llvm::BasicBlock* interrupted_ = nullptr;
  std::unique_ptr<Turns> turns_;  // Of subgroups or batches.
  BatchLoop* batches_ = nullptr;  // The same, in a fragment shader that takes several.
  std::vector<PooledRead> pooled_reads_;
  std::array<Value*, passes::kMaxReadsInGroup> pooled_requests_ = {};

  std::vector<VariableLayout> variables_;
  uint64_t variable_bytes_ = 0;
  uint64_t turn_stride_ = 0;  // Zero where each instance ends before the next one starts.
  Value* scratch_ = nullptr;
  llvm::DenseMap<uint64_t, Value*> tables_;
  std::map<uint64_t, Value*> descriptor_arrays_;
  Value* zeroes_ = nullptr;
  Value* additions_are_unseen_ = nullptr;
  Value* request_ = nullptr;
};

}  // namespace scoria::compiler::codegen
