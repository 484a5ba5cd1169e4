// ASTC, through Arm's astcenc library.
#include <astcenc.h>

#include <memory>
#include <mutex>

#include "common/format.hpp"
#include "rasterizer/texels/compressed/decoders.hpp"

namespace scoria::raster {
namespace {

// A context holds megabytes of tables and serves one caller at a time, so threads take turns at
// one for each format, made when the first block is read.
struct Decoder {
  std::mutex turn;
  std::unique_ptr<astcenc_context, decltype([](astcenc_context* c) { astcenc_context_free(c); })>
      context;
};

Decoder decoders[VK_FORMAT_ASTC_12x12_SRGB_BLOCK - VK_FORMAT_ASTC_4x4_UNORM_BLOCK + 1];

astcenc_context* make_context(const FormatInfo& info) {
  const astcenc_profile profile =
      info.numeric == Numeric::kSrgb ? ASTCENC_PRF_LDR_SRGB : ASTCENC_PRF_LDR;
  astcenc_config config;
  const astcenc_error status =
      astcenc_config_init(profile, info.block_width, info.block_height, 1, ASTCENC_PRE_FASTEST,
                          ASTCENC_FLG_DECOMPRESS_ONLY, &config);
  astcenc_context* context = nullptr;
  if (status != ASTCENC_SUCCESS || astcenc_context_alloc(&config, 1, &context) != ASTCENC_SUCCESS) {
    return nullptr;
  }
  return context;
}

bool decode_with_library(VkFormat format, const std::byte* block, astcenc_image& image) {
  Decoder& decoder = decoders[format - VK_FORMAT_ASTC_4x4_UNORM_BLOCK];
  const std::lock_guard lock(decoder.turn);
  if (!decoder.context) decoder.context.reset(make_context(format_info(format)));
  constexpr astcenc_swizzle kIdentity = {ASTCENC_SWZ_R, ASTCENC_SWZ_G, ASTCENC_SWZ_B,
                                         ASTCENC_SWZ_A};
  return decoder.context &&
         astcenc_decompress_image(decoder.context.get(), reinterpret_cast<const uint8_t*>(block),
                                  16, &image, &kIdentity, 0) == ASTCENC_SUCCESS;
}

}  // namespace

void decode_astc(VkFormat format, const std::byte* block, uint32_t* texels) {
  const FormatInfo& info = format_info(format);
  const bool bytes = info.numeric == Numeric::kSrgb;
  void* slice = texels;
  astcenc_image image = {info.block_width, info.block_height, 1,
                         bytes ? ASTCENC_TYPE_U8 : ASTCENC_TYPE_F16, &slice};
  const bool decoded = decode_with_library(format, block, image);

  // What cannot be decoded is magenta. For halves, the library gives NaN instead.
  const uint32_t count = uint32_t{info.block_width} * info.block_height;
  for (size_t i = 0; i < count; ++i) {
    if (bytes) {
      if (!decoded) texels[i] = pack_bytes(255, 0, 255, 255);
    } else if (!decoded || (texels[2 * i] & 0x7fff) > 0x7c00) {
      texels[2 * i] = 0x00003c00;
      texels[2 * i + 1] = 0x3c003c00;
    }
  }
}

}  // namespace scoria::raster
