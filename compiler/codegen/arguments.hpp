// What the code reads from its arguments. It does so in the entry block, once for a whole call.
#pragma once

#include "compiler/codegen/lanes.hpp"
#include "compiler/ir/ir.hpp"

namespace scoria::compiler::codegen {

class Arguments {
 public:
  Arguments(Lanes& lanes, llvm::Function& function, const ir::Stage& stage)
      : lanes_(lanes), resources_(function.getArg(0)), batch_(function.getArg(1)), stage_(stage) {}

  Value* first_batch() const { return batch_; }
  Value* batch_pointer(size_t offset) { return load_pointer(batch_, offset); }
  Value* interrupt();
  // For a leaf that is an address, or a binding's last index.
  Value* leaf(const ir::Node& node);
  // Whether the buffers that the shader adds to lie apart from its others, in this dispatch.
  Value* additions_are_unseen();

 private:
  Value* load_pointer(Value* base, size_t offset);
  Value* address(const ir::Node& leaf);
  Value* descriptor_array(uint64_t binding);

  Lanes& lanes_;
  Value* resources_;
  Value* batch_;
  const ir::Stage& stage_;
  Value* additions_are_unseen_ = nullptr;
};

}  // namespace scoria::compiler::codegen
