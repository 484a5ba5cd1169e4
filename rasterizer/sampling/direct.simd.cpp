// The routines for the commonest sampling: a 2D texture with one filter and one address mode.
#include "rasterizer/sampling/finder.simd.hpp"
#include "rasterizer/sampling/routine_table.simd.hpp"

SCORIA_TIER_BEGIN
namespace {

using Role = Footprint::Role;

template <Wrap kWrap>
[[gnu::noinline]] void sample_along_probes(const Call& call, uint32_t which,
                                           const ProbeLine* lines) {
  FootprintQueue::Room room;
  FootprintQueue queue(call.texture, call.sampler, call.operands, room);
  Finder<kWrap> finder(call, queue);
  for_each_bit(which,
               [&](uint32_t i) { finder.add_probes(i, call.requests[i].coordinate, lines[i]); });
  queue.flush();
}

template <Wrap kWrap>
[[gnu::noinline]] void sample_at_centres(const Call& call, uint32_t which) {
  FootprintQueue::Room room;
  FootprintQueue queue(call.texture, call.sampler, call.operands, room);
  Finder<kWrap>(call, queue).add_all(which, [requests = call.requests](uint32_t i) {
    return requests[i].coordinate;
  });
  queue.flush();
}

struct Finders {
  void (*at_centres)(const Call& call, uint32_t which);
  void (*along_probes)(const Call& call, uint32_t which, const ProbeLine* lines);
};

template <Wrap kWrap>
constexpr Finders kFinders = {sample_at_centres<kWrap>, sample_along_probes<kWrap>};

[[gnu::noinline]] void sample_linear(const Texture* texture, const Sampler* sampler,
                                     TexelRequest* requests, uint32_t which, uint32_t operands,
                                     const Finders& finders) {
  using namespace texel_operand;
  const bool may_probe = sampler->max_anisotropy > 1 && (operands & kLod) == 0;
  if ((operands & kGradients) != 0 || (may_probe && texture->prepared.stored->is_integer())) {
    return sample_planar(texture, sampler, requests, which, operands);
  }
  CallLevels levels(*texture, *sampler, requests, which, operands);
  const CallLayers layers(*texture, requests, which);
  const Call call = {*texture, *sampler, requests, operands, levels, layers};
  uint32_t probed = 0;
  if (may_probe) {
    ProbeLine lines[kMaxBatches];
    probed = find_probes(requests, which, *texture, *sampler, levels, lines);
    if (probed != 0) finders.along_probes(call, probed, lines);
  } else {
    levels.find();
  }
  if (probed != which) finders.at_centres(call, which & ~probed);
  apply_swizzles(*texture, requests, which);
}

template <Wrap kWrap>
void sample_repeating(const Texture* texture, const Sampler* sampler, TexelRequest* requests,
                      uint32_t which, uint32_t operands) {
  sample_linear(texture, sampler, requests, which, operands, kFinders<kWrap>);
}

void sample_clamped(const Texture* texture, const Sampler* sampler, TexelRequest* requests,
                    uint32_t which, uint32_t operands) {
  const bool has_border = sampler->address_modes[0] == VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER;
  sample_linear(texture, sampler, requests, which, operands,
                has_border ? kFinders<Wrap::kBorder> : kFinders<Wrap::kClamp>);
}

void sample_mirrored(const Texture* texture, const Sampler* sampler, TexelRequest* requests,
                     uint32_t which, uint32_t operands) {
  if ((operands & texel_operand::kOffset) != 0) {
    return sample_planar(texture, sampler, requests, which, operands);
  }
  sample_linear(texture, sampler, requests, which, operands, kFinders<Wrap::kMirror>);
}

template <Wrap kWrap>
SCORIA_INLINE U32 nearest_texel(const Register& coordinate, F32 size) {
  F32 u(coordinate);
  if (kWrap == Wrap::kRepeat) u -= floor(u);
  return truncate_to_int(clamp(u * size, 0.0F, size - 1.0F)).as<uint32_t>();
}

template <Wrap kWrap>
SCORIA_INLINE void add_nearest(const Texture& texture, TexelRequest& request, const Plane& plane,
                               bool& one_to_one, Footprint& footprint) {
  const U32 x = nearest_texel<kWrap>(request.coordinate[0], to_float(plane.width()));
  const U32 y = nearest_texel<kWrap>(request.coordinate[1], to_float(plane.height()));
  one_to_one = one_to_one && lie_as_in_cell(x, y, 0) &&
               describe_square(plane, texture.levels[0].element_bytes, x.first() * kSubtexels,
                               y.first() * kSubtexels, footprint);
  if (!one_to_one) describe_single(texture, request.mask, plane, x | y << 16, footprint);
}

// Few that are read with the nearest filter blend two levels.
template <Wrap kWrap>
SCORIA_INLINE void sample_nearest_as(const Texture& texture, const CallLevels& mips,
                                     TexelRequest* requests, uint32_t which,
                                     FootprintQueue& queue) {
  const CallLayers layers(texture, requests, which);
  if (mips.is_shared && layers.is_shared) {
    const Plane plane = plane_of_level(texture, mips.shared, layers.shared);
    bool one_to_one = texture.prepared.order == TexelOrder::kRows;
    for (TexelRequest& request : Requests(requests, which)) {
      add_nearest<kWrap>(texture, request, plane, one_to_one, queue.add(request, Role::kWhole));
    }
    return;
  }
  for (TexelRequest& request : Requests(requests, which)) {
    const Levels levels = Levels::of(mips.first_of(&request - requests));
    bool one_to_one = false;
    add_nearest<kWrap>(texture, request,
                       find_plane(texture, levels, layers.of(&request - requests)), one_to_one,
                       queue.add(request, Role::kWhole));
  }
}

void sample_nearest(const Texture* texture, const Sampler* sampler, TexelRequest* requests,
                    uint32_t which, uint32_t operands) {
  if ((operands & (texel_operand::kOffset | texel_operand::kGradients)) != 0) {
    return sample_planar(texture, sampler, requests, which, operands);
  }
  CallLevels mips(*texture, *sampler, requests, which, operands);
  mips.find();
  if (mips.blended != 0) return sample_planar(texture, sampler, requests, which, operands);
  FootprintQueue::Room room;
  FootprintQueue queue(*texture, *sampler, operands, room);
  if (sampler->address_modes[0] == VK_SAMPLER_ADDRESS_MODE_REPEAT) {
    sample_nearest_as<Wrap::kRepeat>(*texture, mips, requests, which, queue);
  } else {
    sample_nearest_as<Wrap::kClamp>(*texture, mips, requests, which, queue);
  }
  queue.flush();
  apply_swizzles(*texture, requests, which);
}

template <Wrap kRepeating>
constexpr RoutineTable kRoutines =
    make_routine_table(sample_generally, sample_planar, sample_repeating<kRepeating>,
                       sample_clamped, sample_mirrored, sample_nearest);

}  // namespace

const RoutineTable* find_direct_routines(const Texture& texture) {
  // A compressed texture must give the same bits with a decoded copy as without.
  if (texture.prepared.order == TexelOrder::kOther && !texture.prepared.stored->compressed) {
    return nullptr;
  }
  const Surface& base = texture.levels[0];
  const bool powers_of_two = std::has_single_bit(base.width) && std::has_single_bit(base.height);
  return powers_of_two ? &kRoutines<Wrap::kRepeatPowerOfTwo> : &kRoutines<Wrap::kRepeat>;
}

SCORIA_TIER_END
