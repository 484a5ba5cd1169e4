// Takes the covered samples of a cell through the early tests, and lists those that are left.
#pragma once

#include <bit>

#include "rasterizer/tiles/coverage/coverage.simd.hpp"
#include "rasterizer/tiles/coverage/depth.simd.hpp"

SCORIA_TIER_BEGIN

// Depth alone has code for each format. kGeneral serves stencil and bounds.
enum class EarlyTest { kNone, kFloat32, kUnorm24, kUnorm16, kGeneral };

template <uint32_t kSamples>
using DepthSteps = std::array<float, kSamples>;

// It copies what it needs into members, where stores to the tile cannot alias it.
template <uint32_t kSampleCount, EarlyTest kTest>
class EarlyTests {
 public:
  static constexpr uint32_t kSamples = kSampleCount;
  static constexpr bool kMultisampled = kSamples > 1;
  static constexpr DepthFormat kFormat = kTest == EarlyTest::kFloat32   ? DepthFormat::kFloat32
                                         : kTest == EarlyTest::kUnorm24 ? DepthFormat::kUnorm24
                                         : kTest == EarlyTest::kUnorm16 ? DepthFormat::kUnorm16
                                                                        : DepthFormat::kNone;

  SCORIA_INLINE EarlyTests(CoverageTile& state, const PrimitiveGroup& group)
      : state_(state),
        list_(*state.fragments),
        plan_(*group.plan),
        depth_(state.tile->targets[kDepthTarget]),
        size_(list_.size),
        listed_(plan_.fragments.shader != nullptr ? 1 : 0),
        writes_depth_(plan_.fragments.depth.write && plan_.fragments.tests == Tests::kEarly),
        comparison_(plan_.fragments.depth.comparison),
        min_depth_(plan_.geometry.viewports[group.viewport].min_depth),
        max_depth_(plan_.geometry.viewports[group.viewport].max_depth),
        sample_mask_(plan_.fragments.sample_mask) {
    depth_.texel_bytes = depth_bytes(kFormat);
  }

  SCORIA_INLINE ~EarlyTests() {
    list_.size = size_;
    state_.samples_passed += samples_passed_;
  }

  // `z_steps` lead from the depth at the centres to that at each sample.
  SCORIA_INLINE void run(const Primitive& primitive, uint32_t cell, const FromOrigin& centres,
                         const DepthSteps<kSamples>& z_steps, const Mask (&inside)[kSamples]) {
    const F32 z = depth_at_centre(primitive.z, primitive.z_per_x, primitive.z_per_y, centres);
    Coverage covered = 0;
    Coverage live = 0;
    SCORIA_UNROLL for (uint32_t s = 0; s < kSamples; ++s) {
      if (kMultisampled && (sample_mask_ >> s & 1) == 0) continue;
      const F32 sample_z = kMultisampled ? z + z_steps[s] : z;
      covered |= Coverage{to_bits(inside[s])} << (s * kLanes);
      live |= Coverage{test(primitive, cell, s, clamp_depth(sample_z), inside[s])} << (s * kLanes);
    }
    samples_passed_ += count_samples(live);
    list_.primitives[size_] = &primitive;

    list_.cells[size_] = static_cast<uint8_t>(cell);
    SCORIA_UNROLL for (uint32_t word = 0; word * kSamplesInWord < kSamples; ++word) {
      list_.live[word][size_] = word_of(live, word);
      if (kMultisampled) list_.covered[word][size_] = word_of(covered, word);
    }
    size_ += live != 0 ? listed_ : 0;
  }

  SCORIA_INLINE float max_depth() const { return max_depth_; }
  SCORIA_INLINE F32 clamp_depth(F32 z) const { return clamp(z, min_depth_, max_depth_); }
  // Whether a covered cell is left no farther than the primitive, in every sample.
  SCORIA_INLINE bool writes_all_depth() const {
    return writes_depth_ && std::popcount(sample_mask_) == kSamples;
  }

 private:
  SCORIA_INLINE LaneMask test(const Primitive& primitive, uint32_t cell, uint32_t sample, F32 z,
                              Mask inside) const {
    if constexpr (kTest == EarlyTest::kNone) {
      return to_bits(inside);
    } else if constexpr (kTest == EarlyTest::kGeneral) {
      TestedSamples samples;
      samples.mask = to_bits(inside);
      if (samples.mask == 0) return 0;
      z.store(samples.z);
      samples.front_facing = (primitive.tag & tag::kFrontFacing) != 0 ? kAllLanes : 0;
      samples.sample = sample;
      return run_tests(plan_, *state_.tile, {.cell = cell}, samples);
    } else {
      std::byte* texels = depth_.cell(cell, sample);
      const U32 word = load_texels(depth_bytes(kFormat), texels).word[0];
      const I32 incoming = encode_depth(kFormat, z);
      const Mask passed =
          opaque(inside & passes(kFormat, comparison_, incoming, stored_depth(kFormat, word)));
      if (writes_depth_) {
        store_whole(depth_bytes(kFormat), {{select(passed, incoming.as<uint32_t>(), word)}},
                    texels);
      }
      return to_bits(passed);
    }
  }

  CoverageTile& state_;
  FragmentList& list_;
  const DrawPlan& plan_;
  TileTarget depth_;
  uint32_t size_;
  const uint32_t listed_;
  const bool writes_depth_;
  const Comparison comparison_;
  const float min_depth_;
  const float max_depth_;
  const uint32_t sample_mask_;
  uint64_t samples_passed_ = 0;
};

template <uint32_t kSamples>
SCORIA_INLINE DepthSteps<kSamples> depth_steps_of(const Primitive& primitive,
                                                  const SamplePattern& pattern) {
  DepthSteps<kSamples> steps = {};
  if (kSamples == 1) return steps;
  Register all;
  depth_step(primitive.z_per_x, primitive.z_per_y, F32(pattern.float_x), F32(pattern.float_y))
      .store(all);
  std::copy_n(all.f, kSamples, steps.begin());
  return steps;
}

SCORIA_TIER_END
