// Feeds SPIR-V intake as the driver does: the identifier's scan, the validator, and then the
// compiler's front end for whatever is not rejected.
#include <cstring>

#include "compiler/passes/passes.hpp"
#include "compiler/rejection.hpp"
#include "compiler/spirv/translate.hpp"
#include "compiler/validator/validator_api.hpp"
#include "icd/shaders/module_identifier.hpp"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using namespace scoria;
  std::vector<uint32_t> spirv(size / sizeof(uint32_t));
  if (!spirv.empty()) std::memcpy(spirv.data(), data, spirv.size() * sizeof(uint32_t));

  const Hash128 hash = icd::ModuleIdentifier::of(spirv).hash();
  const ValidationRecord record = scoria_validator_api()->validate(spirv);
  for (const ReflectedEntryPoint& entry : record.reflection.entry_points) {
    if (entry.stage == 0) continue;
    const StageKey key{.module_hash = hash,
                       .stage = static_cast<VkShaderStageFlagBits>(entry.stage),
                       .entry_point = entry.name,
                       .robust_buffers = hash.low % 2 == 0};
    try {
      compiler::passes::optimize(compiler::spirv::translate(spirv, key));
    } catch (const compiler::Rejection&) {
    }
  }
  return 0;
}
