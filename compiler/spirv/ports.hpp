// Where each scalar of an input or output variable comes from or goes to.
#pragma once

#include <optional>
#include <vector>

#include "compiler/spirv/context.hpp"

namespace scoria::compiler::spirv {

struct Port {
  const Type* type = nullptr;  // A scalar; one of 64 bits takes two slots.
  // A built-in that has no slot. `slot` is then the index of its component.
  std::optional<uint32_t> computed;
  uint32_t slot = 0;
  uint32_t stream = 0;

  uint32_t slot_count() const { return type->size_bytes == 8 ? 2 : 1; }
};

// Also notes, in the stage, how the slots are interpolated and captured. `type` is that of one
// vertex, where the variable has an element for each.
std::vector<Port> assign_ports(Context& context, Id variable, const Type& type, bool is_output);

// The value of a component of a built-in input that has no slot.
Scalar compute_built_in(Context& context, uint32_t built_in, uint32_t component);

}  // namespace scoria::compiler::spirv
