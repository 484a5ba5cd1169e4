// ASTC, through Arm's astcenc library.
#include <astcenc.h>
#include <dlfcn.h>
#include <unistd.h>

#include <cstdio>
#include <mutex>

#include "common/formats/format.hpp"
#include "common/system/lazy_module.hpp"
#include "common/system/valgrind.hpp"
#include "rasterizer/texels/compressed/decoders.hpp"

namespace scoria::raster {
namespace {

// Opened at the first block, so that only programs that use ASTC need it and the C++ runtime that
// it brings. An installed driver has a copy beside it. Null if it cannot be loaded.
void* library() {
  static void* const handle = [] {
    const std::string own = path_beside_self(SCORIA_ASTCENC_FILE);
    void* opened = dlopen(access(own.c_str(), F_OK) == 0 ? own.c_str() : SCORIA_ASTCENC_FILE,
                          RTLD_NOW | RTLD_LOCAL);
    if (opened == nullptr) std::fprintf(stderr, "scoria: ASTC reads as magenta: %s\n", dlerror());
    return opened;
  }();
  return handle;
}

#define ASTCENC(name) \
  reinterpret_cast<decltype(&astcenc_##name)>(dlsym(library(), "astcenc_" #name))

// A context holds megabytes of tables and serves one caller at a time, so threads take turns at
// one for each format, made when the first block is read.
struct Decoder {
  std::mutex turn;
  astcenc_context* context = nullptr;  // Kept to the end, when a queue may still be decoding.
};

Decoder decoders[VK_FORMAT_ASTC_12x12_SRGB_BLOCK - VK_FORMAT_ASTC_4x4_UNORM_BLOCK + 1];

astcenc_context* make_context(const FormatInfo& info) {
  const astcenc_profile profile =
      info.numeric == Numeric::kSrgb ? ASTCENC_PRF_LDR_SRGB : ASTCENC_PRF_LDR;
  astcenc_config config;
  const astcenc_error status =
      ASTCENC(config_init)(profile, info.block_width, info.block_height, 1, ASTCENC_PRE_FASTEST,
                           ASTCENC_FLG_DECOMPRESS_ONLY, &config);
  astcenc_context* context = nullptr;
  if (status != ASTCENC_SUCCESS ||
      ASTCENC(context_alloc)(&config, 1, &context) != ASTCENC_SUCCESS) {
    return nullptr;
  }
  return context;
}

bool decode_with_library(VkFormat format, const std::byte* block, astcenc_image& image) {
  if (library() == nullptr) return false;
  static const auto decompress = ASTCENC(decompress_image);
  Decoder& decoder = decoders[format - VK_FORMAT_ASTC_4x4_UNORM_BLOCK];
  const std::lock_guard lock(decoder.turn);
  if (!decoder.context) decoder.context = make_context(format_info(format));
  constexpr astcenc_swizzle kIdentity = {ASTCENC_SWZ_R, ASTCENC_SWZ_G, ASTCENC_SWZ_B,
                                         ASTCENC_SWZ_A};
  const UnreportedScope unreported;  // It tests the unwritten lanes past a block's last texel.
  return decoder.context && decompress(decoder.context, reinterpret_cast<const uint8_t*>(block), 16,
                                       &image, &kIdentity, 0) == ASTCENC_SUCCESS;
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
