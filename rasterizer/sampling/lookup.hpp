// Sampling has two stages. A TexelRoutine turns an instruction's operands into levels, layers and
// places on them; for each, a PlaneFilter reads and filters up to 2x2 texels. This is what passes
// from the first to the second.
#pragma once

#include "common/texture.hpp"

namespace scoria::raster {

// Where the texels beyond a seamless cube's face come from its neighbours.
inline constexpr VkSamplerAddressMode kAddressNextFace = VK_SAMPLER_ADDRESS_MODE_MAX_ENUM;

// In PreparedTexture::sources, after the four channels.
inline constexpr uint8_t kSourceZero = 4;
inline constexpr uint8_t kSourceOne = 5;

struct Lookup {
  const Texture& texture;
  const Sampler& sampler;
  const TexelRequest& request;  // For the reference and the offsets, if `operands` has them.
  uint32_t operands = 0;
  LaneMask active = 0;
  LaneMask linear = 0;  // The other lanes take the nearest texel.
  VkSamplerAddressMode address_modes[2] = {};
  const Register* coordinates = nullptr;  // u and v.
  // Valid in all lanes, active or not. Null stands for zeroes.
  const Register* level = nullptr;
  const Register* layer = nullptr;
};

// Sampler::routine_row is one of these times SampleOp::kCount.
enum class SamplerKind : uint32_t {
  kGeneral,
  kPlain,  // One filter for minification and magnification, averaging, and no anisotropy.
  kCount,
};

}  // namespace scoria::raster
