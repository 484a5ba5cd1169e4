// The routine for a seamless cube and a linear filter.
#include "rasterizer/sampling/cube.simd.hpp"
#include "rasterizer/sampling/finder.simd.hpp"
#include "rasterizer/sampling/routine_table.simd.hpp"

SCORIA_TIER_BEGIN

void sample_cube(const Texture* texture, const Sampler* sampler, TexelRequest* requests,
                 uint32_t which, uint32_t operands) {
  using namespace texel_operand;
  if (!sampler->seamless_cube || texture->prepared.vast || texture->prepared.stored->is_integer()) {
    return sample_spatial(texture, sampler, requests, which, operands);
  }
  FootprintQueue::Room room;
  FootprintQueue queue(*texture, *sampler, operands, room);
  Finder<Wrap::kNextFace, 0> finder(*texture, *sampler, operands, queue);
  const bool may_probe = sampler->max_anisotropy > 1;
  const auto size = static_cast<float>(texture->levels[0].width);
  Probes probes[kMaxBatches];
  uint32_t probed = 0;
  for (TexelRequest& request : Requests(requests, which)) {
    const CubePlace place(*texture, request);
    ProbeLine line = {.centre = {place.u, place.v}, .layer = place.layer};
    F32 lod = (operands & kLod) != 0 ? F32(request.lod) : 0.0F;
    if ((operands & kLod) == 0 && (may_probe || has_mipmaps(*texture, *sampler))) {
      F32 gradients[2][2];
      F32 squared[2];
      SCORIA_UNROLL for (uint32_t along = 0; along < 2; ++along) {
        place.find_gradient(request, (operands & kGradients) != 0, along, gradients[along]);
        const F32 du = gradients[along][0] * size;
        const F32 dv = gradients[along][1] * size;
        squared[along] = mul_add(dv, dv, du * du);
      }
      const SquaredSteps steps = {squared[0], squared[1]};
      if (may_probe && (to_bits(is_long_and_thin(steps)) & request.mask) != 0) {
        const Probes own = probes[&request - requests] = Probes::over(steps, *sampler, lod);
        probed |= 1U << (&request - requests);
        SCORIA_UNROLL for (uint32_t axis = 0; axis < 2; ++axis) {
          const F32 longer = select(steps.x > steps.y, gradients[0][axis], gradients[1][axis]);
          line.step[axis] = select(own.are_several(), longer, 0.0F);
        }
        finder.along_line<true>(request, line, finder.levels_at(lod, request), own);
        continue;
      }
      lod = lod_of_squared_scale(max(steps.x, steps.y));
    }
    finder.along_line<false>(request, line, finder.levels_at(lod, request), {});
  }
  queue.flush();
  for (TexelRequest& request : Requests(requests, probed)) {
    probes[&request - requests].divide(request.texel);
  }
  apply_swizzles(*texture, requests, which);
}

SCORIA_TIER_END
