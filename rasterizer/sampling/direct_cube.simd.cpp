// The routine for a seamless cube and a linear filter.
#include "rasterizer/sampling/cube.simd.hpp"
#include "rasterizer/sampling/finder.simd.hpp"
#include "rasterizer/sampling/routine_table.simd.hpp"

SCORIA_TIER_BEGIN

namespace {

// Each step is taken for all requests before the next, since each is one long chain.
class CubeCall {
 public:
  SCORIA_INLINE CubeCall(const Texture& texture, const Sampler& sampler, TexelRequest* requests,
                         uint32_t which, uint32_t operands)
      : levels_(texture, sampler, requests, which, operands),
        call_{texture, sampler, requests, operands, levels_, layers_},
        which_(which) {}

  SCORIA_INLINE void run() {
    const bool is_given = (call_.operands & texel_operand::kLod) != 0;
    const bool has_levels = has_mipmaps(call_.texture, call_.sampler);
    const bool may_probe = !is_given && call_.sampler.max_anisotropy > 1;
    for_each_bit(which_, [&](uint32_t i) { place(i, may_probe || (has_levels && !is_given)); });
    layers_.find_shared(which_);
    const uint32_t probed = may_probe ? find_probes() : 0;
    if (has_levels && is_given) {
      levels_.find_given();
    } else if (has_levels) {
      levels_.find_each([&](uint32_t i) {
        if ((probed >> i & 1) != 0) return F32(places_[i].lod);
        return lod_of_squared_scale(max(F32(places_[i].squared[0]), F32(places_[i].squared[1])));
      });
    }
    if (probed != 0) sample_along_probes(probed);
    if (probed != which_) sample_at_centres(which_ & ~probed);
  }

 private:
  struct Place {
    Register coordinate[2];
    Register squared[2];  // As in SquaredSteps.
    Register gradients[2][2];
    Register lod;
  };

  SCORIA_INLINE void place(uint32_t index, bool needs_gradients) {
    const TexelRequest& request = call_.requests[index];
    const bool are_given = (call_.operands & texel_operand::kGradients) != 0;
    const auto size = static_cast<float>(static_cast<int32_t>(call_.texture.levels[0].width));
    Place& own = places_[index];
    for_each_slice([&](Slice<1> slice) {
      const CubePlace place(call_.texture, request, slice);
      slice.store(place.u, own.coordinate[0]);
      slice.store(place.v, own.coordinate[1]);
      slice.store(place.layer, layers_.each[index]);
      if (!needs_gradients) return;
      const bool is_on_one_face = !are_given && is_same_in_quads(place.layer);
      SCORIA_UNROLL for (uint32_t along = 0; along < 2; ++along) {
        F32 gradient[2];
        is_on_one_face ? place.find_gradient_on_face(along, gradient)
                       : place.find_gradient(request, are_given, along, gradient, slice);
        slice.store(gradient[0], own.gradients[along][0]);
        slice.store(gradient[1], own.gradients[along][1]);
        const F32 du = gradient[0] * size;
        const F32 dv = gradient[1] * size;
        slice.store(mul_add(dv, dv, du * du), own.squared[along]);
      }
    });
  }

  SCORIA_INLINE uint32_t find_probes() {
    uint32_t probed = 0;
    for_each_bit(which_, [&](uint32_t i) {
      Place& own = places_[i];
      const SquaredSteps steps = {F32(own.squared[0]), F32(own.squared[1])};
      if ((to_bits(is_long_and_thin(steps)) & call_.requests[i].mask) == 0) return;
      probed |= 1U << i;
      F32 lod;
      const F32 count = count_probes(steps, call_.sampler, lod);
      lod.store(own.lod);
      count.store(lines_[i].count);
      SCORIA_UNROLL for (uint32_t axis = 0; axis < 2; ++axis) {
        const F32 longer =
            select(steps.x > steps.y, F32(own.gradients[0][axis]), F32(own.gradients[1][axis]));
        select(count > 1.0F, longer, 0.0F).store(lines_[i].step[axis]);
      }
    });
    return probed;
  }

  [[gnu::noinline]] void sample_along_probes(uint32_t which) {
    FootprintQueue::Room room;
    FootprintQueue queue(call_.texture, call_.sampler, call_.operands, room);
    Finder<Wrap::kNextFace> finder(call_, queue);
    for_each_bit(which,
                 [&](uint32_t i) { finder.add_probes(i, places_[i].coordinate, lines_[i]); });
    queue.flush();
  }

  [[gnu::noinline]] void sample_at_centres(uint32_t which) {
    FootprintQueue::Room room;
    FootprintQueue queue(call_.texture, call_.sampler, call_.operands, room);
    Finder<Wrap::kNextFace>(call_, queue).add_all(which, [&](uint32_t i) {
      return places_[i].coordinate;
    });
    queue.flush();
  }

  CallLevels levels_;
  CallLayers layers_;
  const Call call_;
  const uint32_t which_;
  Place places_[kMaxBatches];
  ProbeLine lines_[kMaxBatches];
};

}  // namespace

void sample_cube(const Texture* texture, const Sampler* sampler, TexelRequest* requests,
                 uint32_t which, uint32_t operands) {
  if (!sampler->seamless_cube || texture->prepared.vast || texture->prepared.stored->is_integer()) {
    return sample_spatial(texture, sampler, requests, which, operands);
  }
  CubeCall(*texture, *sampler, requests, which, operands).run();
  apply_swizzles(*texture, requests, which);
}

SCORIA_TIER_END
