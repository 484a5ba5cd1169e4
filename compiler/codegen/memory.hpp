// Loads, stores and atomics on buffers and workgroup memory.
#pragma once

#include "compiler/codegen/emitter.hpp"
#include "compiler/codegen/scattered.hpp"
#include "compiler/passes/access_plan.hpp"

namespace scoria::compiler::codegen {

// Where the lanes of a Load, Store or Atomic go, and which of them may.
class Access {
 public:
  Access(Emitter& emitter, const ir::Node& node);

 protected:
  llvm::Type* vector_of(uint32_t length) { return llvm::FixedVectorType::get(element_, length); }
  Addresses addresses() { return {base_, emitter_.value(node_.operands[1])}; }
  Value* row_address(uint32_t row);
  Value* within_bounds(Value* mask);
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

 private:
  Value* check_bounds();
};

Values emit_load(Emitter& emitter, const ir::Node& load);
void emit_store(Emitter& emitter, const ir::Node& store);
Value* emit_atomic(Emitter& emitter, const ir::Node& atomic);

}  // namespace scoria::compiler::codegen
