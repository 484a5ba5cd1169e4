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
         texture.prepared.in_cells && texture.prepared.decoded_image == nullptr;
}

// Gives false if `first` has a form that cannot be moved so.
SCORIA_INLINE bool describe_as_moved(const Footprint& first, I32 bytes, Footprint& moved) {
  moved.access = first.access;
  U32(first.fractions).store(moved.fractions);
  if (first.access == Footprint::Access::kScattered) {
    SCORIA_UNROLL for (uint32_t t = 0; t < 4; ++t)(I32(first.offsets[t]) + bytes)
        .store(moved.offsets[t]);
    return true;
  }
  if (first.access != Footprint::Access::kPatch || any(bytes != bytes.first())) return false;
  moved.corner[0] = first.corner[0];
  moved.corner[1] = first.corner[1];
  moved.plane_offset = first.plane_offset + bytes.first();
  moved.row_pitch = first.row_pitch;
  U32(first.offsets[0]).store(moved.offsets[0]);
  return true;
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
  const Plane first_slice = plane_of_level(*texture, 0, 0);
  const VkSamplerAddressMode mode = sampler->address_modes[2];
  const F32 depth = static_cast<float>(texture->levels[0].slices);
  const uint32_t slice_pitch = texture->prepared.slice_pitch[0];
  const uint32_t texel_bytes = texture->levels[0].element_bytes;
  static_assert(FootprintQueue::kCapacity >= 2 * kMaxBatches, "A flush would lose `first`");
  bool magnified = true;
  for (TexelRequest& request : Requests(requests, which)) {
    const Span span =
        find_span(near_zero(mode, F32(request.coordinate[2])) * depth, to_mask(kAllLanes));
    const F32 second_weight = select(span.texel[1] > span.texel[0], span.second_weight, 0.0F);
    const bool has_second = (to_bits(second_weight > 0.0F) & request.mask) != 0;
    const auto offset_of = [&](F32 slice) {
      return (wrap(mode, slice, depth).as<uint32_t>() * slice_pitch).as<int32_t>();
    };
    const Plane plane = {offset_of(span.texel[0]), first_slice.row_pitch, first_slice.extent};
    const Position<kWrap> position(plane, request, 0, F32(request.coordinate[0]),
                                   F32(request.coordinate[1]));
    Footprint& first =
        queue.add(request, has_second ? Role::kFirst : Role::kWhole, 1.0F - second_weight);
    position.describe(texel_bytes, magnified, first);
    if (!has_second) continue;

    const I32 further = offset_of(span.texel[1]) - plane.offset;
    Footprint& second = queue.add(request, Role::kNext, second_weight);
    if (!describe_as_moved(first, further, second)) {
      position.on_plane_at(plane.offset + further).describe(texel_bytes, magnified, second);
    }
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
