// Rays, hits and payloads as the 32-bit words that the driver's routines see.
#pragma once

#include "common/abi/rays.hpp"
#include "compiler/spirv/pointer.hpp"

namespace scoria::compiler::spirv {

// Packs scalars in order, each at a multiple of its own size. A boolean takes a word.
Scalars to_words(Context& context, const Scalars& scalars);
Scalars from_words(Context& context, const Scalars& words, const Type& type);
uint32_t count_words(Context& context, const Type& type);

// A part of a private array, from the register `first` on.
struct Registers {
  Context& context;
  uint32_t variable;
  Scalar first;

  static Registers add(Context& context, uint32_t count);

  Scalar read(uint32_t index, ir::Type type = ir::Type::kI32) const;
  Scalars read_words(uint32_t index, uint32_t count) const;
  void write(uint32_t index, const Scalars& words) const;
  void call(RayOp op) const;
};

// The operands of a Ray, which instructions give in different places.
struct RayOperands {
  Id structure, flags, cull_mask, origin, t_min, direction, t_max;
};
void write_ray(const Registers& registers, const RayOperands& operands);

// What can be worked out from a Ray and a RayHit, wherever their registers are.
class HitReader {
 public:
  using Read = std::function<Scalar(uint32_t index, ir::Type type)>;

  // The Ray starts at register zero.
  HitReader(Context& context, Read read, uint32_t hit)
      : context_(context), read_(std::move(read)), hit_(hit) {}

  Scalar ray_word(uint32_t index, ir::Type type) const { return read_(index, type); }
  Scalar hit_word(uint32_t index, ir::Type type) const { return read_(hit_ + index, type); }
  Scalars world_origin() const { return vector(SCORIA_REGISTER_OF(Ray, origin)); }
  Scalars world_direction() const { return vector(SCORIA_REGISTER_OF(Ray, direction)); }
  Scalars object_origin() const { return in_object_space(world_origin(), true); }
  Scalars object_direction() const { return in_object_space(world_direction(), false); }
  // Each is four columns of three.
  Scalars object_to_world() const { return matrix(offsetof(InstanceTransforms, object_to_world)); }
  Scalars world_to_object() const { return matrix(offsetof(InstanceTransforms, world_to_object)); }
  Scalars triangle_corners() const;

 private:
  Scalars vector(uint32_t index) const;
  Scalar address(uint32_t index) const;
  Scalars matrix(uint32_t offset_bytes) const;
  Scalars in_object_space(const Scalars& world, bool is_point) const;

  Context& context_;
  Read read_;
  uint32_t hit_;
};

}  // namespace scoria::compiler::spirv
