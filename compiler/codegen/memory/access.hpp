// Loads, stores and atomics on buffers and workgroup memory.
#pragma once

#include "compiler/codegen/emitter.hpp"
#include "compiler/codegen/memory/scattered.hpp"
#include "compiler/passes/access_plan.hpp"

namespace scoria::compiler::codegen {

// Where the lanes of a Load, Store or Atomic go, and which of them may.
class Access {
 public:
  Access(Emitter& emitter, const ir::Node& node);

 protected:
  static constexpr uint32_t kSizesTemporary = AddressReader::kTemporaries + ir::kMaxRunLength;
  static constexpr uint32_t kSpareTemporary = kSizesTemporary + 1;

  llvm::Type* vector_of(uint32_t length) { return llvm::FixedVectorType::get(element_, length); }
  Addresses addresses() { return {base_, emitter_.value(node_.operands[1])}; }
  Value* row_address(uint32_t row);
  Value* has_shape(Value* mask);

  // Whether `bytes` bytes are inside the buffer, from `further` bytes after an offset's place.
  Value* fits(Value* offset, int32_t further, uint32_t bytes, Value* size);
  // These two ask it of all of a lane's scalars.
  Value* within_bounds(Value* mask);
  Value* stays_in_bounds(Value* mask);
  // Robust access checks each scalar by itself. One that is outside gets `stand_in` as its pointer.
  using ScalarVisitor = llvm::function_ref<void(Value* lane, uint32_t index, Value* pointer)>;
  void for_each_scalar(Value* mask, Value* stand_in, ScalarVisitor visit);
  // False for a null descriptor, which must not be written. Null if there is no need to ask.
  Value* buffer_exists();

  Emitter& emitter_;
  Lanes& lanes_;
  const ir::Node& node_;
  const passes::AccessPlan plan_;
  llvm::Type* element_;
  const uint32_t element_bytes_;
  const uint32_t count_;
  const passes::Shape shape_;
  Value* base_ = nullptr;
  Value* in_bounds_ = nullptr;  // Null if the access is not checked.
};

Values emit_load(Emitter& emitter, const ir::Node& load);
void emit_store(Emitter& emitter, const ir::Node& store);
Value* emit_atomic(Emitter& emitter, const ir::Node& atomic);

}  // namespace scoria::compiler::codegen
