// Ill-typed SPIR-V stops here, so that later stages may trust every node.
#include <algorithm>

#include "compiler/ir/builder.hpp"

namespace scoria::compiler::ir {
namespace {

bool is_valid_atomic(const Operation& operation, Operands operands) {
  const Type type = operation.type;
  const uint32_t least_bits = operation.atomic <= AtomicOp::kCompareExchange ? 16 : 32;
  if (bit_width(type) < least_bits || operands[3]->type != type || operands[4]->type != type)
    return false;
  if (operation.atomic <= AtomicOp::kExchange) return true;
  return is_float(type) == (operation.atomic >= AtomicOp::kFAdd);
}

bool is_valid_access(const Operation& operation, Operands operands) {
  if (operands[0]->type != Type::kI64 || operands[1]->type != Type::kI32 ||
      operands[2]->type != Type::kI32) {
    return false;
  }
  if (operation.op == Op::kLoad) return operation.type > Type::kBool;
  if (is_read_only(operation.space)) return false;
  if (operation.op == Op::kAtomic) return is_valid_atomic(operation, operands);
  return std::ranges::all_of(operands.subspan(3), [&](const Node* value) {
    return value->type > Type::kBool && value->type == operands[3]->type;
  });
}

bool are_words(Operands operands) {
  return std::ranges::all_of(operands, [](const Node* n) { return bit_width(n->type) == 32; });
}

bool is_valid_other(const Operation& operation, Operands operands) {
  switch (operation.op) {
    case Op::kUndefined: return operation.type != Type::kVoid;
    case Op::kSelect:
      return operands[0]->type == Type::kBool && operands[1]->type == operands[2]->type;
    case Op::kShuffle: return operands[1]->type == Type::kI32;
    case Op::kBallot: return operands[0]->type == Type::kBool;
    case Op::kRayCall:
    case Op::kLoadTable:
    case Op::kLoadVariable:
    case Op::kStoreVariable: return operands[0]->type == Type::kI32;
    case Op::kLoad:
    case Op::kStore:
    case Op::kAtomic: return is_valid_access(operation, operands);
    case Op::kReadTexel:
    case Op::kWriteTexel: return are_words(operands.subspan(2));
    case Op::kInterpolate:
    case Op::kOutput: return are_words(operands);
    default: return true;
  }
}

bool is_valid(const Operation& operation, Operands operands) {
  const Signature signature = traits(operation.op).signature;
  if (signature == Signature::kOther) return is_valid_other(operation, operands);
  const Type type = operands[0]->type;
  if (std::ranges::any_of(operands, [&](const Node* n) { return n->type != type; })) return false;
  return suits(operation.op, type, operation.type);
}

}  // namespace

void check_types(const Operation& operation, Operands operands) {
  if (is_valid(operation, operands)) return;
  reject("the operands do not suit the operation " + std::string(traits(operation.op).name));
}

}  // namespace scoria::compiler::ir
