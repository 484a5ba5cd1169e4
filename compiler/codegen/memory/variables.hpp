// Private arrays that could not be promoted, which lie in scratch memory, and constant tables.
#pragma once

#include <llvm/ADT/DenseMap.h>

#include "compiler/codegen/emitter.hpp"

namespace scoria::compiler::codegen {

Value* scratch_memory(Emitter& emitter);

// Whether an instance may start before the last has ended, and so needs arrays of its own.
bool turns_overlap(const Emitter& emitter);

class Variables {
 public:
  explicit Variables(Emitter& emitter) : emitter_(emitter), lanes_(emitter.lanes) {}

  Value* load(const ir::Node& load);
  void store(const ir::Node& store);
  Value* load_table(const ir::Node& load);
  Value* address_of(const ir::Node& access);

 private:
  Emitter& emitter_;
  Lanes& lanes_;
  Value* scratch_ = nullptr;
  llvm::DenseMap<uint64_t, Value*> tables_;
};

}  // namespace scoria::compiler::codegen
