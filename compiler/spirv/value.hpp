// What a SPIR-V id stands for during translation: its scalars, in the order of declaration.
#pragma once

#include <vector>

#include "compiler/ir/scalar.hpp"
#include "compiler/spirv/types.hpp"

namespace scoria::compiler::spirv {

using ir::Scalar;

// Indexing is checked, so an operand of the wrong shape is rejected wherever it is used.
class Scalars : public std::vector<Scalar> {
 public:
  using std::vector<Scalar>::vector;

  Scalar& operator[](size_t index) { return data()[checked(index)]; }
  Scalar operator[](size_t index) const { return data()[checked(index)]; }

  Scalars slice(size_t first, size_t count) const {
    if (count == 0) return {};
    checked(first + count - 1);
    return Scalars(data() + first, data() + first + count);
  }
  void append(const Scalars& more) { insert(end(), more.begin(), more.end()); }

 private:
  size_t checked(size_t index) const {
    require(index < size(), "an operand has too few components");
    return index;
  }
};

// What is known of a pointer at compile time alone.
struct PointerFacts {
  MatrixLayout matrix;
  bool read_only = false;
  // The scalars of its variable that it may reach, whatever its indices turn out to be.
  uint32_t reach_begin = 0;
  uint32_t reach_end = 0;
  // Where it leads if not where its type says; see large_values.hpp.
  const Type* true_pointee = nullptr;
  uint32_t true_storage = 0;
};

struct Value {
  const Type* type = nullptr;
  Scalars scalars;
  PointerFacts facts;
  bool is_in_memory = false;  // Then the scalars and the facts are those of a pointer to it.
  bool was_used = false;
};

}  // namespace scoria::compiler::spirv
