// Writes a shader's colors to a target: blending, logic operations and write masks.
#pragma once

#include <cstring>
#include <span>

#include "rasterizer/simd/tier_scope.hpp"
#include "rasterizer/tiles/fragment_plan.hpp"
#include "rasterizer/tiles/tile.hpp"

SCORIA_TIER_BEGIN

// What one call of the shader gave.
struct ShadedColors {
  // A load, where shifting all 128 bits would take many instructions.
  LaneMask lanes_of(uint32_t sample) const {
    uint16_t lanes = 0;
    std::memcpy(&lanes, reinterpret_cast<const std::byte*>(&coverage) + sample * sizeof lanes,
                sizeof lanes);
    return lanes;
  }

  const Register* outputs;
  Placement place;
  Coverage coverage;
};

// One target of one draw, in one tile.
class ColorWriter {
 public:
  void bind(const Tile& tile, const BlendState& state, const ColorPlan& plan, uint32_t samples);

  void write(std::span<const ShadedColors> batches) const { write_(*this, batches); }

 private:
  // constant + scale * alpha, where a scale of zero ignores even an alpha that is not finite.
  struct AlphaFactor {
    float constant;
    float scale;
    int32_t alpha_bits;
    int32_t operand_bits = -1;  // None for ZERO, which likewise ignores what it multiplies.
  };

  template <VkFormat Format>
  friend struct ColorRoutines;

  void (*write_)(const ColorWriter&, std::span<const ShadedColors>) = nullptr;
  TileTarget target_;
  const FormatInfo* format_ = nullptr;
  const BlendState* state_ = nullptr;
  const ColorPlan* plan_ = nullptr;
  uint32_t samples_ = 1;
  uint32_t first_slot_ = 0;
  uint32_t target_alpha_factors_ = 0;  // A bit for each factor whose alpha is the destination's.
  AlphaFactor factors_[4] = {};        // Source and destination for color, then for alpha.
};

SCORIA_TIER_END
