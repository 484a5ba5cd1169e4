// Image views and samplers as compiled code sees them, and the calls that it makes to use them.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstdint>

#include "common/abi/surface.hpp"
#include "common/formats/format.hpp"
#include "common/lanes.hpp"
#include "common/limits.hpp"

namespace scoria {

struct Texture;
struct Sampler;

// Operands and result of one image instruction. Only the operands that it has are written, and
// inactive lanes may hold anything.
struct TexelRequest {
  // The spatial coordinates, then the layer, as in SPIR-V; projection is already divided out.
  // Integers for fetch, write and locate, where a cube's third is layer * 6 + face. Those three
  // always get all three coordinates, zero where the instruction has fewer, offsets added in.
  Register coordinate[4];
  // The result, or the value to write: floats, or integers for an integer format.
  Register texel[4];
  Register lod;  // The bias or explicit level of detail; an integer level for fetch.
  Register sample;
  Register reference;
  Register min_lod;
  Register ddx[3];
  Register ddy[3];
  Register offset[3];
  LaneMask mask;
};

// Which operands a request has. With neither kLod nor kGradients, sampling derives the level of
// detail from the quads of `coordinate`, whose helper lanes are then valid though not in the mask.
namespace texel_operand {
inline constexpr uint32_t kBias = 1 << 0;
inline constexpr uint32_t kLod = 1 << 1;
inline constexpr uint32_t kGradients = 1 << 2;
inline constexpr uint32_t kReference = 1 << 3;
inline constexpr uint32_t kOffset = 1 << 4;
inline constexpr uint32_t kMinLod = 1 << 5;
inline constexpr uint32_t kSample = 1 << 6;
inline constexpr uint32_t kGatherComponentShift = 8;  // Two bits.
// For Texture::find_absent: the instruction that it stands for, if that is not a sample.
inline constexpr uint32_t kAsFetch = 1 << 14;
inline constexpr uint32_t kAsGather = 1 << 15;

}  // namespace texel_operand

// Serves requests[i] for each bit i of `which`, all below kMaxBatches. Never touches memory outside
// the texture, whatever any lane holds. May write all result lanes.
using TexelRoutine = void (*)(const Texture* texture, const Sampler* sampler,
                              TexelRequest* requests, uint32_t which, uint32_t operands);

enum class SampleOp : uint32_t {
  kImplicitLod,  // No operands.
  kExplicitLod,  // Exactly kLod.
  kCompare,      // kReference, with or without kLod.
  kGeneral,      // Any operands.
  kGather,       // ConstOffsets is four of these, each giving its texel[3].
  kQueryLod,     // Gives texel[0] and texel[1].
  kCount,
};

struct Sampler {
  // A shader calls texture->sample_routines[sampler->routine_row + op].
  uint32_t routine_row = 0;

  VkFilter mag_filter = VK_FILTER_NEAREST;
  VkFilter min_filter = VK_FILTER_NEAREST;
  VkSamplerMipmapMode mipmap_mode = VK_SAMPLER_MIPMAP_MODE_NEAREST;
  VkSamplerAddressMode address_modes[3] = {};
  VkSamplerReductionMode reduction = VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE;
  VkCompareOp compare_op = VK_COMPARE_OP_NEVER;
  float lod_bias = 0;
  float min_lod = 0;
  float max_lod = 0;
  float max_anisotropy = 1;  // 1 when anisotropy is off.
  VkClearColorValue border_color = {};
  bool unnormalized = false;
  bool seamless_cube = true;
};

struct YcbcrConversion {
  VkFormat format = VK_FORMAT_UNDEFINED;  // Undefined when the view has no conversion.
  VkSamplerYcbcrModelConversion model = VK_SAMPLER_YCBCR_MODEL_CONVERSION_RGB_IDENTITY;
  VkSamplerYcbcrRange range = VK_SAMPLER_YCBCR_RANGE_ITU_FULL;
  VkComponentMapping components = {};
  VkChromaLocation x_chroma_offset = VK_CHROMA_LOCATION_COSITED_EVEN;
  VkChromaLocation y_chroma_offset = VK_CHROMA_LOCATION_COSITED_EVEN;
  VkFilter chroma_filter = VK_FILTER_NEAREST;
};

namespace raster {
class DecodedImage;
struct Footprint;
struct SparseView;
}  // namespace raster

// The last stage of sampling; see rasterizer/sampling/lookup.hpp.
using FootprintFilter = void (*)(const Texture& texture, const Sampler& sampler, uint32_t operands,
                                 const raster::Footprint* first, const raster::Footprint* end);

// The layouts in which lanes find their texels with a few instructions. Such a texture is neither
// compressed nor vast, and its texels have 1, 2, 4, 8 or 16 bytes.
enum class TexelOrder : uint8_t { kOther, kRows, kCells };

// What prepare_texture works out for the routines. Compiled code does not read it.
struct PreparedTexture {
  const FormatInfo* stored = nullptr;
  const FormatInfo* decoded = nullptr;  // Differs from `stored` for a compressed format.
  const FormatInfo* named = nullptr;    // The view's, which says what channels a border has.
  FootprintFilter filter = nullptr;
  // A compressed view may hand its sampling on to `stand_in`, whose levels are those of
  // `decoded_image` from `first_level` on.
  const Texture* stand_in = nullptr;
  raster::DecodedImage* decoded_image = nullptr;
  uint32_t first_level = 0;
  const raster::SparseView* sparse = nullptr;  // Null if every texel is resident.
  // Some texel lies beyond kLaneReachBytes. Offsets and pitches below then make a PictureNumber.
  bool vast = false;
  TexelOrder order = TexelOrder::kOther;
  bool swizzled = false;
  uint8_t sources[4] = {};  // For each channel: R, G, B, A, zero or one.
  uint32_t sample_pitch = 0;

  // One load gives all that a lane needs of its level.
  struct alignas(16) Level {
    uint32_t offset;  // From the first level.
    uint32_t row_pitch;
    uint32_t extent;  // The width in the low half, and the height in the high half.
    uint32_t slice_pitch;
  };
  Level levels[kMaxMipLevels + 1] = {};  // The last is repeated, so that each has a next one.
};

// The texels that compiled code can read without a call: those of a view in rows without a swizzle,
// that is at least a cell wide and high.
enum class InlineTexels : uint8_t { kNone, kRgba8Unorm, kOneWord };

// An image view, or a buffer view (a 1D texture of one level).
struct Texture {
  const TexelRoutine* sample_routines = nullptr;
  // These take a null sampler. Out of bounds, reads give zero (alpha one where the format has
  // none) and writes are dropped.
  TexelRoutine fetch = nullptr;  // Also reads storage images and input attachments.
  TexelRoutine write = nullptr;
  // For atomics. A texel is texel[1] * kLaneReachBytes + texel[0] bytes from levels[0].data, and
  // texel[0] is ~0 if it is out of bounds.
  TexelRoutine locate = nullptr;
  // Makes texel[0] one where a read with these operands needs a texel without memory, else zero.
  TexelRoutine find_absent = nullptr;

  // What OpImageQuerySize gives for level 0: spatial sizes, then layers or cubes.
  uint32_t size[3] = {};
  uint32_t level_count = 0;
  uint32_t sample_count = 0;
  InlineTexels inline_texels = InlineTexels::kNone;

  VkImageViewType type = VK_IMAGE_VIEW_TYPE_2D;
  VkComponentMapping swizzle = {};
  YcbcrConversion ycbcr;
  // From the view's first level and layer. A view with a YCbCr conversion has one level, and
  // keeps its planes here.
  Surface levels[kMaxMipLevels];

  PreparedTexture prepared;
};

}  // namespace scoria
