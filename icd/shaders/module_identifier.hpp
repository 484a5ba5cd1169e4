// All that a stage's key needs to know of a module, in the 32 bytes of a module identifier.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <type_traits>

#include "common/hash.hpp"

namespace scoria::icd {

// Besides the hash, it says what the module cannot react to. So a key leaves out such state even
// when the application gives an identifier and no SPIR-V.
class ModuleIdentifier {
 public:
  // Names the UUID of the algorithm, and so changes with it.
  static constexpr std::string_view kAlgorithm = "XXH3-128, SpecId mod 120, buffers";

  // Takes any words at all.
  static ModuleIdentifier of(std::span<const uint32_t> spirv);
  // Nothing if the size is not that of our identifiers.
  static std::optional<ModuleIdentifier> parse(std::span<const uint8_t> bytes);
  void write(VkShaderModuleIdentifierEXT& out) const;

  const Hash128& hash() const { return hash_; }
  bool may_have_constant(uint32_t id) const;
  bool has_buffers() const { return has_buffers_ != 0; }

 private:
  static constexpr uint32_t kConstantBits = 120;

  Hash128 hash_;
  uint8_t constants_[kConstantBits / 8] = {};  // A bit for each SpecId, modulo kConstantBits.
  uint8_t has_buffers_ = 0;
};
static_assert(sizeof(ModuleIdentifier) == VK_MAX_SHADER_MODULE_IDENTIFIER_SIZE_EXT &&
              std::has_unique_object_representations_v<ModuleIdentifier>);

}  // namespace scoria::icd
