// Either side of the vertex shader: fetching attributes, and projecting and storing its outputs.
#include <bit>
#include <cstring>

#include "rasterizer/geometry/kernels.hpp"
#include "rasterizer/simd/rows.simd.hpp"

SCORIA_TIER_BEGIN
namespace {

constexpr float kGuardCentre = kGuardBandCentre * kSubpixels;
constexpr float kGuardReach = kGuardBandReach * kSubpixels;

SCORIA_INLINE U32 elements_of(const AttributeSource& source, uint32_t first_instance,
                              const Register* inputs) {
  if (!source.per_instance) return U32(inputs[slot::kVertexIndex]);
  const Register& instances = inputs[slot::kInstanceIndex];
  if (source.divisor == 1) return U32(instances);
  if (source.divisor == 0) return first_instance;
  Register elements;
  for (uint32_t lane = 0; lane < kLanes; ++lane) {
    elements.u[lane] = first_instance + (instances.u[lane] - first_instance) / source.divisor;
  }
  return U32(elements);
}

// For elements that are out of bounds, or out of the reach of a lane's offset.
[[gnu::noinline]] void fetch_one_by_one(const AttributeSource& source, const Register& elements,
                                        Register channels[4]) {
  const FormatInfo& format = *source.codec.info;
  std::byte texels[(kLanes + 1) * sizeof(Row)] = {};
  for (uint32_t lane = 0; lane < kLanes && source.data != nullptr; ++lane) {
    if (elements.u[lane] > source.last_element) continue;
    std::memcpy(texels + lane * format.block_bytes,
                source.data + uint64_t{elements.u[lane]} * source.stride_bytes, format.block_bytes);
  }
  source.codec.load(format, texels, channels);
}

struct Projection {
  F32 x, y, z, inverse_w;
};

SCORIA_INLINE Projection project(const ViewportPlan& viewport, const Columns& position) {
  const F32 inverse_w = 1.0F / position[3];
  return {mul_add(position[0] * inverse_w, viewport.scale[0], viewport.offset[0]),
          mul_add(position[1] * inverse_w, viewport.scale[1], viewport.offset[1]),
          mul_add(position[2] * inverse_w, viewport.scale[2], viewport.offset[2]), inverse_w};
}

SCORIA_INLINE I32 bit_if(Mask condition, int32_t bit) {
  return select(condition, I32(bit), I32(0));
}

SCORIA_INLINE I32 negative_distances(const Register* distances, uint32_t count) {
  I32 bits = 0;
  for (uint32_t i = 0; i < count; ++i) bits = bits | bit_if(F32(distances[i]) < 0.0F, 1 << i);
  return bits;
}

SCORIA_INLINE void store_slots(Row* rows, size_t stride, const Register* slots) {
  store_rows(rows, stride, F32(slots[0]), F32(slots[1]), F32(slots[2]), F32(slots[3]));
}

}  // namespace

void fetch_attributes(std::span<const AttributeSource> sources, const VertexBatch& vertices,
                      uint32_t first, uint32_t first_instance, Register* inputs) {
  U32::load(vertices.vertex_indices + first).store(inputs[slot::kVertexIndex]);
  U32::load(vertices.instance_indices + first).store(inputs[slot::kInstanceIndex]);
  for (const AttributeSource& source : sources) {
    const U32 elements = elements_of(source, first_instance, inputs);
    Register* channels = inputs + source.first_slot;
    if (source.data == nullptr || any(elements > source.last_near_element)) [[unlikely]] {
      fetch_one_by_one(source, SpilledLanes(elements.as<int32_t>()).lanes, channels);
      continue;
    }
    Register offsets;
    (elements * source.stride_bytes).store(offsets);
    if (source.words == 0) {
      source.codec.gather(*source.codec.info, source.data, offsets, channels, kAllLanes);
      continue;
    }
    // A row may run past the attribute, but not off the buffer's last page.
    const std::byte* data = source.data;
    const Columns words = load_rows<kLanes>([&](uint32_t lane) { return data + offsets.u[lane]; });
    const F32 one = source.codec.info->is_integer() ? std::bit_cast<float>(1) : 1.0F;
    words[0].store(channels[0]);
    (source.words > 1 ? words[1] : 0.0F).store(channels[1]);
    (source.words > 2 ? words[2] : 0.0F).store(channels[2]);
    (source.words > 3 ? words[3] : one).store(channels[3]);
  }
}

void store_vertices(const QueuedDraw& draw, const Register* outputs, const ShadedVertices& vertices,
                    uint32_t first, Row* varyings) {
  const GeometryPlan& plan = draw.plan->geometry;
  const RasterState& raster = draw.state->raster;
  const StageInfo& stage = plan.last_stage->info;

  const Register* clip = outputs + slot::kPosition;
  const Columns position = {{F32(clip[0]), F32(clip[1]), F32(clip[2]), F32(clip[3])}};
  const auto& [x, y, z, w] = position.column;
  const Projection screen = project(plan.viewports[0], position);

  I32 outside = bit_if(x < -w, 1) | bit_if(x > w, 2) | bit_if(y < -w, 4) | bit_if(y > w, 8);
  // Every comparison here fails for a NaN, which leaves the vertex to the clipper.
  Mask unclipped = (w > 0.0F) & (abs(screen.x - kGuardCentre) <= kGuardReach) &
                   (abs(screen.y - kGuardCentre) <= kGuardReach);
  if (raster.depth_clip) {
    const F32 near = raster.negative_one_to_one ? -w : 0.0F;
    outside = outside | bit_if(z < near, 16) | bit_if(z > w, 32);
    unclipped = unclipped & (z >= near) & (z <= w);
  }

  I32 distances = 0;
  if (stage.clip_distances != 0) {
    distances = negative_distances(outputs + slot::kClipDistance, stage.clip_distances);
    unclipped = unclipped & (distances == 0);
    store_slots(vertices.distances + first * 2, 2, outputs + slot::kClipDistance);
    store_slots(vertices.distances + first * 2 + 1, 2, outputs + slot::kClipDistance + 4);
  }
  if (stage.cull_distances != 0) {
    distances = distances | negative_distances(outputs + slot::kCullDistance, stage.cull_distances)
                                << stage.clip_distances;
  }
  outside = outside | bit_if(~unclipped, outcode::kNeedsClipping);

  store_rows(vertices.projected + first, 1, round_to_int(screen.x) << outcode::kBits | outside,
             round_to_int(screen.y) << outcode::kBits | (distances & outcode::kDistances), screen.z,
             screen.inverse_w);
  store_rows(vertices.positions + first, 1, x, y, z, w);
  if (plan.writes_point_size || plan.writes_layer || plan.writes_viewport) {
    store_slots(vertices.extras + first, 1, outputs + slot::kPointSize);
  }

  const VaryingLayout& layout = draw.plan->varyings;
  const uint32_t rows = layout.rows;
  for (uint32_t row = 0; row < rows; ++row) {
    const uint8_t* slots = &layout.slots[row * 4];
    store_rows(varyings + row, rows, F32(outputs[slots[0]]), F32(outputs[slots[1]]),
               F32(outputs[slots[2]]), F32(outputs[slots[3]]));
  }
  const Row** addresses = vertices.varyings + first;
  for (uint32_t lane = 0; lane < kLanes; ++lane) addresses[lane] = varyings + size_t{lane} * rows;
}

void project_clipped(const ViewportPlan& viewport, const Row* positions, Row* projected) {
  const Projection screen =
      project(viewport, load_rows<kLanes>([&](uint32_t lane) { return positions + lane; }));
  const F32 low = kGuardCentre - kGuardReach;
  const F32 high = kGuardCentre + kGuardReach;
  store_rows(projected, 1, round_to_int(clamp(screen.x, low, high)) << outcode::kBits,
             round_to_int(clamp(screen.y, low, high)) << outcode::kBits, screen.z,
             screen.inverse_w);
}

SCORIA_TIER_END
