// The short way to footprints, for the commonest sampling: a tiled 2D texture with one filter and
// one address mode.
#include "rasterizer/sampling/position.simd.hpp"
#include "rasterizer/sampling/probes.simd.hpp"
#include "rasterizer/sampling/routine_table.simd.hpp"

SCORIA_TIER_BEGIN
namespace {

using Access = Footprint::Access;
using Role = Footprint::Role;

SCORIA_INLINE Plane plane_of(const Texture& texture, const TexelRequest& request,
                             const Levels& levels) {
  const uint32_t layers = texture.levels[0].slices;
  return find_plane(texture, levels, layers > 1 ? nearest_layer(request.coordinate[2], layers) : 0);
}

// Queues the footprints of one call. kBytes is the size of a texel, or zero for any.
template <Wrap kWrap, uint32_t kBytes>
class Finder {
 public:
  SCORIA_INLINE Finder(const Texture& texture, const Sampler& sampler, TexelRequest* requests,
                       uint32_t operands, FootprintQueue& queue)
      : texture_(texture),
        sampler_(sampler),
        has_border_(sampler.address_modes[0] == VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER),
        texel_bytes_(kBytes != 0 ? kBytes : texture.levels[0].element_bytes),
        requests_(requests),
        operands_(operands),
        queue_(queue) {}

  SCORIA_INLINE void on_only_plane(uint32_t which) {
    const Plane plane = find_plane(texture_, Levels::first(), 0);
    const Plane first_plane = {0, plane.row_pitch, plane.extent};
    bool one_to_one = texture_.prepared.in_cells;
    for (TexelRequest& request : Requests(requests_, which)) {
      const Position<kWrap> position = find_position(first_plane, request);
      Footprint& footprint = queue_.add(request, Role::kWhole, 1.0F);
      one_to_one = one_to_one && position.maps_pixels_to_texels();
      if (one_to_one && position.describe_as_shifted_cell(texture_.levels[0], footprint)) continue;
      describe(position, footprint);
    }
  }

  SCORIA_INLINE void on_any_planes(uint32_t which) {
    MipLevels mips[kMaxBatches];
    const uint32_t blended = find_levels(texture_, sampler_, requests_, which, operands_, mips);
    for (TexelRequest& request : Requests(requests_, which)) {
      const MipLevels& mip = mips[index_of(request)];
      const Role role = (blended >> index_of(request) & 1) != 0 ? Role::kFirst : Role::kWhole;
      add(request, Levels::of(mip.first), role, 1.0F - mip.next_weight);
    }
    magnified_ = true;
    for (TexelRequest& request : Requests(requests_, blended)) {
      const MipLevels& mip = mips[index_of(request)];
      add(request, next_levels(mip.first, texture_), Role::kNext, mip.next_weight);
    }
  }

  // Lanes with one probe get the same bits as from the other two ways.
  SCORIA_INLINE Probes along_probes(TexelRequest& request) {
    const F32 u(request.coordinate[0]);
    const F32 v(request.coordinate[1]);
    const SquaredSteps steps = planar_steps(u, v, texture_.levels[0]);
    F32 lod;
    const Probes probes = Probes::over(steps, sampler_, lod);
    const auto line_of = [&](F32 coordinate) {
      const F32 line =
          select(steps.x > steps.y, derivative_x(coordinate), derivative_y(coordinate));
      return select(probes.are_several(), line, 0.0F);
    };
    const F32 line_u = line_of(u);
    const F32 line_v = line_of(v);
    lod = clamp_lod(add_bias(lod, sampler_, request, operands_), sampler_, request, operands_);
    const MipLevels mip =
        choose_levels(has_mipmaps(texture_, sampler_) ? lod : 0.0F, texture_, sampler_);

    const uint32_t levels = (to_bits(mip.next_weight > 0.0F) & request.mask) != 0 ? 2 : 1;
    Role role = Role::kFirst;
    for (uint32_t level = 0; level < levels; ++level) {
      const Plane plane = plane_of(
          texture_, request, level == 0 ? Levels::of(mip.first) : next_levels(mip.first, texture_));
      const F32 weight = level == 0 ? 1.0F - mip.next_weight : mip.next_weight;
      for (int32_t probe = 0;; ++probe, role = Role::kNext) {
        const F32 share = probes.share(static_cast<float>(probe));
        if ((to_bits(share > 0.0F) & request.mask) == 0) break;
        const F32 along = probes.position(static_cast<float>(probe));
        describe(
            find_position(plane, request, mul_add(line_u, along, u), mul_add(line_v, along, v)),
            queue_.add(request, role, share * weight));
      }
    }
    return probes;
  }

  // The requests that touch the border.
  SCORIA_INLINE uint32_t bordering() const { return bordering_; }

 private:
  SCORIA_INLINE uint32_t index_of(const TexelRequest& request) const {
    return &request - requests_;
  }

  SCORIA_INLINE Position<kWrap> find_position(const Plane& plane, const TexelRequest& request) {
    return find_position(plane, request, F32(request.coordinate[0]), F32(request.coordinate[1]));
  }

  SCORIA_INLINE Position<kWrap> find_position(const Plane& plane, const TexelRequest& request,
                                              F32 u, F32 v) {
    const Position<kWrap> position(plane, request, operands_, u, v);
    if (has_border_ && position.is_clamped()) bordering_ |= 1U << index_of(request);
    return position;
  }

  SCORIA_INLINE void add(TexelRequest& request, const Levels& levels, Role role, F32 share) {
    describe(find_position(plane_of(texture_, request, levels), request),
             queue_.add(request, role, share));
  }

  SCORIA_INLINE void describe(const Position<kWrap>& position, Footprint& footprint) {
    if (!texture_.prepared.in_cells) [[unlikely]]
      return position.stage(texture_, footprint);
    position.describe(texel_bytes_, magnified_, footprint);
  }

  const Texture& texture_;
  const Sampler& sampler_;
  const bool has_border_;
  const uint32_t texel_bytes_;
  TexelRequest* requests_;
  const uint32_t operands_;
  FootprintQueue& queue_;
  uint32_t bordering_ = 0;
  bool magnified_ = true;  // Until a request shows otherwise.
};

SCORIA_INLINE void apply_swizzles(const Texture& texture, TexelRequest* requests, uint32_t which) {
  if (!texture.prepared.swizzled) return;
  for (TexelRequest& request : Requests(requests, which)) {
    apply_swizzle(texture.prepared, request.texel);
  }
}

template <Wrap kWrap, uint32_t kBytes>
[[gnu::noinline]] void sample_along_probes(const Texture& texture, const Sampler& sampler,
                                           TexelRequest* requests, uint32_t which,
                                           uint32_t operands) {
  FootprintQueue::Room room;
  FootprintQueue queue(texture, sampler, operands, room);
  Finder<kWrap, kBytes> finder(texture, sampler, requests, operands, queue);
  Probes probes[kMaxBatches];
  for (TexelRequest& request : Requests(requests, which)) {
    probes[&request - requests] = finder.along_probes(request);
  }
  queue.flush();
  for (TexelRequest& request : Requests(requests, which)) {
    probes[&request - requests].divide(request.texel);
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
    if (sampler->address_modes[0] == VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER ||
        texture->prepared.stored->is_integer()) {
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
  Finder<kWrap, kBytes> finder(*texture, *sampler, requests, operands, queue);
  if (has_mipmaps(*texture, *sampler) || texture->levels[0].slices > 1) {
    finder.on_any_planes(which);
  } else {
    finder.on_only_plane(which);
  }
  queue.flush();
  apply_swizzles(*texture, requests, which);
  if (finder.bordering() != 0)
    sample_planar(texture, sampler, requests, finder.bordering(), operands);
}

// A texture of one level, as most are that are read with the nearest filter.
void sample_nearest(const Texture* texture, const Sampler* sampler, TexelRequest* requests,
                    uint32_t which, uint32_t operands) {
  if (has_mipmaps(*texture, *sampler) || (operands & texel_operand::kOffset) != 0) {
    return sample_planar(texture, sampler, requests, which, operands);
  }
  FootprintQueue::Room room;
  FootprintQueue queue(*texture, *sampler, operands, room);
  for (TexelRequest& request : Requests(requests, which)) {
    const Plane plane = plane_of(*texture, request, Levels::first());
    const I32 sizes[2] = {plane.width(), plane.height()};
    U32 texel[2];
    SCORIA_UNROLL for (uint32_t axis = 0; axis < 2; ++axis) {
      F32 u(request.coordinate[axis]);
      if (sampler->address_modes[0] == VK_SAMPLER_ADDRESS_MODE_REPEAT) u -= floor(u);
      const F32 size = to_float(sizes[axis]);
      texel[axis] = truncate_to_int(clamp(u * size, 0.0F, size - 1.0F)).as<uint32_t>();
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
