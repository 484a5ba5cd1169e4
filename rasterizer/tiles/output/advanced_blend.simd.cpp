#include "rasterizer/tiles/output/advanced_blend.simd.hpp"

SCORIA_TIER_BEGIN
namespace {

// Each pixel is split into where both colors lie, and where only one of them does.
struct Overlap {
  F32 both, source_only, destination_only;
};

Overlap find_overlap(VkBlendOverlapEXT kind, F32 s, F32 d) {
  switch (kind) {
    case VK_BLEND_OVERLAP_CONJOINT_EXT: return {min(s, d), max(s - d, 0.0F), max(d - s, 0.0F)};
    case VK_BLEND_OVERLAP_DISJOINT_EXT:
      return {max(s + d - 1.0F, 0.0F), min(s, 1.0F - d), min(d, 1.0F - s)};
    default: return {s * d, s * (1.0F - d), d * (1.0F - s)};
  }
}

// Which parts of the Overlap an operation shows.
struct Shown {
  float both, source_only, destination_only;
};

Shown parts_shown(VkBlendOp op) {
  switch (op) {
    case VK_BLEND_OP_ZERO_EXT: return {0, 0, 0};
    case VK_BLEND_OP_SRC_EXT:
    case VK_BLEND_OP_DST_ATOP_EXT: return {1, 1, 0};
    case VK_BLEND_OP_DST_EXT:
    case VK_BLEND_OP_SRC_ATOP_EXT:
    case VK_BLEND_OP_INVERT_EXT:
    case VK_BLEND_OP_INVERT_RGB_EXT: return {1, 0, 1};
    case VK_BLEND_OP_SRC_IN_EXT:
    case VK_BLEND_OP_DST_IN_EXT: return {1, 0, 0};
    case VK_BLEND_OP_SRC_OUT_EXT: return {0, 1, 0};
    case VK_BLEND_OP_DST_OUT_EXT: return {0, 0, 1};
    case VK_BLEND_OP_XOR_EXT: return {0, 1, 1};
    default: return {1, 1, 1};
  }
}

F32 light(F32 chooser, F32 s, F32 d) {
  return select(chooser <= 0.5F, 2.0F * s * d, 1.0F - 2.0F * (1.0F - s) * (1.0F - d));
}

F32 soft_light(F32 s, F32 d) {
  const F32 lift = select(d <= 0.25F, d * ((16.0F * d - 12.0F) * d + 3.0F), sqrt(d) - d);
  return d + (2.0F * s - 1.0F) * select(s <= 0.5F, d * (1.0F - d), lift);
}

F32 burn(F32 s, F32 d) { return select(s > 0.0F, 1.0F - min((1.0F - d) / s, 1.0F), 0.0F); }
F32 dodge(F32 s, F32 d) { return select(s < 1.0F, min(d / (1.0F - s), 1.0F), 1.0F); }

// One channel of the part that both colors cover. The target stores `least_one` as one.
[[gnu::noinline]] void mix_channel(VkBlendOp op, float least_one, const F32& s, const F32& d,
                                   F32& mixed) {
  switch (op) {
    case VK_BLEND_OP_SRC_EXT:
    case VK_BLEND_OP_SRC_OVER_EXT:
    case VK_BLEND_OP_SRC_IN_EXT:
    case VK_BLEND_OP_SRC_ATOP_EXT: mixed = s; break;
    case VK_BLEND_OP_DST_EXT:
    case VK_BLEND_OP_DST_OVER_EXT:
    case VK_BLEND_OP_DST_IN_EXT:
    case VK_BLEND_OP_DST_ATOP_EXT: mixed = d; break;
    case VK_BLEND_OP_MULTIPLY_EXT: mixed = s * d; break;
    case VK_BLEND_OP_SCREEN_EXT: mixed = s + d - s * d; break;
    case VK_BLEND_OP_OVERLAY_EXT: mixed = light(d, s, d); break;
    case VK_BLEND_OP_HARDLIGHT_EXT: mixed = light(s, s, d); break;
    case VK_BLEND_OP_SOFTLIGHT_EXT: mixed = soft_light(s, d); break;
    case VK_BLEND_OP_DARKEN_EXT: mixed = min(s, d); break;
    case VK_BLEND_OP_LIGHTEN_EXT: mixed = max(s, d); break;
    case VK_BLEND_OP_COLORDODGE_EXT: mixed = select(d <= 0.0F, 0.0F, dodge(s, d)); break;
    case VK_BLEND_OP_COLORBURN_EXT: mixed = select(d >= 1.0F, 1.0F, burn(s, d)); break;
    case VK_BLEND_OP_DIFFERENCE_EXT: mixed = abs(d - s); break;
    case VK_BLEND_OP_EXCLUSION_EXT: mixed = s + d - 2.0F * s * d; break;
    case VK_BLEND_OP_INVERT_EXT: mixed = 1.0F - d; break;
    case VK_BLEND_OP_INVERT_RGB_EXT: mixed = s * (1.0F - d); break;
    case VK_BLEND_OP_LINEARDODGE_EXT: mixed = min(s + d, 1.0F); break;
    case VK_BLEND_OP_LINEARBURN_EXT: mixed = max(s + d - 1.0F, 0.0F); break;
    case VK_BLEND_OP_LINEARLIGHT_EXT: mixed = clamp(2.0F * s + d - 1.0F, 0.0F, 1.0F); break;
    case VK_BLEND_OP_VIVIDLIGHT_EXT:
      mixed = select(s < 0.5F, burn(2.0F * s, d), dodge(2.0F * s - 1.0F, d));
      break;
    case VK_BLEND_OP_PINLIGHT_EXT:
      mixed = select(2.0F * s - 1.0F > d, max(2.0F * s - 1.0F, 0.0F), min(2.0F * s, d));
      break;
    case VK_BLEND_OP_HARDMIX_EXT: mixed = select(s + d < least_one, F32(0.0F), F32(1.0F)); break;
    default: mixed = 0.0F;
  }
}

F32 luminosity(const Color& c) { return 0.30F * c[0] + 0.59F * c[1] + 0.11F * c[2]; }
F32 least(const Color& c) { return min(min(c[0], c[1]), c[2]); }
F32 greatest(const Color& c) { return max(max(c[0], c[1]), c[2]); }

Color with_luminosity(Color color, const Color& model) {
  const F32 shift = luminosity(model) - luminosity(color);
  for (uint32_t c = 0; c < 3; ++c) color[c] += shift;
  // What has left the range is drawn towards its grey.
  const F32 grey = luminosity(color);
  const F32 low = least(color);
  const F32 high = greatest(color);
  for (uint32_t c = 0; c < 3; ++c) {
    F32& value = color[c];
    value = select(low < 0.0F, grey + (value - grey) * grey / (grey - low), value);
    value = select(high > 1.0F, grey + (value - grey) * (1.0F - grey) / (high - grey), value);
  }
  return color;
}

Color with_saturation(Color color, const Color& model) {
  const F32 low = least(color);
  const F32 own = greatest(color) - low;
  const F32 wanted = greatest(model) - least(model);
  for (uint32_t c = 0; c < 3; ++c)
    color[c] = select(own > 0.0F, (color[c] - low) * wanted / own, 0.0F);
  return color;
}

Color mix(VkBlendOp op, const FormatInfo& format, const Color& s, const Color& d) {
  switch (op) {
    case VK_BLEND_OP_HSL_HUE_EXT: return with_luminosity(with_saturation(s, d), d);
    case VK_BLEND_OP_HSL_SATURATION_EXT: return with_luminosity(with_saturation(d, s), d);
    case VK_BLEND_OP_HSL_COLOR_EXT: return with_luminosity(s, d);
    case VK_BLEND_OP_HSL_LUMINOSITY_EXT: return with_luminosity(d, s);
    default: break;
  }
  const bool is_fixed = format.numeric == Numeric::kUnorm && format.channels[0].size_bits != 0;
  const float least_one =
      is_fixed ? 1 - 0.5F / static_cast<float>((1U << format.channels[0].size_bits) - 1) : 1;
  Color mixed = s;
  for (uint32_t c = 0; c < 3; ++c) mix_channel(op, least_one, s[c], d[c], mixed[c]);
  return mixed;
}

// Takes straight colors, and gives a premultiplied one.
Color blend_by_overlap(VkBlendOp op, const FormatInfo& format, VkBlendOverlapEXT kind,
                       const Color& s, const Color& d) {
  const Overlap overlap = find_overlap(kind, s[3], d[3]);
  const Shown shown = parts_shown(op);
  const F32 source_share = overlap.source_only * shown.source_only;
  const F32 destination_share = overlap.destination_only * shown.destination_only;
  Color result = mix(op, format, s, d);
  for (uint32_t c = 0; c < 3; ++c)
    result[c] = result[c] * overlap.both + s[c] * source_share + d[c] * destination_share;
  result[3] = overlap.both * shown.both + source_share + destination_share;
  return result;
}

// The operations from PLUS on take and give premultiplied colors.
F32 combine_channel(VkBlendOp op, const Color& s, const Color& d, uint32_t c) {
  const F32 joint_alpha = min(s[3] + d[3], 1.0F);
  switch (op) {
    case VK_BLEND_OP_PLUS_EXT: return s[c] + d[c];
    case VK_BLEND_OP_PLUS_CLAMPED_EXT: return min(s[c] + d[c], 1.0F);
    case VK_BLEND_OP_PLUS_CLAMPED_ALPHA_EXT: return min(s[c] + d[c], joint_alpha);
    case VK_BLEND_OP_PLUS_DARKER_EXT:
      return max(joint_alpha - ((s[3] - s[c]) + (d[3] - d[c])), 0.0F);
    case VK_BLEND_OP_MINUS_EXT: return d[c] - s[c];
    case VK_BLEND_OP_MINUS_CLAMPED_EXT: return max(d[c] - s[c], 0.0F);
    case VK_BLEND_OP_CONTRAST_EXT:
      return c == 3 ? d[3] : d[3] * 0.5F + 2.0F * (d[c] - d[3] * 0.5F) * (s[c] - s[3] * 0.5F);
    case VK_BLEND_OP_INVERT_OVG_EXT:
      return c == 3 ? s[3] + d[3] - s[3] * d[3] : s[3] * (1.0F - d[c]) + (1.0F - s[3]) * d[c];
    default: return static_cast<uint32_t>(op - VK_BLEND_OP_RED_EXT) == c ? s[c] : d[c];
  }
}

Color premultiplied(Color color) {
  for (uint32_t c = 0; c < 3; ++c) color[c] = color[c] * color[3];
  return color;
}

Color straight(Color color) {
  for (uint32_t c = 0; c < 3; ++c) color[c] = select(color[3] == 0.0F, 0.0F, color[c] / color[3]);
  return color;
}

}  // namespace

void blend_advanced(VkBlendOp op, const AdvancedBlend& how, const FormatInfo& format,
                    const Color& source, const Color& destination, Color& result) {
  Color blended;
  if (op < VK_BLEND_OP_PLUS_EXT) {
    blended = blend_by_overlap(op, format, how.overlap,
                               how.source_premultiplied ? straight(source) : source,
                               how.destination_premultiplied ? straight(destination) : destination);
  } else {
    const Color s = how.source_premultiplied ? source : premultiplied(source);
    const Color d = how.destination_premultiplied ? destination : premultiplied(destination);
    for (uint32_t c = 0; c < 4; ++c) blended[c] = combine_channel(op, s, d, c);
  }
  result = how.destination_premultiplied ? blended : straight(blended);
  for (uint32_t c = 0; c < 4 && how.clamps; ++c) result[c] = clamp(result[c], 0.0F, 1.0F);
}

SCORIA_TIER_END
