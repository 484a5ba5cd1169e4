// One call of the fragment shader: its inputs, and everything that follows from its outputs.
#include "rasterizer/tiles/shading/shading.simd.hpp"

#include <bit>
#include <utility>

#include "rasterizer/rays/traversal/queries.hpp"
#include "rasterizer/threads/interruption.hpp"
#include "rasterizer/tiles/output/targets.simd.hpp"
#include "rasterizer/tiles/shading/interpolation.simd.hpp"

SCORIA_TIER_BEGIN
namespace {

// In place of a sample index: the shader runs once for the whole pixel.
constexpr uint32_t kWholePixel = kMaxSamples;

}  // namespace

template <uint32_t kPrimitives>
class Invocation {
 public:
  SCORIA_INLINE Invocation(FragmentShader& shader, const ShadedLanes& lanes)
      : Invocation(shader, lanes, shader.queued_) {}
  SCORIA_INLINE Invocation(FragmentShader& shader, const ShadedLanes& lanes, uint32_t batch)
      : shader_(shader),
        batch_(shader.batches_[batch]),
        plan_(shader.plan_->fragments),
        lanes_(lanes),
        planes_(lanes.primitives, *shader.tile_, lanes.place) {}

  SCORIA_INLINE static void shade(FragmentShader& shader, const ShadedLanes& lanes) {
    if (shader.queues_) return Invocation(shader, lanes).enqueue();
    if (!shader.plan_->fragments.per_sample) return run_fully(shader, lanes, kWholePixel);
    for (uint32_t sample = 0; sample < shader.plan_->fragments.samples; ++sample) {
      if (lanes_of_sample(lanes.live, sample) != 0) run_fully(shader, lanes, sample);
    }
  }

  SCORIA_INLINE void store_built_ins() {
    store_built_ins(kWholePixel, centre_offset(), planes_.weights());
  }

 private:
  SCORIA_INLINE void enqueue() {
    const VaryingLayout& layout = shader_.plan_->varyings;
    const Weights weights = planes_.weights();
    for (const VaryingGroup group : layout.groups()) {
      planes_.store_group(layout, group, weights, batch_.in);
    }
    if (plan_.reads_built_ins) store_built_ins(kWholePixel, centre_offset(), weights);
    push(lanes_.live);
    if (shader_.queued_ == FragmentShader::kQueueLength) shader_.finish();
  }

  [[gnu::noinline]] static void run_fully(FragmentShader& shader, const ShadedLanes& lanes,
                                          uint32_t sample) {
    Invocation self(shader, lanes);
    self.store_inputs(sample);
    if (self.plan_.smooths_lines) self.planes_.covered_share().store(shader.covered_share_);
    self.push(sample == kWholePixel ? lanes.live
                                    : lanes.live & Coverage{kAllLanes} << (sample * kLanes));
    shader.lanes_ = &lanes;
    shader.sample_ = sample;
    shader.finish();
  }

  SCORIA_INLINE void push(Coverage live) {
    batch_.mask = lanes_of_any_sample(live);
    shader_.invocations_ += static_cast<uint64_t>(std::popcount(batch_.mask));
    const uint32_t index = shader_.queued_++;
    Register& pixels = shader_.queued_pixels_[index];
    if (kPrimitives != 1) U32(*lanes_.place.pixels).store(pixels);
    shader_.queued_resources_[index] = shader_.resources_;
    shader_.queued_colors_[index] = {
        batch_.out, {lanes_.place.form, lanes_.place.cell, &pixels}, live};
    if (plan_.tests == Tests::kEarly) return;

    auto& for_tests = shader_.queued_for_tests_[index];
    for_tests.front_facing = to_bits(front_facing());
    for (uint32_t sample = 0; sample < plan_.samples; ++sample) {
      depth(plan_.samples > 1 ? sample : kWholePixel).store(for_tests.z[sample]);
    }
  }

  SCORIA_INLINE void store_inputs(uint32_t sample) {
    const VaryingLayout& layout = shader_.plan_->varyings;
    const PixelOffset offset =
        sample != kWholePixel ? sample_offset(*plan_.pattern, sample) : centre_offset();
    const Weights weights = planes_.weights(offset);
    for (const VaryingGroup group : layout.groups()) {
      const bool at_centroid = group.centroid && sample == kWholePixel;
      planes_.store_group(
          layout, group,
          at_centroid ? planes_.weights(centroid_offset(*plan_.pattern, lanes_.covered)) : weights,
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
    const LanePixels pixels = pixels_of(*shader_.tile_, lanes_.place);
    (to_float(pixels.x) + within_x).store(in[slot::kPosition]);
    (to_float(pixels.y) + within_y).store(in[slot::kPosition + 1]);
    if (read.contains(slot::kPosition + 2)) depth(sample).store(in[slot::kPosition + 2]);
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
      const bool is_after_tests = plan_.samples == 1 || plan_.shader->info.post_depth_coverage;
      const Coverage covered = is_after_tests ? lanes_.live : lanes_.covered;
      U32 bits = 0U;
      for (uint32_t s = 0; s < plan_.samples; ++s) {
        if (sample != kWholePixel && sample != s) continue;
        bits = bits | select(to_mask(lanes_of_sample(covered, s)), U32(1U << s), U32(0U));
      }
      bits.store(in[slot::kSampleMask]);
    }
  }

  SCORIA_INLINE F32 depth(uint32_t sample) const {
    return sample == kWholePixel ? planes_.depth()
                                 : planes_.depth(sample_offset(*plan_.pattern, sample));
  }

  SCORIA_INLINE Mask front_facing() const { return (planes_.tags() & tag::kFrontFacing) != 0; }

  FragmentShader& shader_;
  GraphicsBatch& batch_;
  const FragmentPlan& plan_;
  const ShadedLanes& lanes_;

  const Interpolator<kPrimitives> planes_;
};

void FragmentShader::shade_cell(const ShadedLanes& lanes) { Invocation<1>::shade(*this, lanes); }
void FragmentShader::shade_quads(const ShadedLanes& lanes) { Invocation<4>::shade(*this, lanes); }
void FragmentShader::shade_pixels(const ShadedLanes& lanes) { Invocation<16>::shade(*this, lanes); }

void FragmentShader::shade_span(const FragmentList& fragments, uint32_t first) {
  finish();
  for (; queued_ < kQueueLength; ++queued_) {
    const uint32_t i = first + queued_;
    const ShadedLanes lanes = {&fragments.primitives[i],
                               {.cell = fragments.cells[i]},
                               FragmentList::at(fragments.live, i, plan_->fragments.samples),
                               0};
    if (plan_->fragments.reads_built_ins) Invocation<1>(*this, lanes).store_built_ins();
    batches_[queued_].mask = kAllLanes;
    queued_resources_[queued_] = resources_;
    queued_colors_[queued_] = {batches_[queued_].out, lanes.place, lanes.live};
  }
  invocations_ += uint64_t{kQueueLength} * kLanes;
  for (const VaryingGroup group : plan_->varyings.groups()) {
    store_span(*fragments.primitives[first], *tile_, fragments.cells + first, plan_->varyings,
               group, batches_);
  }
  finish();
}

// One cell's work is a long chain, so each step is taken for all cells before the next.
void FragmentShader::interpolate_cells() {
  const uint32_t count = std::exchange(cell_count_, 0);
  const auto place = [&](uint32_t k) { return queued_colors_[cell_batches_[k]].place; };
  const auto planes = [&](uint32_t k) {
    return Interpolator<1>(&cell_primitives_[k], *tile_, place(k));
  };
  const VaryingLayout& layout = plan_->varyings;
  Weights weights[kQueueLength];
  for (uint32_t k = 0; k < count; ++k) weights[k] = planes(k).weights();
  for (const VaryingGroup group : layout.groups()) {
    for (uint32_t k = 0; k < count; ++k) {
      planes(k).store_group(layout, group, weights[k], batches_[cell_batches_[k]].in);
    }
  }
  for (uint32_t k = 0; k < count && plan_->fragments.reads_built_ins; ++k) {
    const uint32_t batch = cell_batches_[k];
    const ShadedLanes lanes = {&cell_primitives_[k], place(k), queued_colors_[batch].coverage, 0};
    Invocation<1>(*this, lanes, batch).store_built_ins();
  }
}

void FragmentShader::finish() {
  const uint32_t count = std::exchange(queued_, 0);
  if (count == 0) return;
  if (cell_count_ != 0) interpolate_cells();
  for (uint32_t first = 0, end = 0; first < count; first = end) {
    while (end < count && queued_resources_[end] == queued_resources_[first]) ++end;
    batches_[first].more_batches = end - first - 1;
    call_stage(*code_, *queued_resources_[first], batches_[first]);
    stop_if_interrupted(*queued_resources_[first]);
  }
  for (uint32_t i = 0; i < count; ++i) {
    Coverage& live = queued_colors_[i].coverage;
    live &= every_sample_of(batches_[i].mask);
    if (!only_colors_follow_) live = test_late(i, coverage_after_shader(batches_[i], live));
  }
  for (uint32_t i = 0; i < color_count_; ++i) colors_[i].write({queued_colors_, count});
  if (!plan_->fragments.sees_earlier_colors) return;
  for (const ColorPlan& color : plan_->fragments.colors)
    store_lanes_now(*tile_, color.target, queued_colors_[0].place, queued_colors_[0].coverage);
}

void FragmentShader::bind(const Tile& tile, const PrimitiveGroup& group) {
  resources_ = &group.resources;
  const ViewportPlan* viewport = &group.plan->geometry.viewports[group.viewport];
  const bool is_prepared = viewport == viewport_ && group.layer == layer_;
  if (!is_prepared) finish();
  invocations_ = 0;
  samples_passed_ = 0;
  if (is_prepared) return;  // The same viewport means the same plan.
  tile_ = &tile;
  plan_ = group.plan;
  viewport_ = viewport;
  layer_ = group.layer;

  const FragmentPlan& plan = plan_->fragments;
  const StageInfo& info = plan.shader->info;
  const MultisampleState& multisample = plan_->state->multisample;
  code_ = &plan.shader->code();
  const bool sees_results =
      !plan.may_be_hidden && (info.has_side_effects || info.reads_input_attachments);
  queues_ = !sees_results && !plan.per_sample && !plan.reads_coverage && !info.calls_interpolate &&
            !plan.smooths_lines;
  only_colors_follow_ = plan.tests == Tests::kEarly && !plan.smooths_lines &&
                        !plan.alpha_to_coverage && !multisample.alpha_to_one &&
                        !info.outputs.contains(slot::kSampleMask);

  color_count_ = 0;
  for (const ColorPlan& color : plan.colors) {
    colors_[color_count_++].bind(tile, plan_->state->blend, color, plan.samples);
  }
  for (GraphicsBatch& batch : std::span(batches_, queues_ ? kQueueLength : 1)) {
    prepare(batch, group.viewport);
  }
}

void FragmentShader::prepare(GraphicsBatch& batch, uint32_t viewport) {
  const FragmentPlan& plan = plan_->fragments;
  // What an earlier shader left in a channel that this one does not write must not show.
  for_each_bit(plan.missing_channels,
               [&](uint32_t index) { F32(index % 4 == 3 ? 1.0F : 0.0F).store(batch.out[index]); });
  // Input attachments are read at the sum of the layer and the view index.
  const bool multiview = tile_->pass->view_mask != 0;
  batch.view_index = multiview && plan.sees_views ? tile_->layer : 0;
  if (plan.reads_built_ins) {
    U32(multiview ? tile_->layer - batch.view_index : layer_).store(batch.in[slot::kLayer]);
    U32(viewport).store(batch.in[slot::kViewportIndex]);
  }

  batch.scratch = scratch_.at_least(code_->scratch_bytes);
  batch.interpolate = interpolate;
  batch.ray_routines = query_routines();
  batch.caller = this;
}

void FragmentShader::report() {
  if (plan_->counters == nullptr) return;
  finish();
  count_statistic(plan_->counters, kFragmentInvocations, invocations_);
  if (plan_->counters->samples_passed != nullptr)
    *plan_->counters->samples_passed += samples_passed_;
}

void FragmentShader::fade_smooth_lines(GraphicsBatch& batch) const {
  constexpr uint32_t kAlpha = slot::user(0, 3);
  const bool is_written = plan_->fragments.shader->info.outputs.contains(kAlpha);
  ((is_written ? F32(batch.out[kAlpha]) : 1.0F) * F32(covered_share_)).store(batch.out[kAlpha]);
}

Coverage FragmentShader::coverage_after_shader(GraphicsBatch& batch, Coverage live) const {
  const FragmentPlan& plan = plan_->fragments;
  const MultisampleState& multisample = plan_->state->multisample;
  if (plan.smooths_lines) fade_smooth_lines(batch);
  const bool writes_mask = plan.shader->info.outputs.contains(slot::kSampleMask);
  for (uint32_t s = 0; s < plan.samples && (writes_mask || plan.alpha_to_coverage); ++s) {
    LaneMask dropped = 0;
    if (writes_mask) dropped |= to_bits((U32(batch.out[slot::kSampleMask]) & 1U << s) == 0U);
    if (plan.alpha_to_coverage) {
      const float threshold = (static_cast<float>(s) + 0.5F) / static_cast<float>(plan.samples);
      dropped |= to_bits(~(F32(batch.out[slot::user(0, 3)]) >= threshold));
    }
    live &= ~(Coverage{dropped} << (s * kLanes));
  }
  if (multisample.alpha_to_one) {
    for (const ColorPlan& color : plan.colors) {
      if (tile_->pass->targets[color.target].codec.info->is_integer()) continue;
      F32(1.0F).store(batch.out[slot::user(color.location, 3)]);
    }
    F32(1.0F).store(batch.out[slot::kSecondSource + 3]);
  }
  return live;
}

Coverage FragmentShader::test_late(uint32_t index, Coverage live) {
  const FragmentPlan& plan = plan_->fragments;
  if (plan.tests == Tests::kEarly) return live;
  const SlotSet& written = plan.shader->info.outputs;
  const Register* out = batches_[index].out;
  TestedSamples samples;
  samples.front_facing = queued_for_tests_[index].front_facing;
  if (written.contains(slot::kStencilReference)) {
    samples.stencil_reference = &out[slot::kStencilReference];
  }
  Coverage passed = 0;
  for (samples.sample = 0; samples.sample < plan.samples; ++samples.sample) {
    samples.mask = lanes_of_sample(live, samples.sample);
    if (samples.mask == 0) continue;
    const F32 z(written.contains(slot::kFragDepth) ? out[slot::kFragDepth]
                                                   : queued_for_tests_[index].z[samples.sample]);
    clamp(z, viewport_->min_depth, viewport_->max_depth).store(samples.z);
    passed |= Coverage{run_tests(*plan_, *tile_, queued_colors_[index].place, samples)}
              << (samples.sample * kLanes);
  }
  samples_passed_ += count_samples(passed);
  return passed;
}

void FragmentShader::interpolate(GraphicsBatch* batch, uint32_t index, InterpolateAt at,
                                 InterpolationRequest* request) {
  const FragmentShader& self = *static_cast<const FragmentShader*>(batch->caller);
  const ShadedLanes& lanes = *self.lanes_;
  const VaryingLayout& layout = self.plan_->varyings;

  const SamplePattern& pattern = *self.plan_->fragments.pattern;
  PixelOffset offset = centre_offset();
  if (at == InterpolateAt::kOffset) {
    offset = {F32(request->operand[0]) * static_cast<float>(kSubpixels),
              F32(request->operand[1]) * static_cast<float>(kSubpixels)};
  } else if (self.plan_->fragments.samples == 1) {
    offset = centre_offset();
  } else if (at == InterpolateAt::kCentroid) {
    offset = self.sample_ != kWholePixel ? sample_offset(pattern, self.sample_)
                                         : centroid_offset(pattern, lanes.covered);
  } else {
    for (uint32_t s = 0; s < pattern.count; ++s) {
      const Mask here = U32(request->operand[0]) == s;
      offset = {select(here, sample_offset(pattern, s).x, offset.x),
                select(here, sample_offset(pattern, s).y, offset.y)};
    }
  }

  const Placement::Form form = lanes.place.form;
  const uint32_t lanes_each = form == Placement::Form::kCell    ? kLanes
                              : form == Placement::Form::kQuads ? 4
                                                                : 1;
  const Primitive* primitives[kLanes];
  for (uint32_t i = 0; i < kLanes; ++i) primitives[i] = lanes.primitives[i / lanes_each];
  const Interpolator<kLanes> planes(primitives, *self.tile_, lanes.place);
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
