// Keeps the shader's lanes full. A cell that is mostly covered is shaded as it is. The rest are
// gathered from several primitives: as quads if the shader takes derivatives, else as pixels.
#include <bit>

#include "rasterizer/simd/vector.simd.hpp"
#include "rasterizer/tiles/shading.simd.hpp"

SCORIA_TIER_BEGIN
namespace {

// Packing a pixel costs about as much as this many of the shader's instructions.
constexpr uint32_t kPackingInstructions = 64;

constexpr LaneMask first_lane_of_touched_quads(LaneMask pixels) {
  pixels |= pixels >> 2;
  return (pixels | pixels >> 1) & 0x1111;
}

// kUnitLanes is 4 to pack quads, and 1 to pack pixels.
template <uint32_t kUnitLanes>
class Packer {
 public:
  Packer(FragmentShader& shader, uint16_t* waiting_pixels)
      : shader_(shader), waiting_pixels_(waiting_pixels) {}

  SCORIA_INLINE void run(const FragmentList& list, const FragmentList::Run& run) {
    const FragmentPlan& plan = run.group->draw->plan->fragments;
    const bool is_cheap = plan.shader->info.instruction_count < kPackingInstructions;
    const int whole_units = kUnitLanes == 4 ? (is_cheap ? 3 : 4) : (is_cheap ? 6 : 12);
    const Coverage* covered = plan.reads_coverage ? list.covered : list.live;

    for (uint32_t i = run.begin; i < run.end; ++i) {
      const Coverage live = list.live[i];
      if (live == 0) continue;
      const uint32_t cell = list.cells[i];
      const LaneMask pixels = lanes_of_any_sample(live);
      // Fragments of one pixel must reach it in order.
      if ((waiting_pixels_[cell] & pixels) != 0) flush();

      const LaneMask units = kUnitLanes == 4 ? first_lane_of_touched_quads(pixels) : pixels;
      if (std::popcount(units) >= whole_units) {
        shader_.shade_cell({&list.primitives[i], {.cell = cell}, live, covered[i]});
        continue;
      }
      for (LaneMask rest = units; rest != 0; rest &= rest - 1) {
        const auto lane = static_cast<uint32_t>(std::countr_zero(rest));
        primitives_[count_] = list.primitives[i];
        for (uint32_t k = 0; k < kUnitLanes; ++k) {
          pixels_.u[count_ * kUnitLanes + k] = cell * kLanes + lane + k;
        }
        live_ |= (live >> lane & kUnitSamples) << (count_ * kUnitLanes);
        covered_ |= (covered[i] >> lane & kUnitSamples) << (count_ * kUnitLanes);
        waiting_pixels_[cell] |= static_cast<uint16_t>(pixels & kUnitMask << lane);
        if (++count_ == kUnits) flush();
      }
    }
    if (count_ != 0) flush();
  }

 private:
  static constexpr uint32_t kUnits = kLanes / kUnitLanes;
  static constexpr LaneMask kUnitMask = (1U << kUnitLanes) - 1;
  static constexpr Coverage kUnitSamples = kEverySampleOfLane0 * kUnitMask;

  SCORIA_INLINE void flush() {
    for (uint32_t unit = count_; unit < kUnits; ++unit) {
      primitives_[unit] = primitives_[0];
      for (uint32_t k = 0; k < kUnitLanes; ++k) pixels_.u[unit * kUnitLanes + k] = pixels_.u[k];
    }
    for (uint32_t lane = 0; lane < kLanes; lane += kUnitLanes) {
      waiting_pixels_[pixels_.u[lane] / kLanes] = 0;
    }
    if (kUnitLanes == 4) {
      shader_.shade_quads({primitives_, {Placement::Form::kQuads, 0, &pixels_}, live_, covered_});
    } else {
      shader_.shade_pixels({primitives_, {Placement::Form::kPixels, 0, &pixels_}, live_, covered_});
    }
    count_ = 0;
    live_ = 0;
    covered_ = 0;
  }

  FragmentShader& shader_;
  uint16_t* waiting_pixels_;  // For each cell, the pixels that are in the batch.
  uint32_t count_ = 0;
  Coverage live_ = 0;
  Coverage covered_ = 0;
  const Primitive* primitives_[kUnits];
  Register pixels_;
};

}  // namespace

void shade_fragments(const Tile& tile, FragmentList& fragments, FragmentShader& shader) {
  if (fragments.size == 0) return;
  fragments.remove_hidden();
  uint16_t waiting_pixels[kTileCells] = {};
  for (const FragmentList::Run& run : fragments.runs()) {
    shader.bind(tile, *run.group);
    if (run.group->draw->plan->fragments.shader->info.uses_quads) {
      Packer<4>(shader, waiting_pixels).run(fragments, run);
    } else {
      Packer<1>(shader, waiting_pixels).run(fragments, run);
    }
    shader.report();
  }
  fragments.clear();
}

SCORIA_TIER_END
