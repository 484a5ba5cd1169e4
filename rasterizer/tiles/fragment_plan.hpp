// What the tiles derive from a state block: which work a fragment needs, and when it may be done.
#pragma once

#include <cstdint>
#include <span>

#include "rasterizer/binning/arena.hpp"
#include "rasterizer/draw.hpp"
#include "rasterizer/tiles/pass_plan.hpp"
#include "rasterizer/tiles/samples.hpp"

namespace scoria::raster {

// Any VkCompareOp in one form: (incoming - stored + offset) < limit, with wrapping sums and a
// signed comparison.
struct Comparison {
  int32_t offset = 0;
  int32_t limit = 0;

  static Comparison of(VkCompareOp op);
};

enum class DepthFormat : uint8_t { kNone, kFloat32, kUnorm24, kUnorm16 };

struct DepthPlan {
  DepthFormat format = DepthFormat::kNone;  // None if no test reads depth.
  bool write = false;
  bool bounds_test = false;
  bool stencil_test = false;
  // 1 if only depths that are no greater pass, -1 if only those that are no less, else zero.
  int8_t direction = 0;
  Comparison comparison;
  float unit = 0;       // The least difference that a fixed-point format resolves, else zero.
  float bias_unit = 0;  // What the constant bias counts; zero if that depends on the depth.
};

enum class Blending : uint8_t {
  kNone,
  kByAlpha,  // Addition, and every factor is zero, one, an alpha or its complement.
  kGeneral,
  kAdvanced,
};

struct ColorPlan {
  uint32_t target = 0;
  uint32_t location = 0;
  Blending blending = Blending::kNone;
  bool logic_op = false;
  bool keeps_bits = false;
  Row written_bits = {};  // Of a texel.
};

// When the depth and stencil tests run.
enum class Tests : uint8_t {
  kEarly,
  kLate,
  kLateAfterCulling,  // An early depth test that writes nothing drops most of what would fail.
};

struct FragmentPlan {
  const StageProgram* shader = nullptr;  // Null if nothing needs it to run.
  std::span<const ColorPlan> colors;     // The attachments that are written.
  uint32_t color_targets = 0;            // A bit for each of those.
  uint32_t tested_targets = 0;           // Likewise for depth and stencil, if tests use them.
  DepthPlan depth;
  const SamplePattern* pattern = &SamplePattern::standard(1);
  uint32_t sample_mask = 0;
  uint32_t samples = 1;
  uint32_t missing_channels = 0;  // A bit for each output slot that is used but not written.
  Tests tests = Tests::kEarly;

  bool has_effect = false;
  bool occludes = false;            // A covered sample no longer depends on earlier colors.
  bool may_be_hidden = false;       // Shading can be skipped where a later fragment occludes.
  bool has_single_samples = false;  // Every color target has.
  bool per_sample = false;
  bool alters_coverage = false;
  bool alpha_to_coverage = false;
  bool smooths_lines = false;   // Their coverage is multiplied into the first color's alpha.
  bool reads_coverage = false;  // The shader sees which samples the primitive covers.
  bool reads_built_ins = false;
  bool sees_views = true;
  bool sees_earlier_colors = false;  // They must be in the attachments when the shader runs.

  static FragmentPlan of(const Draw& draw, const PassPlan& pass, Arena& arena);
};

}  // namespace scoria::raster
