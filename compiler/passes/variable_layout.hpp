// Where the private arrays that could not be promoted lie in a batch's scratch memory.
#pragma once

#include <vector>

#include "compiler/ir/ir.hpp"

namespace scoria::compiler::passes {

class VariableLayout {
 public:
  // Its lanes are interleaved. Every element takes a word of 32 bits, or of 64 if any needs that.
  struct Array {
    uint64_t offset = 0;
    uint32_t word_bytes = 0;
  };

  // Throws a Rejection.
  explicit VariableLayout(const ir::Function& function);

  Array operator[](uint64_t variable) const { return arrays_[variable]; }
  uint64_t bytes() const { return bytes_; }

 private:
  std::vector<Array> arrays_;
  uint64_t bytes_ = 0;
};

}  // namespace scoria::compiler::passes
