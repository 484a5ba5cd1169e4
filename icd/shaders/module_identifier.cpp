#include "icd/shaders/module_identifier.hpp"
#include "common/spirv.hpp"

#include <cstring>
#include <spirv/unified1/spirv.hpp>

namespace scoria::icd {
namespace {

bool declares_buffer(uint32_t opcode, std::span<const uint32_t> operands) {
  if (opcode == spv::OpTypeImage) return operands[2] == spv::DimBuffer;
  return opcode == spv::OpTypePointer && (operands[1] == spv::StorageClassUniform ||
                                          operands[1] == spv::StorageClassStorageBuffer ||
                                          operands[1] == spv::StorageClassPushConstant);
}

}  // namespace

ModuleIdentifier ModuleIdentifier::of(std::span<const uint32_t> spirv) {
  ModuleIdentifier result;
  result.hash_ = hash_bytes(std::as_bytes(spirv));
  for (size_t at = kSpirvHeaderWords, length = 0; at < spirv.size(); at += length) {
    const uint32_t opcode = spirv[at] & spv::OpCodeMask;
    length = spirv[at] >> spv::WordCountShift;
    if (length == 0 || length > spirv.size() - at || opcode == spv::OpFunction) break;
    const std::span<const uint32_t> operands = spirv.subspan(at + 1, length - 1);
    if (operands.size() < 3) continue;
    if (opcode == spv::OpDecorate && operands[1] == spv::DecorationSpecId) {
      const uint32_t bit = operands[2] % kConstantBits;
      result.constants_[bit / 8] |= 1U << (bit % 8);
    }
    if (declares_buffer(opcode, operands)) result.has_buffers_ = 1;
  }
  return result;
}

std::optional<ModuleIdentifier> ModuleIdentifier::parse(std::span<const uint8_t> bytes) {
  ModuleIdentifier result;
  if (bytes.size() != sizeof result) return std::nullopt;
  std::memcpy(&result, bytes.data(), sizeof result);
  return result;
}

void ModuleIdentifier::write(VkShaderModuleIdentifierEXT& out) const {
  out.identifierSize = sizeof *this;
  std::memcpy(out.identifier, this, sizeof *this);
}

bool ModuleIdentifier::may_have_constant(uint32_t id) const {
  const uint32_t bit = id % kConstantBits;
  return ((constants_[bit / 8] >> (bit % 8)) & 1) != 0;
}

}  // namespace scoria::icd
