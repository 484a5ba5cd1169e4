#include "icd/caches/identity.hpp"

#include "cache/blob.hpp"
#include "compiler/compiler_api.hpp"
#include "compiler/validator/validator_api.hpp"
#include "icd/shaders/module_identifier.hpp"

namespace scoria::icd {

cache::Uuid pipeline_cache_uuid() { return cache::make_uuid(compiler::compiler_identity()); }

cache::Uuid validation_cache_uuid() { return cache::make_uuid(validator::validator_identity()); }

cache::Uuid module_identifier_uuid() {
  return cache::make_uuid(hash_bytes(cache::bytes_of(ModuleIdentifier::kAlgorithm)));
}

}  // namespace scoria::icd
