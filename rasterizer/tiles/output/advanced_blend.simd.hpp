// VK_EXT_blend_operation_advanced.
#pragma once

#include "rasterizer/draw.hpp"
#include "rasterizer/texels/channels.simd.hpp"

SCORIA_TIER_BEGIN

// `result` may be one of the other two.
void blend_advanced(VkBlendOp op, const AdvancedBlend& how, const FormatInfo& format,
                    const Color& source, const Color& destination, Color& result);

SCORIA_TIER_END
