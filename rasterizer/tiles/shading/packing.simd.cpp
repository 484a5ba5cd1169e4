// Keeps the shader's lanes full. A cell that is mostly covered is shaded as it is. The rest are
// gathered from several primitives: as quads if the shader takes derivatives, else as pixels.

#include <bit>
#include <cstring>

#include "rasterizer/simd/compress.simd.hpp"
#include "rasterizer/texels/words.simd.hpp"
#include "rasterizer/tiles/shading/shading.simd.hpp"

SCORIA_TIER_BEGIN
namespace {

// Packing a pixel costs about as much as this many of the shader's instructions.
constexpr uint32_t kPackingInstructions = 64;

static_assert(FragmentList::kCapacity * kLanes <= 1 << 16);

constexpr LaneMask first_lane_of_touched_quads(LaneMask pixels) {
  pixels |= pixels >> 2;
  return (pixels | pixels >> 1) & 0x1111;
}

// kUnitLanes is 4 to pack quads, and 1 to pack pixels.
template <uint32_t kUnitLanes>
class Packer {
 public:
  Packer(const FragmentList& list, FragmentShader& shader, uint16_t* waiting_pixels)
      : list_(list), shader_(shader), waiting_pixels_(waiting_pixels) {}

  SCORIA_INLINE void run(const FragmentList::Run& run) {
    plan_ = &run.group->plan->fragments;
    const bool is_cheap = plan_->shader->info.instruction_count < kPackingInstructions;
    const int whole_units = kUnitLanes == 4 ? (is_cheap ? 3 : 4) : (is_cheap ? 8 : 13);

    const bool takes_spans = shader_.takes_spans();
    for (uint32_t i = run.begin; i < run.end; ++i) {
      if (takes_spans && i + kSpan <= run.end && starts_span(i)) {
        shader_.shade_span(list_, i);
        i += kSpan - 1;
        continue;
      }
      const Coverage live = coverage(list_.live, i);
      const uint32_t cell = list_.cells[i];
      const LaneMask pixels = lanes_of_any_sample(live);
      // Fragments of one pixel must reach it in order.
      if ((waiting_pixels_[cell] & pixels) != 0) flush_all();

      const LaneMask units = kUnitLanes == 4 ? first_lane_of_touched_quads(pixels) : pixels;
      const bool is_well_covered = std::popcount(units) >= whole_units;
      if (is_well_covered && takes_spans) {
        shader_.queue_cell(*list_.primitives[i], cell, live);
        continue;
      }
      if (is_well_covered) {
        shader_.shade_cell({&list_.primitives[i],
                            {.cell = cell},
                            live,
                            plan_->reads_coverage ? coverage(list_.covered, i) : 0});
        continue;
      }
      waiting_pixels_[cell] |= static_cast<uint16_t>(pixels);
      const ByteBlock lanes = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
      count_ += compress(units, lanes, i * kLanes, units_ + count_);
      if (count_ >= kUnits) flush();
    }
    flush_all();
  }

 private:
  static constexpr uint32_t kUnits = kLanes / kUnitLanes;
  static constexpr uint64_t kUnitSamples = kEverySampleOfLane0 * ((1U << kUnitLanes) - 1);

  static constexpr uint32_t kSpan = FragmentShader::kQueueLength;

  SCORIA_INLINE Coverage coverage(const FragmentList::Coverages& words, uint32_t fragment) const {
    return FragmentList::at(words, fragment, plan_->samples);
  }

  SCORIA_INLINE bool starts_span(uint32_t first) const {
    if (list_.primitives[first] != list_.primitives[first + kSpan - 1]) return false;
    uint64_t live = ~uint64_t{0};
    LaneMask waiting = 0;
    for (uint32_t i = first; i < first + kSpan; ++i) {
      live &= list_.live[0][i];
      waiting |= waiting_pixels_[list_.cells[i]];
    }
    return lanes_of_any_sample(live) == kAllLanes && waiting == 0;
  }

  SCORIA_INLINE void flush_all() {
    if (count_ != 0) flush();
  }

  // Shades the first units. At most one fragment's are left over, and they stay waiting.
  [[gnu::noinline]] void flush() {
    const uint32_t count = std::min(count_, kUnits);
    const Primitive* primitives[kUnits];
    Register pixels;

    SCORIA_UNROLL for (uint32_t unit = 0; unit < kUnits; ++unit) {
      const uint32_t entry = units_[unit < count ? unit : 0];
      const uint32_t fragment = entry / kLanes;
      const uint32_t cell = list_.cells[fragment];
      primitives[unit] = list_.primitives[fragment];
      waiting_pixels_[cell] = 0;
      for (uint32_t k = 0; k < kUnitLanes; ++k) {
        pixels.u[unit * kUnitLanes + k] = cell * kLanes + entry % kLanes + k;
      }
    }
    const Coverage live =
        kUnitLanes == 1 && plan_->samples == 1 ? (1U << count) - 1 : gather(list_.live, count);
    const Coverage covered = plan_->reads_coverage ? gather(list_.covered, count) : 0;

    count_ -= count;
    std::memcpy(units_, units_ + kUnits, kUnits * sizeof(uint16_t));
    if (count_ != 0) {
      const uint32_t fragment = units_[0] / kLanes;
      waiting_pixels_[list_.cells[fragment]] =
          static_cast<uint16_t>(lanes_of_any_sample(coverage(list_.live, fragment)));
    }
    if (kUnitLanes == 4) {
      shader_.shade_quads({primitives, {Placement::Form::kQuads, 0, &pixels}, live, covered});
    } else {
      shader_.shade_pixels({primitives, {Placement::Form::kPixels, 0, &pixels}, live, covered});
    }
  }

  SCORIA_INLINE Coverage gather(const FragmentList::Coverages& words, uint32_t count) const {
    return join_words(gather_word(words[0], count),
                      plan_->samples > kSamplesInWord ? gather_word(words[1], count) : 0);
  }

  SCORIA_INLINE uint64_t gather_word(const uint64_t* by_fragment, uint32_t count) const {
    uint64_t packed = 0;
    for (uint32_t unit = 0; unit < count; ++unit) {
      const uint32_t entry = units_[unit];
      packed |= (by_fragment[entry / kLanes] >> entry % kLanes & kUnitSamples)
                << (unit * kUnitLanes);
    }
    return packed;
  }

  const FragmentList& list_;
  FragmentShader& shader_;
  const FragmentPlan* plan_ = nullptr;
  uint16_t* waiting_pixels_;  // For each cell, the pixels that await a batch.
  uint32_t count_ = 0;
  uint16_t units_[kUnits + 2 * kLanes];  // A fragment times 16, plus the unit's first lane.
};

}  // namespace

void shade_fragments(const Tile& tile, FragmentList& fragments, FragmentShader& shader) {
  uint16_t waiting_pixels[kTileCells] = {};
  for (const FragmentList::Run& run : fragments.runs()) {
    shader.bind(tile, *run.group);
    if (run.group->plan->fragments.shader->info.uses_quads) {
      Packer<4>(fragments, shader, waiting_pixels).run(run);
    } else {
      Packer<1>(fragments, shader, waiting_pixels).run(run);
    }
    shader.report();
  }
  shader.finish();
  fragments.clear();
}

SCORIA_TIER_END
