// One call of the fragment shader: its inputs, and everything that follows from its outputs.
#include "rasterizer/tiles/shading.simd.hpp"

#include <bit>

#include "rasterizer/tiles/interpolation.simd.hpp"

SCORIA_TIER_BEGIN
namespace {

// In place of a sample index: the shader runs once for the whole pixel.
constexpr uint32_t kWholePixel = kMaxSamples;

struct LanePixels {
  I32 x, y;
};

SCORIA_INLINE LanePixels pixels_of(const Tile& tile, const Placement& place, bool is_cell) {
  if (is_cell) {
    return {lane_x() + (tile.x + static_cast<int32_t>(place.cell % kTileCellsAcross * kCellSize)),
            lane_y() + (tile.y + static_cast<int32_t>(place.cell / kTileCellsAcross * kCellSize))};
  }
  const I32 pixels(*place.pixels);
  return {lane_x(pixels) + (pixels >> 2 & 0x3c) + tile.x,
          lane_y(pixels) + (pixels >> 6 & 0x3c) + tile.y};
}

}  // namespace

template <uint32_t kPrimitives>
class Invocation {
 public:
  SCORIA_INLINE Invocation(FragmentShader& shader, const ShadedLanes& lanes)
      : shader_(shader),
        batch_(shader.batch_),
        plan_(shader.plan_->fragments),
        lanes_(lanes),
        pixels_(pixels_of(*shader.tile_, lanes.place, kPrimitives == 1)),
        planes_(lanes.primitives, pixels_.x, pixels_.y) {}

  SCORIA_INLINE static void shade(FragmentShader& shader, const ShadedLanes& lanes) {
    if (shader.is_plain_) return Invocation(shader, lanes).run_plainly();
    if (!shader.plan_->fragments.per_sample) return run_fully(shader, lanes, kWholePixel);
    for (uint32_t sample = 0; sample < kMaxSamples; ++sample) {
      if (lanes_of_sample(lanes.live, sample) != 0) run_fully(shader, lanes, sample);
    }
  }

 private:
  SCORIA_INLINE void run_plainly() {
    const VaryingLayout& layout = shader_.plan_->varyings;
    if (layout.group_count != 0) {
      const Weights weights = planes_.weights();
      for (const VaryingGroup group : layout.groups()) {
        planes_.store_group(layout, group, weights, batch_.in);
      }
    }
    batch_.mask = lanes_of_any_sample(lanes_.live);
    shader_.entry_(shader_.resources_, &batch_);
    write_colors(lanes_.live & batch_.mask * kEverySampleOfLane0);
  }

  [[gnu::noinline]] static void run_fully(FragmentShader& shader, const ShadedLanes& lanes,
                                          uint32_t sample) {
    Invocation self(shader, lanes);
    Coverage live = lanes.live;
    if (sample != kWholePixel) live &= Coverage{kAllLanes} << (sample * kLanes);
    self.store_inputs(sample);
    shader.lanes_ = &lanes;
    shader.sample_ = sample;
    self.batch_.mask = lanes_of_any_sample(live);
    shader.invocations_ += static_cast<uint64_t>(std::popcount(self.batch_.mask));
    shader.entry_(shader.resources_, &self.batch_);
    live = shader.coverage_after_shader(live);
    if (self.plan_.tests != Tests::kEarly) live = self.test_late(live);
    self.write_colors(live);
  }

  SCORIA_INLINE void store_inputs(uint32_t sample) {
    const VaryingLayout& layout = shader_.plan_->varyings;
    const PixelOffset offset = sample != kWholePixel ? sample_offset(sample) : centre_offset();
    const Weights weights = planes_.weights(offset);
    for (const VaryingGroup group : layout.groups()) {
      const bool at_centroid = group.centroid && sample == kWholePixel;
      planes_.store_group(layout, group,
                          at_centroid ? planes_.weights(centroid_offset(lanes_.covered)) : weights,
                          batch_.in);
    }
    if (plan_.reads_built_ins) store_built_ins(sample, offset, weights);
  }

  SCORIA_INLINE void store_built_ins(uint32_t sample, const PixelOffset& offset,
                                     const Weights& weights) {
    const SlotSet& read = plan_.shader->info.inputs;
    Register* in = batch_.in;
    const F32 within_x = offset.x * (1.0F / kSubpixels) + 0.5F;
    const F32 within_y = offset.y * (1.0F / kSubpixels) + 0.5F;
    (to_float(pixels_.x) + within_x).store(in[slot::kPosition]);
    (to_float(pixels_.y) + within_y).store(in[slot::kPosition + 1]);
    if (read.contains(slot::kPosition + 2)) planes_.depth(sample).store(in[slot::kPosition + 2]);
    if (read.contains(slot::kPosition + 3)) weights.inverse_w.store(in[slot::kPosition + 3]);
    if (read.contains(slot::kPrimitiveId)) planes_.ids().store(in[slot::kPrimitiveId]);
    if (read.contains(slot::kFrontFacing)) {
      select(front_facing(), I32(1), I32(0)).store(in[slot::kFrontFacing]);
    }
    if (read.contains(slot::kPointCoord) || read.contains(slot::kPointCoord + 1)) {
      weights.linear[0].store(in[slot::kPointCoord]);
      weights.linear[1].store(in[slot::kPointCoord + 1]);
    }
    if (plan_.shader->info.forces_sample_shading) {
      U32(sample % kWholePixel).store(in[slot::kSampleId]);
      within_x.store(in[slot::kSamplePosition]);
      within_y.store(in[slot::kSamplePosition + 1]);
    }
    if (read.contains(slot::kSampleMask)) {
      const Coverage covered = plan_.samples > 1 ? lanes_.covered : lanes_.live;
      U32 bits = 0U;
      for (uint32_t s = 0; s < plan_.samples; ++s) {
        if (sample != kWholePixel && sample != s) continue;
        bits = bits | select(to_mask(lanes_of_sample(covered, s)), U32(1U << s), U32(0U));
      }
      bits.store(in[slot::kSampleMask]);
    }
  }

  SCORIA_INLINE Mask front_facing() const { return (planes_.tags() & tag::kFrontFacing) != 0; }

  SCORIA_INLINE Coverage test_late(Coverage live) {
    const SlotSet& written = plan_.shader->info.outputs;
    TestedSamples samples;
    samples.front_facing = to_bits(front_facing());
    if (written.contains(slot::kStencilReference)) {
      samples.stencil_reference = &batch_.out[slot::kStencilReference];
    }
    Coverage passed = 0;
    for (samples.sample = 0; samples.sample < plan_.samples; ++samples.sample) {
      samples.mask = lanes_of_sample(live, samples.sample);
      if (samples.mask == 0) continue;
      const F32 z = written.contains(slot::kFragDepth)
                        ? F32(batch_.out[slot::kFragDepth])
                        : planes_.depth(plan_.samples > 1 ? samples.sample : kWholePixel);
      clamp(z, shader_.viewport_->min_depth, shader_.viewport_->max_depth).store(samples.z);
      passed |= Coverage{run_tests(*shader_.draw_, *shader_.tile_, lanes_.place, samples)}
                << (samples.sample * kLanes);
    }
    shader_.samples_passed_ += static_cast<uint64_t>(std::popcount(passed));
    return passed;
  }

  SCORIA_INLINE void write_colors(Coverage coverage) {
    for (uint32_t i = 0; i < shader_.color_count_; ++i) {
      shader_.colors_[i].write(batch_.out, lanes_.place, coverage);
    }
  }

  FragmentShader& shader_;
  GraphicsBatch& batch_;
  const FragmentPlan& plan_;
  const ShadedLanes& lanes_;
  const LanePixels pixels_;
  const Interpolator<kPrimitives> planes_;
};

void FragmentShader::shade_cell(const ShadedLanes& lanes) { Invocation<1>::shade(*this, lanes); }
void FragmentShader::shade_quads(const ShadedLanes& lanes) { Invocation<4>::shade(*this, lanes); }
void FragmentShader::shade_pixels(const ShadedLanes& lanes) { Invocation<16>::shade(*this, lanes); }

void FragmentShader::bind(const Tile& tile, const PrimitiveGroup& group) {
  tile_ = &tile;
  draw_ = group.draw;
  plan_ = draw_->plan;
  viewport_ = &plan_->geometry.viewports[group.viewport];
  resources_ = &draw_->resources[kFragmentStage];

  const FragmentPlan& plan = plan_->fragments;
  const StageInfo& info = plan.shader->info;
  const MultisampleState& multisample = draw_->state->multisample;
  entry_ = reinterpret_cast<GraphicsEntry>(const_cast<void*>(plan.shader->entry));
  is_plain_ = plan.may_be_hidden && !plan.per_sample && !plan.reads_built_ins &&
              !plan.reads_coverage && !info.calls_interpolate && !multisample.alpha_to_coverage &&
              !multisample.alpha_to_one && !info.outputs.contains(slot::kSampleMask);

  // What an earlier shader left in a channel that this one does not write must not show.
  const auto define_missing_channels = [&](uint32_t first_slot) {
    for (uint32_t c = 0; c < 4; ++c) {
      if (info.outputs.contains(first_slot + c)) continue;
      std::ranges::fill(batch_.out[first_slot + c].f, c == 3 ? 1.0F : 0.0F);
    }
  };
  color_count_ = 0;
  for (const ColorPlan& color : plan.colors) {
    colors_[color_count_++].bind(tile, draw_->state->blend, color);
    define_missing_channels(slot::user(color.target));
  }
  if (multisample.alpha_to_coverage) define_missing_channels(slot::user(0));

  const bool multiview = tile.pass->view_mask != 0;
  batch_.view_index = multiview ? tile.layer : 0;
  if (plan.reads_built_ins) {
    U32(multiview ? 0 : tile.layer).store(batch_.in[slot::kLayer]);
    U32(group.viewport).store(batch_.in[slot::kViewportIndex]);
  }
  batch_.scratch = scratch_.at_least(info.scratch_bytes);
  batch_.interpolate = interpolate;
  batch_.caller = this;
  invocations_ = 0;
  samples_passed_ = 0;
}

void FragmentShader::report() {
  if (draw_->counters == nullptr) return;
  count_statistic(*draw_, kFragmentInvocations, invocations_);
  if (draw_->counters->samples_passed != nullptr)
    *draw_->counters->samples_passed += samples_passed_;
}

Coverage FragmentShader::coverage_after_shader(Coverage live) {
  const FragmentPlan& plan = plan_->fragments;
  const MultisampleState& multisample = draw_->state->multisample;
  const bool writes_mask = plan.shader->info.outputs.contains(slot::kSampleMask);
  live &= batch_.mask * kEverySampleOfLane0;
  for (uint32_t s = 0; s < plan.samples && (writes_mask || multisample.alpha_to_coverage); ++s) {
    LaneMask dropped = 0;
    if (writes_mask) dropped |= to_bits((U32(batch_.out[slot::kSampleMask]) & 1U << s) == 0U);
    if (multisample.alpha_to_coverage) {
      const float threshold = (static_cast<float>(s) + 0.5F) / static_cast<float>(plan.samples);
      dropped |= to_bits(~(F32(batch_.out[slot::user(0, 3)]) >= threshold));
    }
    live &= ~(Coverage{dropped} << (s * kLanes));
  }
  if (multisample.alpha_to_one) {
    for (const ColorPlan& color : plan.colors) {
      if (tile_->pass->targets[color.target].codec.info->is_integer()) continue;
      F32(1.0F).store(batch_.out[slot::user(color.target, 3)]);
    }
    F32(1.0F).store(batch_.out[slot::kSecondSource + 3]);
  }
  return live;
}

void FragmentShader::interpolate(GraphicsBatch* batch, uint32_t index, InterpolateAt at,
                                 InterpolationRequest* request) {
  const FragmentShader& self = *static_cast<const FragmentShader*>(batch->caller);
  const ShadedLanes& lanes = *self.lanes_;
  const VaryingLayout& layout = self.plan_->varyings;

  PixelOffset offset = centre_offset();
  if (at == InterpolateAt::kOffset) {
    offset = {F32(request->operand[0]) * static_cast<float>(kSubpixels),
              F32(request->operand[1]) * static_cast<float>(kSubpixels)};
  } else if (self.plan_->fragments.samples == 1) {
    offset = centre_offset();
  } else if (at == InterpolateAt::kCentroid) {
    offset =
        self.sample_ != kWholePixel ? sample_offset(self.sample_) : centroid_offset(lanes.covered);
  } else {
    for (uint32_t s = 0; s < kMaxSamples; ++s) {
      const Mask here = U32(request->operand[0]) == s;
      offset = {select(here, sample_offset(s).x, offset.x),
                select(here, sample_offset(s).y, offset.y)};
    }
  }

  const Placement::Form form = lanes.place.form;
  const uint32_t lanes_each = form == Placement::Form::kCell    ? kLanes
                              : form == Placement::Form::kQuads ? 4
                                                                : 1;
  const Primitive* primitives[kLanes];
  for (uint32_t i = 0; i < kLanes; ++i) primitives[i] = lanes.primitives[i / lanes_each];
  const LanePixels pixels = pixels_of(*self.tile_, lanes.place, form == Placement::Form::kCell);
  const Interpolator<kLanes> planes(primitives, pixels.x, pixels.y);
  const Weights weights = planes.weights(offset);

  request->result = batch->in[index];
  for (const VaryingGroup group : layout.groups()) {
    if (group.interpolation == Interpolation::kFlat) continue;
    const F32* chosen =
        group.interpolation == Interpolation::kLinear ? weights.linear : weights.perspective;
    for (uint32_t i = group.first; i < group.first + group.count; ++i) {
      if (layout.slots[i] != index) continue;
      planes.interpolate(i / 4, chosen[0], chosen[1])[i % 4].store(request->result);
    }
  }
}

SCORIA_TIER_END
