#include "compiler/validator/validator_api.hpp"

#include "compiler/validator/reflection.hpp"
#include "compiler/validator/verdict.hpp"

namespace scoria::validator {
namespace {

ValidationRecord validate(std::span<const uint32_t> spirv) {
  ValidationRecord record = judge(spirv);
  if (record.verdict != Verdict::kRejected) record.reflection = reflect(spirv);
  return record;
}

}  // namespace
}  // namespace scoria::validator

extern "C" [[gnu::visibility("default")]] const scoria::validator::ValidatorApi*
scoria_validator_api() {
  using namespace scoria::validator;
  static const ValidatorApi api{validator_identity(), validate, to_glsl};
  return &api;
}
