// The routine for a 3D texture of one level, a linear filter, and one address mode in u and v.
#include "rasterizer/sampling/finder.simd.hpp"
#include "rasterizer/sampling/routine_table.simd.hpp"

SCORIA_TIER_BEGIN
namespace {

using Role = Footprint::Role;

bool has_direct_way(const Texture& texture, const Sampler& sampler, uint32_t operands) {
  return !has_mipmaps(texture, sampler) && (operands & texel_operand::kOffset) == 0 &&
         (sampler.max_anisotropy == 1 || (operands & texel_operand::kLod) != 0) &&
         sampler.address_modes[0] != VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER &&
         sampler.address_modes[2] != VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER &&
         texture.prepared.order == TexelOrder::kRows && texture.prepared.decoded_image == nullptr;
}

// The second slice's texels lie as the first's do, so they are found only once.
template <Wrap kWrap>
SCORIA_INLINE void sample_volume(const Texture* texture, const Sampler* sampler,
                                 TexelRequest* requests, uint32_t which, uint32_t operands) {
  if (!has_direct_way(*texture, *sampler, operands)) {
    return sample_spatial(texture, sampler, requests, which, operands);
  }
  FootprintQueue::Room room;
  FootprintQueue queue(*texture, *sampler, operands, room);
  const uint32_t texel_bytes = texture->levels[0].element_bytes;
  const Grid<kWrap> grid(plane_of_level(*texture, 0, 0), texel_bytes);
  const VkSamplerAddressMode mode = sampler->address_modes[2];
  const F32 depth = static_cast<float>(texture->levels[0].slices);
  const uint32_t slice_pitch = texture->prepared.levels[0].slice_pitch;
  static_assert(FootprintQueue::kCapacity >= 2 * kMaxBatches, "A flush would lose `first`");
  for (TexelRequest& request : Requests(requests, which)) {
    Footprint& first = queue.add(request, Role::kFirst);
    Footprint& second = queue.add(request, Role::kNext);
    I32 more = 0;
    Mask needs_second = to_mask(0);
    for_each_slice([&](Slice<1> slice) {
      const auto coordinate = [&](uint32_t axis) { return slice.floats(request.coordinate[axis]); };
      const Span span = find_span(near_zero(mode, coordinate(2)) * depth, to_mask(kAllLanes));
      const F32 weight = select(span.texel[1] > span.texel[0], span.second_weight, 0.0F);
      needs_second = needs_second | (weight > 0.0F);
      slice.store(1.0F - weight, first.share);
      slice.store(weight, second.share);
      const I32 steps =
          grid.describe(slice, grid.spot_of(slice, coordinate(0), coordinate(1), nullptr), first);
      more = more | steps;
      if (repeats(kWrap)) slice.store(steps, second.offsets[1]);
      slice.store(slice.words(first.fractions), second.fractions);
      const U32 rows[2] = {slice.words(first.offsets[0]), slice.words(first.offsets[2])};
      SCORIA_UNROLL for (uint32_t i = 0; i < 2; ++i) {
        const U32 start = wrap(mode, span.texel[i], depth).template as<uint32_t>() * slice_pitch;
        slice.store(rows[0] + start, (i == 0 ? first : second).offsets[0]);
        slice.store(rows[1] + start, (i == 0 ? first : second).offsets[2]);
      }
    });
    if (any(more < 0)) {
      scatter_pairs(texel_bytes, first);
      scatter_pairs(texel_bytes, second);
    }
    if (!any(needs_second)) queue.drop_last();
  }
  queue.flush();
  apply_swizzles(*texture, requests, which);
}

}  // namespace

void sample_repeating_volume(const Texture* texture, const Sampler* sampler, TexelRequest* requests,
                             uint32_t which, uint32_t operands) {
  sample_volume<Wrap::kRepeat>(texture, sampler, requests, which, operands);
}

void sample_clamped_volume(const Texture* texture, const Sampler* sampler, TexelRequest* requests,
                           uint32_t which, uint32_t operands) {
  sample_volume<Wrap::kClamp>(texture, sampler, requests, which, operands);
}

SCORIA_TIER_END
