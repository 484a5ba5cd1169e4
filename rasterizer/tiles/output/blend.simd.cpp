#include "rasterizer/tiles/output/blend.simd.hpp"

#include "rasterizer/simd/halves.simd.hpp"
#include "rasterizer/texels/channels.simd.hpp"
#include "rasterizer/tiles/output/advanced_blend.simd.hpp"
#include "rasterizer/tiles/output/texel_access.simd.hpp"

SCORIA_TIER_BEGIN
namespace {

constexpr bool holds_floats(const FormatInfo& format) {
  return format.numeric == Numeric::kSfloat || format.numeric == Numeric::kUfloat;
}

// A fixed-point attachment clamps the colors that take part in blending to its own range. A factor
// is one minus the clamped color, as in the CTS, and so may reach two for a signed format.
SCORIA_INLINE F32 clamp_to_range(const FormatInfo& format, F32 value) {
  if (holds_floats(format)) return value;
  if (format.numeric != Numeric::kSnorm) return clamp(value, 0.0F, 1.0F);
  return clamp(select(is_nan(value), 0.0F, value), -1.0F, 1.0F);
}

SCORIA_INLINE Color clamp_to_range(const FormatInfo& format, Color color) {
  SCORIA_UNROLL for (uint32_t c = 0; c < 4; ++c) color[c] = clamp_to_range(format, color[c]);
  return color;
}

struct BlendInputs {
  const FormatInfo& format;
  const Color& source;
  const Color& destination;
  const Register* second_source;
  const float* constants;

  F32 second(uint32_t c) const { return clamp_to_range(format, F32(second_source[c])); }
  F32 constant(uint32_t c) const { return clamp_to_range(format, F32(constants[c])); }

  SCORIA_INLINE F32 factor(VkBlendFactor factor, uint32_t c) const {
    switch (factor) {
      case VK_BLEND_FACTOR_ONE: return 1.0F;
      case VK_BLEND_FACTOR_SRC_COLOR: return source[c];
      case VK_BLEND_FACTOR_ONE_MINUS_SRC_COLOR: return 1.0F - source[c];
      case VK_BLEND_FACTOR_DST_COLOR: return destination[c];
      case VK_BLEND_FACTOR_ONE_MINUS_DST_COLOR: return 1.0F - destination[c];
      case VK_BLEND_FACTOR_SRC_ALPHA: return source[3];
      case VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA: return 1.0F - source[3];
      case VK_BLEND_FACTOR_DST_ALPHA: return destination[3];
      case VK_BLEND_FACTOR_ONE_MINUS_DST_ALPHA: return 1.0F - destination[3];
      case VK_BLEND_FACTOR_CONSTANT_COLOR: return constant(c);
      case VK_BLEND_FACTOR_ONE_MINUS_CONSTANT_COLOR: return 1.0F - constant(c);
      case VK_BLEND_FACTOR_CONSTANT_ALPHA: return constant(3);
      case VK_BLEND_FACTOR_ONE_MINUS_CONSTANT_ALPHA: return 1.0F - constant(3);
      case VK_BLEND_FACTOR_SRC_ALPHA_SATURATE:
        return c == 3 ? 1.0F : min(source[3], 1.0F - destination[3]);
      case VK_BLEND_FACTOR_SRC1_COLOR: return second(c);
      case VK_BLEND_FACTOR_ONE_MINUS_SRC1_COLOR: return 1.0F - second(c);
      case VK_BLEND_FACTOR_SRC1_ALPHA: return second(3);
      case VK_BLEND_FACTOR_ONE_MINUS_SRC1_ALPHA: return 1.0F - second(3);
      default: return 0.0F;
    }
  }

  // A factor of ZERO drops even an infinity or a NaN, as it does where blending only replaces.
  SCORIA_INLINE F32 term(const Color& color, VkBlendFactor kind, uint32_t c) const {
    return kind == VK_BLEND_FACTOR_ZERO ? 0.0F : color[c] * factor(kind, c);
  }
};

[[gnu::noinline]] void blend_generally(const VkPipelineColorBlendAttachmentState& state,
                                       const BlendInputs& in, Color& result) {
  for (uint32_t c = 0; c < 4; ++c) {
    const VkBlendOp op = c == 3 ? state.alphaBlendOp : state.colorBlendOp;
    if (op == VK_BLEND_OP_MIN || op == VK_BLEND_OP_MAX) {
      result[c] = op == VK_BLEND_OP_MIN ? min(in.source[c], in.destination[c])
                                        : max(in.source[c], in.destination[c]);
      continue;
    }
    const VkBlendFactor from_source =
        c == 3 ? state.srcAlphaBlendFactor : state.srcColorBlendFactor;
    const VkBlendFactor from_target =
        c == 3 ? state.dstAlphaBlendFactor : state.dstColorBlendFactor;
    const F32 source = in.term(in.source, from_source, c);
    const F32 target = in.term(in.destination, from_target, c);
    result[c] = op == VK_BLEND_OP_ADD        ? source + target
                : op == VK_BLEND_OP_SUBTRACT ? source - target
                                             : target - source;
  }
}

SCORIA_INLINE F32 masked(F32 value, int32_t bits) {
  return (value.as<int32_t>() & bits).as<float>();
}

// The bits of a VkLogicOp are its truth table.
SCORIA_INLINE U32 apply_logic(VkLogicOp op, U32 source, U32 destination) {
  const auto row = [op](uint32_t bit) { return 0 - (static_cast<uint32_t>(op) >> bit & 1); };
  return (source & destination & row(0)) | (source & ~destination & row(1)) |
         (~source & destination & row(2)) | (~source & ~destination & row(3));
}

constexpr bool is_unorm8(VkFormat format) {
  return format == VK_FORMAT_R8G8B8A8_UNORM || format == VK_FORMAT_B8G8R8A8_UNORM;
}

// The byte of a texel that holds a channel.
template <VkFormat Format>
constexpr int byte_of(uint32_t channel) {
  return kFormat<Format>.channels[channel].offset_bits / 8;
}

// Takes values from 0 to 255. Saturating packs clamp them, and make a NaN zero.
template <VkFormat Format>
SCORIA_INLINE U32 pack_bytes(const Color& scaled) {
  I32 codes[4];
  SCORIA_UNROLL for (uint32_t c = 0; c < 4; ++c) codes[byte_of<Format>(c)] =
      round_to_int(scaled[c]);
  U32 bytes;
  SCORIA_EACH_PART(bytes.part[p] = native::saturate_to_bytes(codes[0].part[p], codes[1].part[p],
                                                             codes[2].part[p], codes[3].part[p]));
  return transpose_bytes(bytes);
}

// The same bits as the codec gives, in fewer instructions for the commonest formats.
template <VkFormat Format>
SCORIA_INLINE Words encode(const FormatInfo& format, Color color) {
  if constexpr (is_unorm8(Format)) {
    SCORIA_UNROLL for (uint32_t c = 0; c < 4; ++c) color[c] = min(1.0F, color[c]) * 255.0F;
    return {{pack_bytes<Format>(color), 0U, 0U, 0U}};
  } else {
    return encode_as<Format>(format, color);
  }
}

}  // namespace

template <VkFormat Format>
struct ColorRoutines {
  SCORIA_INLINE static void replace(const ColorWriter& writer, const ShadedColors& batch) {
    const FormatInfo& format = constant_or<Format>(*writer.format_);
    const TexelAccess access(writer.target_, format.block_bytes, batch.place);
    const Words texels = encode<Format>(format, Color::load(batch.outputs + writer.first_slot_));
    for (uint32_t sample = 0; sample < writer.samples_; ++sample) {
      const LaneMask lanes = batch.lanes_of(sample);
      if (lanes == 0) continue;
      access.store(sample, texels, lanes);
    }
  }

  SCORIA_INLINE static void blend_by_alpha(const ColorWriter& writer, const ShadedColors& batch) {
    const FormatInfo& format = constant_or<Format>(*writer.format_);
    const TexelAccess access(writer.target_, format.block_bytes, batch.place);
    const Color source = clamp_to_range(format, Color::load(batch.outputs + writer.first_slot_));
    F32 factors[4];
    SCORIA_UNROLL for (uint32_t i = 0; i < 4; ++i) {
      const ColorWriter::AlphaFactor& factor = writer.factors_[i];
      factors[i] = mul_add(masked(source[3], factor.alpha_bits), factor.scale, factor.constant);
    }
    // Only floats can be something that zero does not cancel.
    const auto operand = [&](F32 value, uint32_t i) {
      return holds_floats(format) ? masked(value, writer.factors_[i].operand_bits) : value;
    };
    for (uint32_t sample = 0; sample < writer.samples_; ++sample) {
      const LaneMask lanes = batch.lanes_of(sample);
      if (lanes == 0) continue;
      const Words old = access.load(sample);
      Color color = decode_as<Format>(format, old);
      if (writer.target_alpha_factors_ != 0) [[unlikely]] {
        SCORIA_UNROLL for (uint32_t i = 0; i < 4; ++i) {
          if ((writer.target_alpha_factors_ >> i & 1) == 0) continue;
          factors[i] = mul_add(color[3], writer.factors_[i].scale, writer.factors_[i].constant);
        }
      }
      SCORIA_UNROLL for (uint32_t c = 0; c < 4; ++c) {
        if constexpr (is_unorm8(Format)) {
          color[c] =
              to_float((old.word[0] >> (8 * byte_of<Format>(c)) & 0xff).template as<int32_t>());
        }
        const uint32_t i = c == 3 ? 2 : 0;
        color[c] =
            mul_add(operand(color[c], i + 1), factors[i + 1], operand(source[c], i) * factors[i]);
      }
      if constexpr (is_unorm8(Format)) {
        access.store(sample, {{pack_bytes<Format>(color), 0U, 0U, 0U}}, lanes);
      } else {
        access.store(sample, encode_as<Format>(format, color), lanes);
      }
    }
  }

  SCORIA_INLINE static void combine(const ColorWriter& writer, const ShadedColors& batch) {
    const FormatInfo& format = constant_or<Format>(*writer.format_);
    const ColorPlan& plan = *writer.plan_;
    const BlendState& state = *writer.state_;
    const TexelAccess access(writer.target_, format.block_bytes, batch.place);
    for (uint32_t sample = 0; sample < writer.samples_; ++sample) {
      const LaneMask lanes = batch.lanes_of(sample);
      if (lanes == 0) continue;
      const Words old = access.load(sample);
      Color color = Color::load(batch.outputs + writer.first_slot_);
      if (plan.blending == Blending::kAdvanced) {
        blend_advanced(state.attachments[plan.target].colorBlendOp, state.advanced[plan.target],
                       format, clamp_to_range(format, color), decode_as<Format>(format, old),
                       color);
      } else if (plan.blending != Blending::kNone) {
        blend_generally(state.attachments[plan.target],
                        {format, clamp_to_range(format, color), decode_as<Format>(format, old),
                         batch.outputs + slot::kSecondSource, state.constants.data()},
                        color);
      }
      Words texels = encode_as<Format>(format, color);
      for (uint32_t k = 0; k < word_count(format.block_bytes); ++k) {
        U32& word = texels.word[k];
        if (plan.logic_op) word = apply_logic(state.logic_op, word, old.word[k]);
        word = old.word[k] ^ ((old.word[k] ^ word) & plan.written_bits.u[k]);
      }
      access.store(sample, texels, lanes);
    }
  }

  // A copy of the writer stays in registers, where stores to the tile cannot change it.
  template <auto kWrite>
  static void for_each(const ColorWriter& shared, std::span<const ShadedColors> batches) {
    const ColorWriter writer = shared;
    for (const ShadedColors& batch : batches) kWrite(writer, batch);
  }

  static void choose(ColorWriter& writer) {
    const ColorPlan& plan = *writer.plan_;
    const bool is_plain = !plan.logic_op && !plan.keeps_bits;
    writer.write_ = for_each<combine>;
    if (is_plain && plan.blending == Blending::kNone) writer.write_ = for_each<replace>;
    if (is_plain && plan.blending == Blending::kByAlpha) {
      writer.write_ = for_each<blend_by_alpha>;
    }
  }
};

namespace {

template <VkFormat... Formats>
void choose_routines(ColorWriter& writer, VkFormat format) {
  const bool found = ((format == Formats && (ColorRoutines<Formats>::choose(writer), true)) || ...);
  if (!found) ColorRoutines<kAnyFormat>::choose(writer);
}

}  // namespace

void ColorWriter::bind(const Tile& tile, const BlendState& state, const ColorPlan& plan,
                       uint32_t samples) {
  const Target& target = tile.pass->targets[plan.target];
  target_ = tile.targets[plan.target];
  format_ = target.codec.info;
  samples_ = samples;
  state_ = &state;
  plan_ = &plan;
  first_slot_ = slot::user(plan.location);

  const VkPipelineColorBlendAttachmentState& blend = state.attachments[plan.target];
  const VkBlendFactor factors[4] = {blend.srcColorBlendFactor, blend.dstColorBlendFactor,
                                    blend.srcAlphaBlendFactor, blend.dstAlphaBlendFactor};
  target_alpha_factors_ = 0;
  for (uint32_t i = 0; i < 4; ++i) {
    switch (factors[i]) {
      case VK_BLEND_FACTOR_ZERO: factors_[i] = {0, 0, 0, 0}; break;
      case VK_BLEND_FACTOR_ONE: factors_[i] = {1, 0, 0}; break;
      case VK_BLEND_FACTOR_SRC_ALPHA:
      case VK_BLEND_FACTOR_DST_ALPHA: factors_[i] = {0, 1, -1}; break;
      default: factors_[i] = {1, -1, -1};
    }
    if (factors[i] >= VK_BLEND_FACTOR_DST_ALPHA) target_alpha_factors_ |= 1U << i;
  }
  if (is_unorm8(target.surface.format)) {
    // These blend in units of their codes.
    for (AlphaFactor* source : {&factors_[0], &factors_[2]}) {
      source->constant *= 255;
      source->scale *= 255;
    }
  }
  choose_routines<VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_B8G8R8A8_UNORM, VK_FORMAT_R8G8B8A8_SRGB,
                  VK_FORMAT_B8G8R8A8_SRGB, VK_FORMAT_R16G16B16A16_SFLOAT,
                  VK_FORMAT_R32G32B32A32_SFLOAT, VK_FORMAT_R32_SFLOAT, VK_FORMAT_R16G16_SFLOAT,
                  VK_FORMAT_B10G11R11_UFLOAT_PACK32, VK_FORMAT_A2B10G10R10_UNORM_PACK32,
                  VK_FORMAT_R8_UNORM>(*this, target.surface.format);
}

SCORIA_TIER_END
