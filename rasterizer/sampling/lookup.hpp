// What passes between the stages of sampling.
//
// 1. A TexelRoutine turns an instruction's operands into sites: places on one layer of one level.
// 2. Each site becomes a Footprint: where its up to 2x2 texels are, and how to weigh them.
// 3. The format's FootprintFilter reads those texels, and adds their average to the result.
//
// Each stage is one long chain of dependent instructions. So the third waits until there are many
// footprints, and the CPU overlaps the rounds of each stage's loop.
#pragma once

#include "common/abi/texture.hpp"

namespace scoria::raster {

// Where the texels beyond a seamless cube's face come from its neighbours.
inline constexpr VkSamplerAddressMode kAddressNextFace = VK_SAMPLER_ADDRESS_MODE_MAX_ENUM;

// In PreparedTexture::sources, after the four channels.
inline constexpr uint8_t kSourceZero = 4;
inline constexpr uint8_t kSourceOne = 5;

// Stands for the offset of a picture in a vast texture: the sum of its level, slice and sample,
// each times its step. So the code that finds offsets serves these textures unchanged.
struct PictureNumber {
  static constexpr uint32_t kSliceStep = 16;
  static constexpr uint32_t kSampleStep = kSliceStep * kMaxImageLayers;
  static_assert(kMaxMipLevels <= kSliceStep);

  uint32_t level() const { return number % kSliceStep; }
  uint32_t slice() const { return number % kSampleStep / kSliceStep; }
  uint32_t sample() const { return number / kSampleStep; }

  uint32_t number;
};

// What all sites of an instruction share.
struct Lookup {
  const Texture& texture;
  const Sampler& sampler;
  const TexelRequest& request;  // For the reference and the offsets, if `operands` has them.
  uint32_t operands = 0;
  LaneMask active = 0;
  LaneMask linear = 0;  // The other lanes take the nearest texel.
  VkSamplerAddressMode address_modes[2] = {};
};

// A lane's texels are numbered x + 2y. Members that the footprint does not need are not written.
struct Footprint {
  enum class Access : uint8_t {
    kPairs,      // Texel 0 is at offsets[0] and texel 2 at offsets[2]. The other two follow those.
    kSingle,     // No lane needs more than texel 0, which is at offsets[0].
    kScattered,  // offsets[t] is where texel t is.
    kStaged,     // staged[t] is the words of texel t.
    kStagedSingle,  // Only texel 0 is needed, and staged.
    kSquare,        // Pixels map one to one to texels, and the first is at `square`.
  };
  enum class Role : uint8_t { kWhole, kFirst, kNext };  // In the sum that makes the result.

  TexelRequest* request;
  Access access;
  Role role;
  bool keeps_part;         // Settled lanes add `kept` of their texels' average to that colour.
  LaneMask settled_lanes;  // These touch a border or a seam, and have their colour already.
  struct {
    int32_t offset;
    uint32_t row_pitch;
    uint32_t fractions;
  } square;
  Register share;      // Of the result, unless the role is kWhole.
  Register fractions;  // Subtexels towards the second column and row, a half each.
  Register offsets[4];
  Register kept;
  Register settled[4];
  Register staged[4][4];
};

// Sampler::routine_row is one of these times SampleOp::kCount.
enum class SamplerKind : uint32_t {
  kGeneral,
  kAveraging,     // Any but a minimum or maximum.
  kLinearRepeat,  // Averaging, normalised, linear, and repeating in u and v.
  kLinearClamp,   // Likewise, but clamping to the edge or to the border.
  kLinearMirror,  // Likewise, but mirrored as it repeats.
  kNearest,       // Averaging, normalised, isotropic, nearest, repeating or clamping to the edge.
  kCount,
};

}  // namespace scoria::raster
