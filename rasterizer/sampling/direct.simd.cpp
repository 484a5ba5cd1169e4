// The routines for the commonest sampling: a tiled 2D texture with one filter and one address mode.
#include "rasterizer/sampling/finder.simd.hpp"
#include "rasterizer/sampling/routine_table.simd.hpp"

SCORIA_TIER_BEGIN
namespace {

using Access = Footprint::Access;
using Role = Footprint::Role;

template <Wrap kWrap, uint32_t kBytes>
[[gnu::noinline]] void sample_along_probes(const Texture& texture, const Sampler& sampler,
                                           TexelRequest* requests, uint32_t which,
                                           uint32_t operands) {
  FootprintQueue::Room room;
  FootprintQueue queue(texture, sampler, operands, room);
  Finder<kWrap, kBytes> finder(texture, sampler, operands, queue);
  ImplicitProbes found[kMaxBatches];
  find_probes(requests, which, texture.levels[0], sampler, found);
  for (TexelRequest& request : Requests(requests, which)) {
    ProbeLine line = {.centre = {F32(request.coordinate[0]), F32(request.coordinate[1])},
                      .layer = layer_of(texture, request)};
    const auto& [probes, lod, lie_along_x] = found[&request - requests];
    SCORIA_UNROLL for (uint32_t axis = 0; axis < 2; ++axis) {
      const F32 centre = line.centre[axis];
      const F32 longer = select(lie_along_x, derivative_x(centre), derivative_y(centre));
      line.step[axis] = select(probes.are_several(), longer, 0.0F);
    }
    finder.template along_line<true>(request, line, finder.levels_at(lod, request), probes);
  }
  queue.flush();
  for (TexelRequest& request : Requests(requests, which)) {
    found[&request - requests].probes.divide(request.texel);
  }
  apply_swizzles(texture, requests, which);
}

template <Wrap kWrap, uint32_t kBytes>
void sample_linear(const Texture* texture, const Sampler* sampler, TexelRequest* requests,
                   uint32_t which, uint32_t operands) {
  using namespace texel_operand;
  if ((operands & (kWrap == Wrap::kMirror ? kGradients | kOffset : kGradients)) != 0) {
    return sample_planar(texture, sampler, requests, which, operands);
  }
  if (sampler->max_anisotropy > 1 && (operands & kLod) == 0) {
    if (texture->prepared.stored->is_integer()) {
      return sample_planar(texture, sampler, requests, which, operands);
    }
    const uint32_t probed = find_requests_to_probe(requests, which, texture->levels[0]);
    if (probed != 0)
      sample_along_probes<kWrap, kBytes>(*texture, *sampler, requests, probed, operands);
    if (probed == which) return;
    which &= ~probed;
  }
  FootprintQueue::Room room;
  FootprintQueue queue(*texture, *sampler, operands, room);
  Finder<kWrap, kBytes> finder(*texture, *sampler, operands, queue);
  finder.add_all(requests, which);
  queue.flush();
  apply_swizzles(*texture, requests, which);
}

// Most that are read with the nearest filter have one level, or are read at one.
void sample_nearest(const Texture* texture, const Sampler* sampler, TexelRequest* requests,
                    uint32_t which, uint32_t operands) {
  if ((operands & (texel_operand::kOffset | texel_operand::kGradients)) != 0) {
    return sample_planar(texture, sampler, requests, which, operands);
  }
  const CallLevels mips(*texture, *sampler, requests, which, operands);
  if (!mips.is_shared || mips.blended != 0)
    return sample_planar(texture, sampler, requests, which, operands);
  FootprintQueue::Room room;
  FootprintQueue queue(*texture, *sampler, operands, room);
  const Plane first_layer = plane_of_level(*texture, mips.shared, 0);
  Plane plane = first_layer;
  const F32 sizes[2] = {to_float(plane.width()), to_float(plane.height())};
  const bool repeats = sampler->address_modes[0] == VK_SAMPLER_ADDRESS_MODE_REPEAT;
  for (TexelRequest& request : Requests(requests, which)) {
    if (texture->levels[0].slices > 1) {
      const U32 further =
          layer_of(*texture, request).as<uint32_t>() * texture->prepared.slice_pitch[mips.shared];
      plane.offset = first_layer.offset + further.as<int32_t>();
    }
    U32 texel[2];
    SCORIA_UNROLL for (uint32_t axis = 0; axis < 2; ++axis) {
      F32 u(request.coordinate[axis]);
      if (repeats) u -= floor(u);
      texel[axis] =
          truncate_to_int(clamp(u * sizes[axis], 0.0F, sizes[axis] - 1.0F)).as<uint32_t>();
    }
    Footprint& footprint = queue.add(request, Role::kWhole, 1.0F);
    footprint.access = Access::kScattered;
    footprint.single_texel = true;
    const U32 place = texel[0] | texel[1] << 16;
    if (texture->prepared.in_cells) [[likely]] {
      CellOffsets(texture->levels[0].element_bytes, plane).of(place).store(footprint.offsets[0]);
    } else {
      stage_corners(*texture, request.mask, Plane(plane), {place, place}, footprint);
    }
  }
  queue.flush();
  apply_swizzles(*texture, requests, which);
}

template <Wrap kRepeating, uint32_t kBytes>
constexpr RoutineTable kRoutines = make_routine_table(
    sample_generally, sample_planar, sample_linear<kRepeating, kBytes>,
    sample_linear<Wrap::kClamp, kBytes>, sample_linear<Wrap::kMirror, kBytes>, sample_nearest);

template <uint32_t kBytes>
const RoutineTable* routines_for(const Surface& base) {
  const bool powers_of_two = std::has_single_bit(base.width) && std::has_single_bit(base.height);
  return powers_of_two ? &kRoutines<Wrap::kRepeatPowerOfTwo, kBytes>
                       : &kRoutines<Wrap::kRepeat, kBytes>;
}

}  // namespace

const RoutineTable* find_direct_routines(const Texture& texture) {
  const Surface& base = texture.levels[0];
  // So that a compressed texture gives the same bits with a decoded copy as without.
  if (texture.prepared.stored->compressed) return routines_for<0>(base);
  if (!texture.prepared.in_cells) return nullptr;
  if constexpr (kTier == Tier::kAvx512) {  // Windows depend on the size in many ways.
    if (base.element_bytes == 4) return routines_for<4>(base);
    if (base.element_bytes == 8) return routines_for<8>(base);
  }
  return routines_for<0>(base);
}

SCORIA_TIER_END
