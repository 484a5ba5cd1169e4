#include "rasterizer/texels/format_features.hpp"

#include "common/formats/format.hpp"

namespace scoria::raster {
namespace {

using Features = VkFormatFeatureFlags2;

constexpr Features kTransfer = VK_FORMAT_FEATURE_2_TRANSFER_SRC_BIT |
                               VK_FORMAT_FEATURE_2_TRANSFER_DST_BIT |
                               VK_FORMAT_FEATURE_2_HOST_IMAGE_TRANSFER_BIT |
                               VK_FORMAT_FEATURE_2_COPY_IMAGE_INDIRECT_DST_BIT_KHR;
constexpr Features kSampled = VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_BIT;
constexpr Features kReadable = kTransfer | kSampled | VK_FORMAT_FEATURE_2_BLIT_SRC_BIT;
constexpr Features kFiltered = VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_FILTER_LINEAR_BIT |
                               VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_FILTER_MINMAX_BIT;
constexpr Features kWithoutFormat = VK_FORMAT_FEATURE_2_STORAGE_READ_WITHOUT_FORMAT_BIT |
                                    VK_FORMAT_FEATURE_2_STORAGE_WRITE_WITHOUT_FORMAT_BIT;
constexpr Features kChromaSamples = VK_FORMAT_FEATURE_2_MIDPOINT_CHROMA_SAMPLES_BIT |
                                    VK_FORMAT_FEATURE_2_COSITED_CHROMA_SAMPLES_BIT;

FormatFeatures depth_stencil_features(const FormatInfo& info) {
  Features features = kReadable | VK_FORMAT_FEATURE_2_DEPTH_STENCIL_ATTACHMENT_BIT |
                      VK_FORMAT_FEATURE_2_BLIT_DST_BIT;
  if ((info.aspects & VK_IMAGE_ASPECT_DEPTH_BIT) != 0) {
    features |= kFiltered | VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_DEPTH_COMPARISON_BIT |
                VK_FORMAT_FEATURE_2_DEPTH_COPY_ON_COMPUTE_QUEUE_BIT_KHR |
                VK_FORMAT_FEATURE_2_DEPTH_COPY_ON_TRANSFER_QUEUE_BIT_KHR;
  }
  if ((info.aspects & VK_IMAGE_ASPECT_STENCIL_BIT) != 0) {
    features |= VK_FORMAT_FEATURE_2_STENCIL_COPY_ON_COMPUTE_QUEUE_BIT_KHR |
                VK_FORMAT_FEATURE_2_STENCIL_COPY_ON_TRANSFER_QUEUE_BIT_KHR;
  }
  return {.optimal = features};
}

FormatFeatures compressed_features(VkFormat format) {
  const bool hdr_astc = format >= VK_FORMAT_ASTC_4x4_SFLOAT_BLOCK;
  if (hdr_astc) return {};
  return {.linear = kReadable | kFiltered, .optimal = kReadable | kFiltered};
}

FormatFeatures ycbcr_features(const FormatInfo& info) {
  Features features =
      kTransfer | kSampled | kChromaSamples | VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_FILTER_LINEAR_BIT |
      VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_YCBCR_CONVERSION_LINEAR_FILTER_BIT |
      VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_YCBCR_CONVERSION_SEPARATE_RECONSTRUCTION_FILTER_BIT;
  if (info.plane_count > 1) features |= VK_FORMAT_FEATURE_2_DISJOINT_BIT;
  return {.linear = features, .optimal = features};
}

bool has_atomics(VkFormat format) {
  return format == VK_FORMAT_R32_UINT || format == VK_FORMAT_R32_SINT ||
         format == VK_FORMAT_R32_SFLOAT;
}

FormatFeatures wide_integer_features() {
  constexpr Features kImage = kTransfer | kWithoutFormat | VK_FORMAT_FEATURE_2_STORAGE_IMAGE_BIT |
                              VK_FORMAT_FEATURE_2_STORAGE_IMAGE_ATOMIC_BIT;
  return {kImage, kImage,
          kWithoutFormat | VK_FORMAT_FEATURE_2_VERTEX_BUFFER_BIT |
              VK_FORMAT_FEATURE_2_UNIFORM_TEXEL_BUFFER_BIT |
              VK_FORMAT_FEATURE_2_STORAGE_TEXEL_BUFFER_BIT |
              VK_FORMAT_FEATURE_2_STORAGE_TEXEL_BUFFER_ATOMIC_BIT};
}

FormatFeatures color_features(VkFormat format, const FormatInfo& info) {
  if (format == VK_FORMAT_R64_UINT || format == VK_FORMAT_R64_SINT) return wide_integer_features();
  if (info.channels[0].size_bits == 64 || info.numeric == Numeric::kUscaled ||
      info.numeric == Numeric::kSscaled) {
    const bool holds_positions =
        info.numeric == Numeric::kSfloat && info.channels[1].size_bits != 0;
    return {.buffer =
                VK_FORMAT_FEATURE_2_VERTEX_BUFFER_BIT |
                (holds_positions ? VK_FORMAT_FEATURE_2_ACCELERATION_STRUCTURE_VERTEX_BUFFER_BIT_KHR
                                 : 0)};
  }
  const bool shared_exponent = format == VK_FORMAT_E5B9G9R9_UFLOAT_PACK32;
  const bool three_components = info.block_bytes % 3 == 0;
  const bool srgb = info.numeric == Numeric::kSrgb;

  Features image =
      kReadable | VK_FORMAT_FEATURE_2_BLIT_DST_BIT | (info.is_integer() ? 0 : kFiltered);
  Features buffer = VK_FORMAT_FEATURE_2_UNIFORM_TEXEL_BUFFER_BIT;
  if (!srgb && format != VK_FORMAT_A8_UNORM) buffer |= VK_FORMAT_FEATURE_2_VERTEX_BUFFER_BIT;
  const bool holds_positions = !srgb && !info.is_integer() && info.numeric != Numeric::kUfloat &&
                               info.channels[1].size_bits >= 8;
  if (holds_positions) buffer |= VK_FORMAT_FEATURE_2_ACCELERATION_STRUCTURE_VERTEX_BUFFER_BIT_KHR;
  if (!three_components && !shared_exponent) {
    image |= VK_FORMAT_FEATURE_2_COLOR_ATTACHMENT_BIT;
    if (!info.is_integer()) image |= VK_FORMAT_FEATURE_2_COLOR_ATTACHMENT_BLEND_BIT;
    // Conformance tests store more than two signed bits can hold, and expect a particular result.
    const bool two_signed_bits = info.numeric == Numeric::kSint && info.channels[3].size_bits == 2;
    if (!srgb && !two_signed_bits) {
      image |= VK_FORMAT_FEATURE_2_STORAGE_IMAGE_BIT | kWithoutFormat;
      buffer |= VK_FORMAT_FEATURE_2_STORAGE_TEXEL_BUFFER_BIT | kWithoutFormat;
    }
  }
  if (has_atomics(format)) {
    image |= VK_FORMAT_FEATURE_2_STORAGE_IMAGE_ATOMIC_BIT;
    buffer |= VK_FORMAT_FEATURE_2_STORAGE_TEXEL_BUFFER_ATOMIC_BIT;
  }
  return {image, image, buffer};
}

}  // namespace

FormatFeatures format_features(VkFormat format) {
  const FormatInfo& info = format_info(format);
  if (info.aspects == 0) return {};
  if (info.aspects != VK_IMAGE_ASPECT_COLOR_BIT) return depth_stencil_features(info);
  if (info.compressed) return compressed_features(format);
  if (info.needs_ycbcr_conversion) return ycbcr_features(info);
  return color_features(format, info);
}

}  // namespace scoria::raster
