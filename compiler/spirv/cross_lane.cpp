// Derivatives and subgroup operations, all made of Ballot and Shuffle.
#include <limits>

#include "common/lanes.hpp"
#include "compiler/spirv/context.hpp"

namespace scoria::compiler::spirv {
namespace {

using ir::Op;

class CrossLane {
 public:
  CrossLane(Context& context, const Instruction& instruction)
      : context_(context), instruction_(instruction), lane_(context.lane_index()) {}

  void translate_derivative() {
    const spv::Op op = instruction_.op;
    const bool coarse = op >= spv::OpDPdxCoarse;
    const uint32_t kind = (op - spv::OpDPdx) % 3;  // Each precision has x, y and the width.
    map_components(context_, instruction_, 0, [&](const Scalars& x) {
      const auto along = [&](uint32_t axis_bit) {
        const Scalar first = lane_ & ~(coarse ? 3U : axis_bit);
        return shuffle(x[0], first | axis_bit) - shuffle(x[0], first);
      };
      return kind == 2 ? abs(along(1)) + abs(along(2)) : along(kind + 1);
    });
  }

  // `first` is the operand after the scope, which some operations lack.
  Scalars translate_subgroup(size_t first) {
    const auto operand = [&](size_t i) { return context_.scalar(instruction_[first + i]); };
    const auto lane_operand = [&](size_t i) { return resize(operand(i), ir::Type::kI32); };
    const auto from_lane = [&](Scalar lane) {
      Scalars values = context_.scalars(instruction_[first]);
      for (Scalar& value : values) value = shuffle(value, lane);
      return values;
    };
    const Scalar zero = context_.word(0);
    switch (instruction_.op) {
      case spv::OpGroupNonUniformElect: return {equal(lane_, first_active_lane())};
      case spv::OpSubgroupAllKHR:
      case spv::OpGroupNonUniformAll: return {all(operand(0))};
      case spv::OpSubgroupAnyKHR:
      case spv::OpGroupNonUniformAny: return {~all(~operand(0))};
      case spv::OpGroupNonUniformQuadAllKHR: return {all_in_quad(operand(0))};
      case spv::OpGroupNonUniformQuadAnyKHR: return {~all_in_quad(~operand(0))};
      case spv::OpSubgroupAllEqualKHR:
      case spv::OpGroupNonUniformAllEqual:
        return {all_equal(context_.numbers(instruction_[first]))};
      case spv::OpSubgroupReadInvocationKHR:
      case spv::OpGroupNonUniformBroadcast:
      case spv::OpGroupNonUniformShuffle: return from_lane(lane_operand(1));
      case spv::OpSubgroupFirstInvocationKHR:
      case spv::OpGroupNonUniformBroadcastFirst: return from_lane(first_active_lane());
      case spv::OpGroupNonUniformShuffleXor: return from_lane(lane_ ^ lane_operand(1));
      case spv::OpGroupNonUniformShuffleUp: return from_lane(lane_ - lane_operand(1));
      case spv::OpGroupNonUniformShuffleDown: return from_lane(lane_ + lane_operand(1));
      case spv::OpGroupNonUniformQuadBroadcast: return from_lane((lane_ & ~3) | lane_operand(1));
      case spv::OpGroupNonUniformQuadSwap: return from_lane(lane_ ^ (lane_operand(1) + 1));
      case spv::OpGroupNonUniformRotateKHR: {
        const Scalar within = instruction_.size() > 3 ? lane_operand(2) - 1 : zero + (kLanes - 1);
        return from_lane(((lane_ + lane_operand(1)) & within) | (lane_ & ~within));
      }
      case spv::OpSubgroupBallotKHR:
      case spv::OpGroupNonUniformBallot: return {ballot(operand(0)), zero, zero, zero};
      case spv::OpGroupNonUniformInverseBallot: return {has_bit(operand(0), lane_)};
      case spv::OpGroupNonUniformBallotBitExtract: return {has_bit(operand(0), lane_operand(1))};
      case spv::OpGroupNonUniformBallotBitCount:
        return {as_result((operand(1) & lanes_counted(instruction_[1])).apply(Op::kPopCount))};
      case spv::OpGroupNonUniformBallotFindLSB:
        return {as_result((operand(0) & kAllLanes).apply(Op::kTrailingZeros))};
      case spv::OpGroupNonUniformBallotFindMSB:
        return {as_result(zero + 31 - (operand(0) & kAllLanes).apply(Op::kLeadingZeros))};
      default: return combine_lanes();
    }
  }

 private:
  Scalar is_active() { return context_.emit({.op = Op::kIsActive, .type = ir::Type::kBool}); }
  Scalar ballot(Scalar condition) {
    return context_.emit({.op = Op::kBallot, .type = ir::Type::kI32}, {is_active() & condition});
  }
  Scalar all(Scalar condition) { return equal(ballot(~condition), 0); }
  Scalar all_in_quad(Scalar condition) {
    return equal(ballot(~condition) >> (lane_ & ~3) & 0xf, 0);
  }
  Scalar first_active_lane() {
    return ballot(context_.constant(ir::Type::kBool, 1)).apply(Op::kTrailingZeros);
  }
  static Scalar has_bit(Scalar bits, Scalar index) { return ~equal(bits >> index & 1, 0); }
  Scalar as_result(Scalar count) { return resize(count, context_.types[instruction_.type].scalar); }

  Scalar all_equal(const Scalars& values) {
    const Scalar first = first_active_lane();
    Scalar same = context_.constant(ir::Type::kBool, 1);
    for (const Scalar value : values) same = same & equal(value, shuffle(value, first));
    return all(same);
  }

  Scalar lanes_counted(uint32_t operation) {
    if (operation == spv::GroupOperationReduce) return context_.word(kAllLanes);
    return (context_.word(operation == spv::GroupOperationInclusiveScan ? 2 : 1) << lane_) - 1;
  }

  Scalar identity(Scalar x) const {
    constexpr double kInfinity = std::numeric_limits<double>::infinity();
    switch (instruction_.op) {
      case spv::OpGroupNonUniformIMul:
      case spv::OpGroupNonUniformFMul: return x.like(1);
      case spv::OpGroupNonUniformSMin: return x.like(all_ones(x.type()) >> 1);
      case spv::OpGroupNonUniformSMax: return x.like(~(all_ones(x.type()) >> 1));
      case spv::OpGroupNonUniformFMin: return x.like(kInfinity);
      case spv::OpGroupNonUniformFMax: return x.like(-kInfinity);
      case spv::OpGroupNonUniformUMin:
      case spv::OpGroupNonUniformBitwiseAnd:
      case spv::OpGroupNonUniformLogicalAnd: return x.like(-1);
      default: return x.like(0);
    }
  }

  Scalar combine(Scalar a, Scalar b) const {
    switch (instruction_.op) {
      case spv::OpGroupNonUniformIAdd:
      case spv::OpGroupNonUniformFAdd: return a + b;
      case spv::OpGroupNonUniformIMul:
      case spv::OpGroupNonUniformFMul: return a * b;
      case spv::OpGroupNonUniformSMin: return signed_min(a, b);
      case spv::OpGroupNonUniformSMax: return signed_max(a, b);
      case spv::OpGroupNonUniformUMin: return min(a, b);
      case spv::OpGroupNonUniformUMax: return max(a, b);
      case spv::OpGroupNonUniformFMin: return select(is_nan(b), a, min(a, b));
      case spv::OpGroupNonUniformFMax: return select(is_nan(b), a, max(a, b));
      case spv::OpGroupNonUniformBitwiseAnd:
      case spv::OpGroupNonUniformLogicalAnd: return a & b;
      case spv::OpGroupNonUniformBitwiseOr:
      case spv::OpGroupNonUniformLogicalOr: return a | b;
      default: return a ^ b;
    }
  }

  // The trees are fixed, so that floats sum to the same bits on every tier.
  Scalar reduce(Scalar x, uint64_t cluster) {
    for (uint32_t step = 1; step < std::min<uint64_t>(cluster, kLanes); step *= 2) {
      x = combine(x, shuffle(x, lane_ ^ step));
    }
    return cluster >= kLanes ? shuffle(x, context_.word(0)) : x;
  }

  Scalar scan(Scalar x, bool inclusive) {
    const auto from_below = [&](uint32_t step) {
      return select(lane_ < step, identity(x), shuffle(x, lane_ - step));
    };
    if (!inclusive) x = from_below(1);
    for (uint32_t step = 1; step < kLanes; step *= 2) x = combine(from_below(step), x);
    return x;
  }

  Scalars combine_lanes() {
    const uint32_t operation = instruction_[1];
    require(operation <= spv::GroupOperationClusteredReduce, "a group operation is not supported");
    Scalars values = context_.numbers(instruction_[2]);
    for (Scalar& x : values) {
      x = select(is_active(), x, identity(x));
      if (operation == spv::GroupOperationReduce) {
        x = reduce(x, kLanes);
      } else if (operation == spv::GroupOperationClusteredReduce) {
        x = reduce(x, context_.constant_integer(instruction_[3]));
      } else {
        x = scan(x, operation == spv::GroupOperationInclusiveScan);
      }
    }
    return narrowed(context_.types[instruction_.type], values);
  }

  Context& context_;
  const Instruction& instruction_;
  const Scalar lane_;
};

}  // namespace

bool translate_cross_lane(Context& context, const Instruction& instruction) {
  const spv::Op op = instruction.op;
  const bool has_scope =
      (op >= spv::OpGroupNonUniformElect && op <= spv::OpGroupNonUniformQuadSwap) ||
      op == spv::OpGroupNonUniformRotateKHR;
  const bool lacks_scope =
      op == spv::OpGroupNonUniformQuadAllKHR || op == spv::OpGroupNonUniformQuadAnyKHR ||
      op == spv::OpSubgroupBallotKHR || op == spv::OpSubgroupFirstInvocationKHR ||
      (op >= spv::OpSubgroupAllKHR && op <= spv::OpSubgroupReadInvocationKHR);
  if (op >= spv::OpDPdx && op <= spv::OpFwidthCoarse) {
    CrossLane(context, instruction).translate_derivative();
  } else if (has_scope || lacks_scope) {
    context.define(instruction,
                   CrossLane(context, instruction).translate_subgroup(has_scope ? 1 : 0));
  } else {
    return false;
  }
  context.stage.info.uses_quads |= context.stage.kind == VK_SHADER_STAGE_FRAGMENT_BIT;
  return true;
}

}  // namespace scoria::compiler::spirv
