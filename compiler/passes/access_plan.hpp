// How a Load, Store or Atomic reaches memory. Compiled code and the interpreter both follow it.
#pragma once

#include "compiler/passes/shapes.hpp"

namespace scoria::compiler::passes {

struct AccessPlan {
  AccessPlan(const ir::Node& access, const ir::Stage& stage, const Shapes& shapes);

  ir::Type type;
  uint32_t count;  // Of each lane's neighbouring scalars.
  Shape shape;     // Of the address.
  bool is_checked;
  bool may_be_null;  // Then it must not write, though it is not checked.
  bool is_padded;    // Whole vectors may be read from any place in it.
  // Whether each row is one short stretch of memory, which may be read past its active lanes.
  bool has_dense_rows;
  bool has_unpadded_rows;  // They must be tested against the buffer's size first.

  uint32_t lane_elements() const { return shape.stride / byte_width(type); }
  // Unless the shape is only likely and fails its test.
  bool loads_rows() const { return !shape.is_varying() && (shape.stride == 0 || has_dense_rows); }
};

}  // namespace scoria::compiler::passes
