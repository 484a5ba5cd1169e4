// What the stages of a ray tracing pipeline have that others lack.
//
// Payloads and hit attributes are private variables. An incoming payload is copied from its caller
// at the start and back at the end, so only the words that a shader needs are read.
#pragma once

#include "compiler/spirv/rays/words.hpp"

namespace scoria::compiler::spirv {

class RayStage {
 public:
  explicit RayStage(Context& context);

  void declare(Id id);  // Ignores other kinds of variable.
  std::optional<Scalar> built_in(uint32_t built_in, uint32_t component);
  // False for an instruction of another group.
  bool translate(const Instruction& instruction);
  void finish();

 private:
  Scalar steady_input(uint32_t slot);
  Scalars payload_location(uint32_t word);
  void call_with_payload(const Registers& call, uint32_t first_word, RayOp op, Id payload);
  Registers add_call(uint32_t registers, Id payload);
  Scalar report_hit(const Instruction& instruction);
  void require_stage(VkShaderStageFlags stages) const;

  Context& context_;
  const HitReader hit_;
  const Registers ray_end_;  // It moves as an intersection shader reports hits.
  const Registers verdict_;
  Id incoming_ = 0;
  Id attributes_ = 0;
};

}  // namespace scoria::compiler::spirv
