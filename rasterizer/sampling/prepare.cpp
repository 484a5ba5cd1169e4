#include "rasterizer/sampling/prepare.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <span>
#include <utility>

#include "common/arithmetic.hpp"
#include "rasterizer/preconditions.hpp"
#include "rasterizer/sampling/routines.hpp"
#include "rasterizer/texels/compressed/block_cache.hpp"
#include "rasterizer/texels/compressed/decoded_image.hpp"

namespace scoria::raster {
namespace {

void set_size(Texture& texture) {
  const Surface& base = texture.levels[0];
  const bool one_axis =
      texture.type == VK_IMAGE_VIEW_TYPE_1D || texture.type == VK_IMAGE_VIEW_TYPE_1D_ARRAY;
  const bool cubes =
      texture.type == VK_IMAGE_VIEW_TYPE_CUBE || texture.type == VK_IMAGE_VIEW_TYPE_CUBE_ARRAY;
  texture.size[0] = base.width;
  texture.size[1] = one_axis ? base.slices : base.height;
  texture.size[2] = cubes ? base.slices / 6 : base.slices;
  texture.sample_count = base.samples;
}

void set_swizzle(PreparedTexture& prepared, const VkComponentMapping& mapping) {
  const VkComponentSwizzle swizzles[4] = {mapping.r, mapping.g, mapping.b, mapping.a};
  for (uint8_t c = 0; c < 4; ++c) {
    uint8_t& source = prepared.sources[c];
    switch (swizzles[c]) {
      case VK_COMPONENT_SWIZZLE_IDENTITY: source = c; break;
      case VK_COMPONENT_SWIZZLE_ZERO: source = kSourceZero; break;
      case VK_COMPONENT_SWIZZLE_ONE: source = kSourceOne; break;
      default: source = static_cast<uint8_t>(swizzles[c] - VK_COMPONENT_SWIZZLE_R); break;
    }
    prepared.swizzled |= source != c;
  }
}

bool is_vast(const Texture& texture) {
  const FormatInfo& info = *texture.prepared.stored;
  return std::ranges::any_of(
      std::span(texture.levels, texture.level_count), [&](const Surface& level) {
        if (level.width == 0) return false;
        const std::byte* last = level.element((level.width - 1) / info.block_width,
                                              (level.height - 1) / info.block_height,
                                              level.slices - 1, level.samples - 1);
        return last - texture.levels[0].data >= kLaneReachBytes;
      });
}

TexelOrder order_of(const Texture& texture) {
  const FormatInfo& info = *texture.prepared.stored;
  if (texture.prepared.vast || info.block_width != 1 || !std::has_single_bit(info.block_bytes) ||
      texture.type == VK_IMAGE_VIEW_TYPE_1D || texture.type == VK_IMAGE_VIEW_TYPE_1D_ARRAY) {
    return TexelOrder::kOther;
  }
  if (texture.levels[0].tiled) return TexelOrder::kCells;
  // Lanes hold the pitch in texels, in a signed half.
  const bool pitches_fit = std::ranges::all_of(
      std::span(texture.levels, texture.level_count), [&](const Surface& level) {
        return level.row_pitch % info.block_bytes == 0 &&
               level.row_pitch / info.block_bytes <= INT16_MAX;
      });
  return pitches_fit ? TexelOrder::kRows : TexelOrder::kOther;
}

void set_level_tables(Texture& texture) {
  PreparedTexture& tables = texture.prepared;
  tables.sample_pitch = tables.vast ? PictureNumber::kSampleStep : texture.levels[0].sample_pitch;
  for (uint32_t i = 0; i < texture.level_count; ++i) {
    const Surface& level = texture.levels[i];
    tables.levels[i] = {
        tables.vast ? i : static_cast<uint32_t>(level.data - texture.levels[0].data),
        level.row_pitch, (level.width & 0xffff) | level.height << 16,
        tables.vast ? PictureNumber::kSliceStep : static_cast<uint32_t>(level.slice_pitch)};
  }
  tables.levels[texture.level_count] = tables.levels[texture.level_count - 1];
}

SamplerKind kind_of(const Sampler& sampler) {
  const VkSamplerAddressMode mode = sampler.address_modes[0];
  if (sampler.reduction != VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE) return SamplerKind::kGeneral;
  if (sampler.address_modes[1] != mode || sampler.min_filter != sampler.mag_filter ||
      sampler.unnormalized) {
    return SamplerKind::kAveraging;
  }
  const bool linear = sampler.mag_filter == VK_FILTER_LINEAR;
  if (!linear && sampler.max_anisotropy > 1) return SamplerKind::kAveraging;
  switch (mode) {
    case VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT:
      return linear ? SamplerKind::kLinearMirror : SamplerKind::kAveraging;
    case VK_SAMPLER_ADDRESS_MODE_REPEAT:
      return linear ? SamplerKind::kLinearRepeat : SamplerKind::kNearest;
    case VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE:
      return linear ? SamplerKind::kLinearClamp : SamplerKind::kNearest;
    case VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER:
      return linear ? SamplerKind::kLinearClamp : SamplerKind::kAveraging;
    default: return SamplerKind::kAveraging;
  }
}

InlineTexels find_inline_texels(const Texture& texture) {
  const Surface& base = texture.levels[0];
  if (texture.prepared.order != TexelOrder::kRows || texture.prepared.swizzled ||
      std::min(base.width, base.height) < kCellSize) {
    return InlineTexels::kNone;
  }
  switch (base.format) {
    case VK_FORMAT_R8G8B8A8_UNORM: return InlineTexels::kRgba8Unorm;
    case VK_FORMAT_R32_UINT:
    case VK_FORMAT_R32_SINT:
    case VK_FORMAT_R32_SFLOAT:
    case VK_FORMAT_D32_SFLOAT: return InlineTexels::kOneWord;
    default: return InlineTexels::kNone;
  }
}

void give_zeroes(const Texture*, const Sampler*, TexelRequest* requests, uint32_t which, uint32_t) {
  for_each_bit(which,
               [&](uint32_t i) { std::memset(requests[i].texel, 0, sizeof requests->texel); });
}

void write_nothing(const Texture*, const Sampler*, TexelRequest*, uint32_t, uint32_t) {}

void locate_nothing(const Texture*, const Sampler*, TexelRequest* requests, uint32_t which,
                    uint32_t) {
  for_each_bit(which, [&](uint32_t i) {
    std::fill_n(requests[i].texel[0].u, kLanes, ~0U);
    requests[i].texel[1] = {};
  });
}

constexpr auto kNullRoutines = [] {
  std::array<TexelRoutine, kSampleRoutineCount> routines{};
  routines.fill(give_zeroes);
  return routines;
}();

template <size_t kRoutine>
void hand_on(const Texture* texture, const Sampler* sampler, TexelRequest* requests, uint32_t which,
             uint32_t operands) {
  const Texture* stand_in = texture->prepared.stand_in;
  stand_in->sample_routines[kRoutine](stand_in, sampler, requests, which, operands);
}

constexpr auto kStandInRoutines = []<size_t... kRoutines>(std::index_sequence<kRoutines...>) {
  return std::array<TexelRoutine, kSampleRoutineCount>{hand_on<kRoutines>...};
}(std::make_index_sequence<kSampleRoutineCount>());

constexpr Texture kNullTexture = {.sample_routines = kNullRoutines.data(),
                                  .fetch = give_zeroes,
                                  .write = write_nothing,
                                  .locate = locate_nothing,
                                  .find_absent = give_zeroes};

}  // namespace

void prepare_texture(Texture& texture, Tier tier) {
  assert_sound(texture);
  const VkFormat format = texture.levels[0].format;
  const bool converts = texture.ycbcr.format != VK_FORMAT_UNDEFINED;
  texture.prepared = {.stored = &format_info(format),
                      .decoded = &format_info(decoded_format(format)),
                      .named = &format_info(format)};
  texture.prepared.vast = is_vast(texture);
  texture.prepared.order = order_of(texture);
  set_size(texture);
  set_swizzle(texture.prepared, converts ? texture.ycbcr.components : texture.swizzle);
  set_level_tables(texture);
  texture.inline_texels = find_inline_texels(texture);
  SCORIA_FOR_TIER(tier, choose_sample_routines)(texture);
  SCORIA_FOR_TIER(tier, choose_storage_routines)(texture);
}

void sample_from_decoded(Texture& texture, Texture& stand_in, DecodedImage& image,
                         uint32_t first_level, uint32_t first_layer, Tier tier) {
  stand_in = texture;
  for (uint32_t i = 0; i < texture.level_count; ++i) {
    Surface& level = stand_in.levels[i] = image.level(first_level + i);
    level.data += first_layer * level.slice_pitch;
    level.slices = texture.levels[i].slices;
    level.format = decoded_format(texture.levels[i].format);
  }
  prepare_texture(stand_in, tier);
  stand_in.prepared.named = texture.prepared.named;
  stand_in.prepared.decoded_image = &image;
  stand_in.prepared.first_level = first_level;
  texture.prepared.stand_in = &stand_in;
  texture.sample_routines = kStandInRoutines.data();
}

void prepare_sampler(Sampler& sampler) {
  sampler.lod_bias = std::clamp(sampler.lod_bias, -kMaxLodBias, kMaxLodBias);
  sampler.max_anisotropy = std::clamp(sampler.max_anisotropy, 1.0F, kMaxAnisotropy);
  sampler.routine_row =
      static_cast<uint32_t>(kind_of(sampler)) * static_cast<uint32_t>(SampleOp::kCount);
}

const Texture& null_texture() { return kNullTexture; }

}  // namespace scoria::raster
