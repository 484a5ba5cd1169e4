#include "compiler/validator/validator_api.hpp"

#include "compiler/own_stack.hpp"
#include "compiler/validator/reflection.hpp"
#include "compiler/validator/remarks.hpp"
#include "compiler/validator/verdict.hpp"

namespace scoria::validator {
namespace {

ValidationRecord validate(std::span<const uint32_t> spirv) {
  if (spirv.size_bytes() > kMaxModuleBytes) {
    return {Verdict::kRejected, "the module is larger than the limit of 64 MiB"};
  }
  return compiler::on_own_stack([&] {
    ValidationRecord record = judge(strip_remarks(spirv, Names::kStrip));
    if (record.verdict != Verdict::kRejected) {
      record.reflection = reflect(strip_remarks(spirv, Names::kKeep));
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
