#include "compiler/codegen/nodes.hpp"

#include <cstddef>

#include "common/abi/shader_abi.hpp"
#include "compiler/codegen/arithmetic.hpp"
#include "compiler/codegen/memory/access.hpp"

namespace scoria::compiler::codegen {

using ir::Node;
using ir::Op;

bool Nodes::is_same_for_all_turns(const Node& node) const {
  const bool has_turns = emitter_.batches != nullptr || emitter_.source.stage.invocations > kLanes;
  if (!has_turns || !emitter_.shapes[&node].is_uniform()) return false;
  return llvm::all_of(node.operands, [&](const Node* operand) {
    if (operand->effect() == ir::Effect::kLeaf) return operand->op != Op::kSubgroupId;
    return emitter_.shapes[operand].is_uniform() &&
           llvm::all_of(emitter_.results(operand), Lanes::is_in_entry);
  });
}

// Every call makes such a load, so its address is good before the first turn too.
bool Nodes::is_sure_load_of_constants(const Node& node) const {
  return node.op == Op::kLoad && is_read_only(node.space) && node.block == &emitter_.source.body &&
         !is_ray_stage(emitter_.source.stage.kind);
}

Value* Nodes::compute(const Node& node) {
  const bool is_uniform = emitter_.shapes[&node].is_uniform();
  const auto value = [&](size_t i) { return emitter_.value(node.operands[i]); };
  const auto shaped = [&](size_t i) { return is_uniform ? value(i) : lanes_.splat(value(i)); };
  switch (node.op) {
    case Op::kLoadTable: return variables_.load_table(node);
    case Op::kResult: return emitter_.results(node.operands[0])[node.immediate];
    case Op::kBallot: return lanes_.to_bits(lanes_.splat(value(0)));
    case Op::kShuffle: {
      Value* shuffled = value(0);
      return emit_shuffle(lanes_, node.type, shuffled, value(1));
    }
    case Op::kSelect: {
      Value* operands[] = {value(0), shaped(1), shaped(2)};
      return lanes_.select(operands[0], operands[1], operands[2]);
    }
    default: break;
  }
  const bool is_scalar =
      llvm::all_of(node.operands, [&](const Node* n) { return emitter_.shapes[n].is_uniform(); });
  Values operands;
  for (const Node* n : node.operands) {
    operands.push_back(is_scalar ? emitter_.value(n) : emitter_.vector(n));
  }
  Value* result = emit_arithmetic(lanes_, node, operands);
  return is_uniform && !is_scalar ? lanes_.CreateExtractElement(result, uint64_t{0}) : result;
}

void Nodes::emit_pure(const Node& node) {
  if (node.op == Op::kLoad) return emitter_.define(node, emit_load(emitter_, node));
  const passes::Shape shape = emitter_.shapes[&node];

  // Addresses come from these. Whichever of the scalar and the vector form is unused dies later.
  const bool is_linear = node.op == Op::kAdd || node.op == Op::kSub || node.op == Op::kMul;
  if (is_linear && node.type == ir::Type::kI32 && shape.exact && !shape.is_varying()) {
    Values starts;
    for (uint32_t lane = 0; lane < kLanes; lane += shape.row_lanes) {
      Value* operands[] = {emitter_.lane_value(node.operands[0], lane),
                           emitter_.lane_value(node.operands[1], lane)};
      starts.push_back(emit_arithmetic(lanes_, node, operands));
    }
    emitter_.define_row_starts(node, std::move(starts));
    if (shape.rows() == 1) return;
  }
  Value* result = compute(node);
  emitter_.define(node, {shape.is_uniform() ? result : lanes_.splat(result)});
}

Value* Nodes::interpolate(const Node& node) {
  Value*& request = interpolation_request_;
  if (request == nullptr) request = lanes_.add_registers(sizeof(InterpolationRequest));
  for (size_t i = 0; i < node.operands.size(); ++i) {
    Value* address =
        lanes_.offset(request, offsetof(InterpolationRequest, operand) + i * sizeof(Register));
    lanes_.CreateStore(emitter_.vector(node.operands[i]), address);
  }
  lanes_.call(emitter_.arguments.batch_pointer(offsetof(GraphicsBatch, interpolate)),
              {emitter_.batch(), lanes_.getInt32(static_cast<uint32_t>(node.immediate)),
               lanes_.getInt32(node.immediate >> 32), request});
  return lanes_.CreateLoad(lanes_.vector_type(node.type),
                           lanes_.offset(request, offsetof(InterpolationRequest, result)));
}

Values Nodes::call_matrix_routine(const Node& node) {
  if (matrix_request_ == nullptr) matrix_request_ = lanes_.add_registers(sizeof(MatrixRequest));
  // LLVM would take long to find that these many accesses are best left in their order.
  constexpr bool kIsVolatile = true;
  uint64_t place = offsetof(MatrixRequest, operands);
  for (const Node* row : node.operands.subspan(2)) {
    lanes_.CreateStore(emitter_.vector(row), lanes_.offset(matrix_request_, place), kIsVolatile);
    place += sizeof(Register);
  }
  Value* routines = emitter_.arguments.batch_pointer(offsetof(ComputeBatch, matrix_routines));
  Value* routine = lanes_.load_invariant(
      lanes_.getPtrTy(), lanes_.offset(routines, node.immediate * sizeof(MatrixRoutine)));
  lanes_.call(routine, {matrix_request_, emitter_.lane_value(node.operands[0], 0),
                        emitter_.lane_value(node.operands[1], 0)});
  Values results;
  for (uint32_t i = 0; node.type != ir::Type::kVoid && i < node.count; ++i) {
    place = offsetof(MatrixRequest, result) + i * sizeof(Register);
    results.push_back(lanes_.CreateLoad(lanes_.vector_type(node.type),
                                        lanes_.offset(matrix_request_, place), kIsVolatile));
  }
  return results;
}

// The rays of a pipeline wait for those of the other batches, so that the driver can regroup them.
void Nodes::call_ray_routine(const Node& node) {
  const uint64_t op = node.operands[1]->immediate;
  const size_t table = has_workgroups(emitter_.source.stage.kind)
                           ? offsetof(ComputeBatch, ray_routines)
                           : offsetof(GraphicsBatch, ray_routines);
  Value* routines = emitter_.arguments.batch_pointer(table);
  llvm::Type* request_type = llvm::ArrayType::get(lanes_.getInt8Ty(), sizeof(RayRequest));
  Value* requests = lanes_.add_registers(sizeof(RayRequest) * kMaxBatches);
  Value* index = emitter_.batches != nullptr ? emitter_.batches->index() : lanes_.getInt32(0);
  Value* request = lanes_.element(request_type, requests, index);
  Value* words = lanes_.element(lanes_.vector_type(ir::Type::kI32), variables_.address_of(node),
                                emitter_.lane_value(node.operands[0], 0));
  lanes_.CreateStore(words, lanes_.offset(request, offsetof(RayRequest, words)));
  lanes_.CreateStore(lanes_.to_bits(emitter_.mask),
                     lanes_.offset(request, offsetof(RayRequest, mask)));

  const auto call = [&lanes = lanes_, batch = emitter_.arguments.first_batch(), routines, requests,
                     op](Value* which) {
    Value* routine =
        lanes.load_invariant(lanes.getPtrTy(), lanes.offset(routines, op * sizeof(RayRoutine)));
    lanes.call(routine, {batch, requests, which});
  };
  if (op >= static_cast<uint64_t>(RayOp::kTrace) && emitter_.may_pool_batches() &&
      emitter_.batches->can_wait())
    return emitter_.batches->wait_for(call);
  call(lanes_.CreateShl(lanes_.getInt32(1), index));
}

void Nodes::call_geometry(const Node& node) {
  const size_t field = node.op == Op::kEmitVertex ? offsetof(GraphicsBatch, emit_vertex)
                                                  : offsetof(GraphicsBatch, end_primitive);
  lanes_.call(emitter_.arguments.batch_pointer(field),
              {emitter_.batch(), lanes_.to_bits(emitter_.mask), lanes_.getInt32(node.immediate)});
}

void Nodes::emit(const Node& node) {
  if (node.effect() == ir::Effect::kPure || is_sure_load_of_constants(node)) {
    if (!is_same_for_all_turns(node)) return emit_pure(node);
    const Lanes::InEntry in_entry(lanes_);
    return emit_pure(node);
  }
  llvm::AllocaInst* covered = emitter_.covered;
  switch (node.op) {
    case Op::kIsActive: return emitter_.define(node, {emitter_.mask});
    case Op::kIsHelper:
      return emitter_.define(
          node, {lanes_.CreateNot(covered != nullptr ? lanes_.read(covered) : lanes_.full_mask())});
    case Op::kClock:
      return emitter_.define(
          node, {lanes_.splat(lanes_.CreateIntrinsic(llvm::Intrinsic::readcyclecounter, {}, {}))});
    case Op::kLoadVariable: return emitter_.define(node, {variables_.load(node)});
    case Op::kStoreVariable: return variables_.store(node);
    case Op::kLoad: return emitter_.define(node, emit_load(emitter_, node));
    case Op::kStore: return emit_store(emitter_, node);
    case Op::kAtomic: return emitter_.define(node, {emit_atomic(emitter_, node)});
    case Op::kReadTexel:
    case Op::kWriteTexel: return texels_.emit(node);
    case Op::kMatrix: return emitter_.define(node, call_matrix_routine(node));
    case Op::kRayCall: return call_ray_routine(node);
    case Op::kInterpolate: return emitter_.define(node, {interpolate(node)});
    case Op::kEmitVertex:
    case Op::kEndPrimitive: return call_geometry(node);
    case Op::kOutput: {
      Value* output = emitter_.vector(node.operands[0]);
      const uint64_t offset = offsetof(GraphicsBatch, out) + node.immediate * sizeof(Register);
      lanes_.CreateStore(output, lanes_.offset(emitter_.batch(), offset));
      return;
    }
    case Op::kDemote: {
      Value* others = lanes_.CreateNot(emitter_.mask);
      lanes_.CreateStore(lanes_.CreateAnd(lanes_.read(covered), others), covered);
      return;
    }
    case Op::kBarrier: emitter_.turns->pause(); [[fallthrough]];
    default:
      lanes_.CreateFence(llvm::AtomicOrdering::AcquireRelease, node.immediate != 0
                                                                   ? llvm::SyncScope::System
                                                                   : llvm::SyncScope::SingleThread);
  }
}

}  // namespace scoria::compiler::codegen
