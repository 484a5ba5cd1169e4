// Shader objects come with a command for the state of every extension, also those that Scoria does
// not offer. Such state can only be set to what holds anyway.
#include "icd/generated/entry_points.hpp"

namespace scoria::icd {

void api::CmdSetConservativeRasterizationModeEXT(VkCommandBuffer,
                                                 VkConservativeRasterizationModeEXT) {}
void api::CmdSetExtraPrimitiveOverestimationSizeEXT(VkCommandBuffer, float) {}
void api::CmdSetDepthClampRangeEXT(VkCommandBuffer, VkDepthClampModeEXT,
                                   const VkDepthClampRangeEXT*) {}
void api::CmdSetCoverageModulationModeNV(VkCommandBuffer, VkCoverageModulationModeNV) {}
void api::CmdSetCoverageModulationTableEnableNV(VkCommandBuffer, VkBool32) {}
void api::CmdSetCoverageModulationTableNV(VkCommandBuffer, uint32_t, const float*) {}
void api::CmdSetCoverageReductionModeNV(VkCommandBuffer, VkCoverageReductionModeNV) {}
void api::CmdSetCoverageToColorEnableNV(VkCommandBuffer, VkBool32) {}
void api::CmdSetCoverageToColorLocationNV(VkCommandBuffer, uint32_t) {}
void api::CmdSetRepresentativeFragmentTestEnableNV(VkCommandBuffer, VkBool32) {}
void api::CmdSetShadingRateImageEnableNV(VkCommandBuffer, VkBool32) {}
void api::CmdSetViewportSwizzleNV(VkCommandBuffer, uint32_t, uint32_t, const VkViewportSwizzleNV*) {
}
void api::CmdSetViewportWScalingEnableNV(VkCommandBuffer, VkBool32) {}

}  // namespace scoria::icd
