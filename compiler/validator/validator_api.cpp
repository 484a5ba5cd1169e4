#include "compiler/validator/validator_api.hpp"

#include "compiler/validator/debug_info.hpp"
#include "compiler/validator/reflection.hpp"
#include "compiler/validator/verdict.hpp"

namespace scoria::validator {
namespace {

ValidationRecord validate(std::span<const uint32_t> module) {
  if (module.size_bytes() > kMaxModuleBytes) {
    return {Verdict::kRejected, "the module is larger than the limit of 64 MiB"};
  }
  const std::vector<uint32_t> spirv = strip_debug_info(module);
  ValidationRecord record = judge(spirv);
  if (record.verdict != Verdict::kRejected) record.reflection = reflect(spirv);
  return record;
}

Glsl translate(std::span<const uint32_t> module) { return to_glsl(strip_debug_info(module)); }

}  // namespace
}  // namespace scoria::validator

extern "C" [[gnu::visibility("default")]] const scoria::validator::ValidatorApi*
scoria_validator_api() {
  using namespace scoria::validator;
  static const ValidatorApi api{validator_identity(), validate, translate};
  return &api;
}
