#include "compiler/validator/verdict.hpp"

#include <cstring>
#include <optional>
#include <spirv-tools/libspirv.hpp>
#include <spirv/unified1/spirv.hpp>
#include <string_view>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "compiler/validator/instructions.hpp"
#include "compiler/validator/intake.hpp"

namespace scoria::validator {
namespace {

constexpr size_t kMaxMessageBytes = 2000;

std::string tidy(std::string message) {
  if (message.size() > kMaxMessageBytes) message = message.substr(0, kMaxMessageBytes) + "...";
  message.erase(message.find_last_not_of(" \n") + 1);
  return message.empty() ? "invalid SPIR-V" : message;
}

std::optional<std::string> first_error(std::span<const uint32_t> spirv, spv_target_env rules,
                                       const spvtools::ValidatorOptions& options) {
  std::string message;
  spvtools::SpirvTools tools(rules);
  tools.SetMessageConsumer(
      [&](spv_message_level_t level, const char*, const spv_position_t&, const char* text) {
        if (level <= SPV_MSG_ERROR && message.empty()) message = text;
      });
  if (tools.Validate(spirv.data(), spirv.size(), options)) return std::nullopt;
  return tidy(std::move(message));
}

// Records are shared between devices, so these are the rules with every feature enabled.
std::optional<std::string> first_vulkan_error(std::span<const uint32_t> spirv) {
  spvtools::ValidatorOptions options;
  options.SetFriendlyNames(false);
  options.SetScalarBlockLayout(true);
  options.SetWorkgroupScalarBlockLayout(true);
  options.SetAllowLocalSizeId(true);
  options.SetAllowOffsetTextureOperand(true);
  options.SetAllowVulkan32BitBitwise(true);
  return first_error(spirv, SPV_ENV_VULKAN_1_4, options);
}

// Capabilities that the compiler has, and that only ever permit more; then the extensions that
// older versions of SPIR-V need for them.
constexpr spv::Capability kPermissiveCapabilities[] = {
    spv::CapabilityTessellationPointSize,
    spv::CapabilityGeometryPointSize,
    spv::CapabilityGeometryStreams,
    spv::CapabilityMultiViewport,
    spv::CapabilityTransformFeedback,
    spv::CapabilityClipDistance,
    spv::CapabilityCullDistance,
    spv::CapabilitySampleRateShading,
    spv::CapabilityInterpolationFunction,
    spv::CapabilityDerivativeControl,
    spv::CapabilityInputAttachment,
    spv::CapabilityImage1D,
    spv::CapabilityImageBuffer,
    spv::CapabilityImageCubeArray,
    spv::CapabilityImageMSArray,
    spv::CapabilityImageQuery,
    spv::CapabilityImageGatherExtended,
    spv::CapabilityMinLod,
    spv::CapabilityStorageImageMultisample,
    spv::CapabilityStorageImageExtendedFormats,
    spv::CapabilityStorageImageReadWithoutFormat,
    spv::CapabilityStorageImageWriteWithoutFormat,
    spv::CapabilityInt8,
    spv::CapabilityInt16,
    spv::CapabilityInt64Atomics,
    spv::CapabilityFloat16,
    spv::CapabilityFloat64,
    spv::CapabilityDemoteToHelperInvocation,
    spv::CapabilityDrawParameters,
    spv::CapabilityMultiView,
    spv::CapabilityStencilExportEXT,
    spv::CapabilityShaderViewportIndexLayerEXT};
constexpr std::string_view kTheirExtensions[] = {
    "SPV_EXT_demote_to_helper_invocation", "SPV_KHR_shader_draw_parameters", "SPV_KHR_multiview",
    "SPV_EXT_shader_stencil_export", "SPV_EXT_shader_viewport_index_layer"};

std::vector<uint32_t> with_permissive_capabilities(std::span<const uint32_t> spirv) {
  constexpr uint32_t kCapabilityWord = 2U << spv::WordCountShift | spv::OpCapability;
  auto rest = spirv.begin() + kSpirvHeaderWords;
  while (spirv.end() - rest >= 2 && *rest == kCapabilityWord) rest += 2;

  std::vector<uint32_t> result(spirv.begin(), spirv.begin() + kSpirvHeaderWords);
  for (auto declared = spirv.begin() + kSpirvHeaderWords; declared != rest; declared += 2) {
    // Slang declares these in versions that are too old for them. One below stands for both.
    const bool is_replaced = declared[1] == spv::CapabilityShaderLayer ||
                             declared[1] == spv::CapabilityShaderViewportIndex;
    if (!is_replaced) result.insert(result.end(), declared, declared + 2);
  }
  for (const spv::Capability capability : kPermissiveCapabilities)
    result.insert(result.end(), {kCapabilityWord, capability});
  for (const std::string_view name : kTheirExtensions) {
    const auto name_words = static_cast<uint32_t>(name.size() / 4 + 1);
    result.push_back((1 + name_words) << spv::WordCountShift | spv::OpExtension);
    result.resize(result.size() + name_words);
    std::memcpy(&result[result.size() - name_words], name.data(), name.size());
  }
  result.insert(result.end(), rest, spirv.end());
  return result;
}

// Rules about decorations tighten with each SPIRV-Tools, and shaders that ran must go on running.
// The compiler takes any, so only those stay that the rules about instructions ask for.
std::vector<uint32_t> with_fewest_decorations(Words spirv) {
  std::unordered_set<uint32_t> pointers;
  std::unordered_map<uint32_t, size_t> member_counts;
  for_each_instruction(spirv, [&](Words instruction) {
    if (opcode_of(instruction) == spv::OpTypePointer) pointers.insert(word_of(instruction, 1));
    if (opcode_of(instruction) == spv::OpTypeStruct && instruction.size() >= 2) {
      member_counts[instruction[1]] = instruction.size() - 2;
    }
  });
  return without_instructions(spirv, [&](Words instruction) {
    // One of something that cannot exist stays too: reflection would make room for it.
    const uint32_t target = word_of(instruction, 1);
    if (opcode_of(instruction) == spv::OpMemberDecorate)
      return word_of(instruction, 2) < member_counts[target];
    if (opcode_of(instruction) != spv::OpDecorate || target >= spirv[3]) return false;
    const uint32_t decoration = word_of(instruction, 2);
    return decoration != spv::DecorationBlock && decoration != spv::DecorationBufferBlock &&
           !(decoration == spv::DecorationArrayStride && pointers.contains(target));
  });
}

// What the compiler relies on. It follows whatever offsets a block has, aligned or not, does not
// mind a capability that a generator forgot to declare, and refuses a pointer that it cannot trace.
std::optional<std::string> first_core_error(std::span<const uint32_t> spirv) {
  spvtools::ValidatorOptions options;
  options.SetFriendlyNames(false);
  options.SetSkipBlockLayout(true);
  options.SetAllowLocalSizeId(true);
  options.SetRelaxLogicalPointer(true);
  return first_error(with_permissive_capabilities(with_fewest_decorations(spirv)),
                     SPV_ENV_UNIVERSAL_1_6, options);
}

}  // namespace

ValidationRecord judge(std::span<const uint32_t> spirv) {
  if (auto refusal = check_intake(spirv)) return {Verdict::kRejected, tidy(std::move(*refusal))};
  auto vulkan_error = first_vulkan_error(spirv);
  if (!vulkan_error) return {Verdict::kValid};
  if (auto core_error = first_core_error(spirv))
    return {Verdict::kRejected, std::move(*core_error)};
  return {Verdict::kTolerated, std::move(*vulkan_error)};
}

}  // namespace scoria::validator
