#include "compiler/validator/validator_api.hpp"

#include "compiler/own_stack.hpp"
#include "compiler/validator/instructions.hpp"
#include "compiler/validator/reflection.hpp"
#include "compiler/validator/remarks.hpp"
#include "compiler/validator/straighten.hpp"
#include "compiler/validator/verdict.hpp"

namespace scoria::validator {
namespace {

// Reflection needs no more, and they are a small part of most modules.
Words declarations_of(Words spirv) {
  const uint32_t* end = spirv.data() + spirv.size();
  for_each_instruction(spirv, [&](Words instruction) {
    if (opcode_of(instruction) == spv::OpFunction) end = std::min(end, instruction.data());
  });
  return {spirv.data(), end};
}

ValidationRecord validate(std::span<const uint32_t> spirv) {
  if (spirv.size_bytes() > kMaxModuleBytes) {
    return {Verdict::kRejected, "the module is larger than the limit of 64 MiB"};
  }
  return compiler::on_own_stack([&] {
    std::vector<uint32_t> judged = strip_remarks(spirv, Names::kStrip);
    straighten_long_functions(judged);
    ValidationRecord record = judge(judged);
    if (record.verdict != Verdict::kRejected) {
      record.reflection = reflect(strip_remarks(declarations_of(spirv), Names::kKeep));
    }
    return record;
  });
}

Glsl translate(std::span<const uint32_t> spirv) {
  return compiler::on_own_stack([&] { return to_glsl(strip_remarks(spirv, Names::kKeep)); });
}

}  // namespace
}  // namespace scoria::validator

extern "C" [[gnu::visibility("default")]] const scoria::validator::ValidatorApi*
scoria_validator_api() {
  using namespace scoria::validator;
  static const ValidatorApi api{validator_identity(), validate, translate};
  return &api;
}
