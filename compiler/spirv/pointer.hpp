// Pointers, and what can be done through them.
#pragma once

#include "compiler/spirv/context.hpp"

namespace scoria::compiler::spirv {

// Payloads and hit attributes.
constexpr bool is_ray_data(uint32_t storage) {
  return storage == spv::StorageClassRayPayloadKHR ||
         storage == spv::StorageClassIncomingRayPayloadKHR ||
         storage == spv::StorageClassCallableDataKHR ||
         storage == spv::StorageClassIncomingCallableDataKHR ||
         storage == spv::StorageClassHitAttributeKHR;
}

// What the three scalars mean depends on what the pointer reaches:
//
//                  base                    offset            limit
//   memory         an address              bytes from it     the size, for robust access
//   descriptors    a binding's address     bytes from it
//   a variable     its number, a constant  scalars into it   the vertex, in a patch or a mesh
//
// A buffer is reached as a descriptor until an access chain or a load needs its memory.
struct Pointer {
  Scalar base;
  Scalar offset;
  Scalar limit;
  const Type* pointee = nullptr;
  uint32_t storage = 0;
  PointerFacts facts;

  bool is_in_variable() const {
    return storage == spv::StorageClassFunction || storage == spv::StorageClassPrivate ||
           is_in_interface() || is_ray_data(storage);
  }
  bool is_in_interface() const {
    return storage == spv::StorageClassInput || storage == spv::StorageClassOutput;
  }
  uint32_t variable() const;
  ir::Space space() const;
  Scalar address() const;
};

Pointer pointer_of(Context& context, Id id);
// For a pointer, or a value that is in memory.
Pointer pointer_in(Context& context, const Value& value);

// Moves to a member or an element.
void step_into(Context& context, Pointer& pointer, Scalar index);

// Moves along a binding, and stops at its last descriptor.
void skip_descriptors(Context& context, Pointer& pointer, Scalar count);

Scalars load(Context& context, const Pointer& pointer);
void store(Context& context, const Pointer& pointer, const Scalars& scalars);

}  // namespace scoria::compiler::spirv
