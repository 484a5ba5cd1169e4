#include "compiler/codegen/emitter.hpp"

#include <cstddef>

#include "common/abi/shader_abi.hpp"

namespace scoria::compiler::codegen {

using ir::Node;
using ir::Op;

Emitter::Emitter(const ir::Function& source, llvm::Function& target)
    : lanes(target, source.stage.tier),
      source(source),
      shapes(source),
      patterns(source, shapes),
      variables(source),
      arguments(lanes, target, source.stage),
      lowered_(source.node_count) {}

Value* Emitter::effect_mask() {
  return covered != nullptr ? lanes.both(mask, lanes.read(covered)) : mask;
}

Value* Emitter::batch() {
  if (batches == nullptr) return arguments.first_batch();
  return lanes.element(llvm::ArrayType::get(lanes.getInt8Ty(), sizeof(GraphicsBatch)),
                       arguments.first_batch(), batches->index());
}

bool Emitter::may_pool_batches() const {
  // Pooling multiplies private arrays by the number of batches.
  constexpr uint64_t kMaxPooledVariableBytes = uint64_t{64} << 10;
  const StageInfo& info = source.stage.info;
  const bool fragments_may_mix = source.stage.kind == VK_SHADER_STAGE_FRAGMENT_BIT &&
                                 !info.has_side_effects && !info.calls_interpolate;
  return (fragments_may_mix || is_ray_stage(source.stage.kind)) &&
         variables.bytes() <= kMaxPooledVariableBytes;
}

bool Emitter::may_unroll_accesses() const {
  constexpr uint32_t kMostInstructions = 20'000;
  return source.stage.info.instruction_count <= kMostInstructions;
}

Value* Emitter::value(const Node* node) {
  return results(node).empty() ? emit_leaf(*node) : results(node)[0];
}

// Inputs are loaded where they are used, which keeps them out of registers until then.
Value* Emitter::emit_leaf(const Node& node) {
  switch (node.op) {
    case Op::kConstant:
    case Op::kUndefined:
      return lanes.CreateBitCast(lanes.getIntN(bit_width(node.type), node.immediate),
                                 lanes.scalar_type(node.type));
    case Op::kLaneIndex: return lanes.ramp(1);
    case Op::kSubgroupId: return turns->index();
    case Op::kInput: {
      const uint64_t slot = static_cast<uint32_t>(node.immediate);
      const uint64_t vertex = node.immediate >> 32;
      Value* registers = lanes.offset(batch(), offsetof(GraphicsBatch, in));
      if (vertex != 0) {
        registers =
            lanes.offset(arguments.batch_pointer(offsetof(GraphicsBatch, primitive_vertices)),
                         (vertex - 1) * sizeof(GraphicsBatch::in));
      }
      return lanes.CreateLoad(lanes.vector_type(node.type),
                              lanes.offset(registers, slot * sizeof(Register)));
    }
    default: return lowered_[node.id].results.emplace_back(arguments.leaf(node));
  }
}

Value* Emitter::lane_value(const Node* node, uint32_t lane) {
  const passes::Shape shape = shapes[node];
  const Values& starts = lowered_[node->id].row_starts;
  if (shape.is_uniform()) return value(node);
  if (starts.empty()) return lanes.CreateExtractElement(value(node), lane);
  Value* start = starts[lane / shape.row_lanes];
  const uint32_t along_row = lane % shape.row_lanes * shape.stride;
  return along_row == 0 ? start : lanes.CreateAdd(start, lanes.getInt32(along_row));
}

void Emitter::define_row_starts(const Node& node, Values starts) {
  const passes::Shape shape = shapes[&node];
  if (shape.is_uniform()) {
    define(node, starts);
  } else if (shape.rows() == 1) {
    define(node, {lanes.CreateAdd(lanes.splat(starts[0]), lanes.ramp(shape.stride))});
  }
  lowered_[node.id].row_starts = std::move(starts);
}

}  // namespace scoria::compiler::codegen
