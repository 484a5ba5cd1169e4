// Sampling through a YCbCr conversion, with implicit chroma reconstruction: each channel is
// filtered in its own plane. Such views are 2D, have one level and always clamp to the edge.
#include "rasterizer/sampling/detail.simd.hpp"
#include "rasterizer/sampling/routine_table.simd.hpp"
#include "rasterizer/sampling/wrapping.simd.hpp"

SCORIA_TIER_BEGIN
namespace {

// Where a channel's samples are.
struct Component {
  const Surface& surface;
  const FormatInfo& info;
  uint32_t channel;
  uint32_t shifts[2];  // How far it is subsampled.
  bool two_in_block;   // The luma of an interleaved 4:2:2 format.
};

Component find_component(const Texture& texture, uint32_t channel) {
  const FormatInfo& whole = format_info(texture.ycbcr.format);
  const bool luma = channel == 1;
  if (whole.plane_count == 1) {
    const bool paired = whole.block_width == 2;
    return {texture.levels[0], whole, channel, {paired && !luma ? 1U : 0U, 0}, paired && luma};
  }
  // The planes hold G, B and R, or G and then B with R.
  const bool red = channel == 0;
  const uint32_t index = luma ? 0 : red ? whole.plane_count - 1 : 1;
  const FormatPlane& plane = whole.planes[index];
  return {texture.levels[index],
          format_info(plane.format),
          red && whole.plane_count == 2 ? 1U : 0U,
          {plane.width_shift, plane.height_shift},
          false};
}

[[gnu::noinline]] F32 read_component(const Component& component, I32 x, I32 y, I32 layer) {
  const Surface& surface = component.surface;
  // Offsets count from the middle row, which brings the largest picture within their reach.
  const auto middle = static_cast<int32_t>(surface.height / 2 / kCellSize * kCellSize);
  const Plane plane = {layer * static_cast<int32_t>(surface.slice_pitch),
                       static_cast<int32_t>(surface.row_pitch), 0U};
  const int32_t bytes = component.info.block_bytes;
  I32 offsets =
      element_offset(surface.tiled, bytes, plane, component.two_in_block ? x >> 1 : x, y - middle);
  if (component.two_in_block) offsets += (x & 1) * (bytes / 2);
  const Channel field = component.info.channels[component.channel];
  U32 word;
  gather_words<1>(surface.element(0, middle) + field.offset_bits / 8, offsets, &word);
  const uint32_t largest = (1U << field.size_bits) - 1;
  const U32 code = (word >> (field.offset_bits % 8)) & largest;
  return unorm_to_float(code.as<int32_t>(), static_cast<float>(largest));
}

// `position` counts luma samples.
F32 filter_component(const Texture& texture, uint32_t channel, const F32 position[2], I32 layer,
                     Mask linear) {
  const YcbcrConversion& conversion = texture.ycbcr;
  const Component component = find_component(texture, channel);
  const bool linear_chroma = conversion.chroma_filter == VK_FILTER_LINEAR;
  if (component.shifts[0] != 0) linear = to_mask(linear_chroma ? kAllLanes : 0);

  const VkChromaLocation locations[2] = {conversion.x_chroma_offset, conversion.y_chroma_offset};
  I32 texels[2][2];
  F32 weights[2];
  for (uint32_t axis = 0; axis < 2; ++axis) {
    F32 place = position[axis];
    if (component.shifts[axis] != 0) {
      const bool cosited = linear_chroma && locations[axis] == VK_CHROMA_LOCATION_COSITED_EVEN;
      place = (cosited ? place + 0.5F : place) * 0.5F;
    }
    const Span span = find_span(place, linear);
    const auto size =
        static_cast<float>(std::max(texture.size[axis] >> component.shifts[axis], 1U));
    for (uint32_t i = 0; i < 2; ++i) {
      texels[axis][i] = wrap(VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE, span.texel[i], size);
    }
    weights[axis] = span.second_weight;
  }
  if (!any(linear)) return read_component(component, texels[0][0], texels[1][0], layer);
  F32 rows[2];
  for (uint32_t y = 0; y < 2; ++y) {
    rows[y] =
        weighted_sum(read_component(component, texels[0][0], texels[1][y], layer),
                     read_component(component, texels[0][1], texels[1][y], layer), weights[0]);
  }
  return weighted_sum(rows[0], rows[1], weights[1]);
}

// Leaves chroma centred on zero in red and blue, and luma in green.
void expand_range(VkSamplerYcbcrRange range, int bits, Color& color) {
  const auto largest = static_cast<float>((1 << bits) - 1);
  const auto step = static_cast<float>(1 << (bits - 8));
  const bool narrow = range == VK_SAMPLER_YCBCR_RANGE_ITU_NARROW;
  for (const uint32_t c : {0, 2}) {
    color[c] = (color[c] * largest - 128 * step) / (narrow ? 224 * step : largest);
  }
  if (narrow) color[1] = (color[1] * largest - 16 * step) / (219 * step);
}

void convert_to_rgb(VkSamplerYcbcrModelConversion model, Color& color) {
  struct LumaWeights {
    float red;
    float blue;
  };
  const LumaWeights k =
      model == VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_601   ? LumaWeights{0.299F, 0.114F}
      : model == VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_709 ? LumaWeights{0.2126F, 0.0722F}
                                                             : LumaWeights{0.2627F, 0.0593F};
  const F32 luma = color[1];
  const F32 red_excess = color[0] * (2 - 2 * k.red);
  const F32 blue_excess = color[2] * (2 - 2 * k.blue);
  color[0] = luma + red_excess;
  color[1] = luma - (red_excess * k.red + blue_excess * k.blue) / (1 - k.red - k.blue);
  color[2] = luma + blue_excess;
}

Mask find_linear_lanes(const Texture& texture, const Sampler& sampler, const TexelRequest& request,
                       uint32_t operands) {
  const Mask magnify = to_mask(lanes_if_linear(sampler.mag_filter));
  if (sampler.min_filter == sampler.mag_filter) return magnify;
  F32 lod;
  if ((operands & texel_operand::kLod) != 0) {
    lod = F32(request.lod);
  } else if ((operands & texel_operand::kGradients) != 0) {
    const auto squared = [&](const Register* gradient) {
      const F32 du = F32(gradient[0]) * static_cast<float>(texture.size[0]);
      const F32 dv = F32(gradient[1]) * static_cast<float>(texture.size[1]);
      return mul_add(dv, dv, du * du);
    };
    lod = lod_of_squared_scale(max(squared(request.ddx), squared(request.ddy)));
  } else {
    const SquaredSteps steps =
        planar_steps(F32(request.coordinate[0]), F32(request.coordinate[1]), texture.levels[0]);
    lod = lod_of_squared_scale(max(steps.x, steps.y));
  }
  lod = clamp_lod(add_bias(lod, sampler, request, operands), sampler, request, operands);
  return magnify ^ (lod > 0.0F);
}

void serve_ycbcr(const Texture* texture, const Sampler* sampler, TexelRequest* request,
                 uint32_t operands) {
  const YcbcrConversion& conversion = texture->ycbcr;
  const FormatInfo& info = format_info(conversion.format);
  const F32 position[2] = {F32(request->coordinate[0]) * static_cast<float>(texture->size[0]),
                           F32(request->coordinate[1]) * static_cast<float>(texture->size[1])};
  const uint32_t layers = texture->levels[0].slices;
  const I32 layer = layers > 1 ? nearest_layer(F32(request->coordinate[2]), layers) : 0;
  const Mask linear = find_linear_lanes(*texture, *sampler, *request, operands);

  Color color;
  for (uint32_t c = 0; c < 4; ++c) {
    const uint32_t source = texture->prepared.sources[c];
    if (source < 4 && info.channels[source].size_bits != 0) {
      color[c] = filter_component(*texture, source, position, layer, linear);
    } else {
      color[c] = source == 3 || source == kSourceOne ? 1.0F : 0.0F;
    }
  }
  if (conversion.model != VK_SAMPLER_YCBCR_MODEL_CONVERSION_RGB_IDENTITY) {
    expand_range(conversion.range, info.channels[1].size_bits, color);
    if (conversion.model != VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_IDENTITY) {
      convert_to_rgb(conversion.model, color);
    }
  }
  color.store(request->texel);
}

}  // namespace

void sample_ycbcr(const Texture* texture, const Sampler* sampler, TexelRequest* requests,
                  uint32_t which, uint32_t operands) {
  one_by_one<serve_ycbcr>(texture, sampler, requests, which, operands);
}

SCORIA_TIER_END
