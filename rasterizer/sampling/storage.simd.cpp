// The TexelRoutines that take integer coordinates and no sampler: fetch, write and locate.
#include "rasterizer/sampling/filtering.simd.hpp"
#include "rasterizer/sampling/routines.hpp"
#include "rasterizer/sampling/vast.simd.hpp"
#include "rasterizer/texels/squares.simd.hpp"

SCORIA_TIER_BEGIN
namespace {

// Lanes that are out of bounds point at a texel that is not.
struct Place {
  Plane plane;
  I32 x;
  I32 y;
  Mask inside;
};

SCORIA_INLINE Place find_place(const Texture& texture, const TexelRequest& request,
                               uint32_t operands) {
  const Surface& base = texture.levels[0];
  const PreparedTexture& tables = texture.prepared;
  const bool layer_is_second = texture.type == VK_IMAGE_VIEW_TYPE_1D_ARRAY;
  const U32 x(request.coordinate[0]);
  const U32 y(request.coordinate[layer_is_second ? 2 : 1]);
  const U32 slice(request.coordinate[layer_is_second ? 1 : 2]);

  Place place;
  place.plane.extent = tables.levels[0].extent;
  U32 offset;
  if ((operands & texel_operand::kLod) == 0 || !any(U32(request.lod) != 0U)) {
    place.inside = (x < base.width) & (y < base.height) & (slice < base.slices);
    place.plane.row_pitch = static_cast<int32_t>(base.row_pitch);
    offset = slice * tables.levels[0].slice_pitch;
  } else {
    const U32 level = min(U32(request.lod), texture.level_count - 1);
    const LevelLanes own(tables, level.as<int32_t>());
    const U32 slices = texture.type == VK_IMAGE_VIEW_TYPE_3D
                           ? max(shift_right(U32(base.slices), level), 1U)
                           : U32(base.slices);
    // The table's 16 bits are too few for a buffer, which has only the first level.
    const U32 extent = own.first_layer.extent;
    const U32 width = select(level == 0U, U32(base.width), extent & 0xffff);
    const U32 height = select(level == 0U, U32(base.height), extent >> 16);
    place.inside = (level == U32(request.lod)) & (x < width) & (y < height) & (slice < slices);
    place.plane.row_pitch = own.first_layer.row_pitch;
    offset = own.first_layer.offset.as<uint32_t>() + slice * own.slice_pitch;
  }
  if ((operands & texel_operand::kSample) != 0) {
    const U32 sample(request.sample);
    place.inside = place.inside & (sample < uint32_t{base.samples});
    offset += sample * tables.sample_pitch;
  }
  place.plane.offset = select(place.inside, offset, 0U).as<int32_t>();
  place.x = select(place.inside, x, 0U).as<int32_t>();
  place.y = select(place.inside, y, 0U).as<int32_t>();
  return place;
}

SCORIA_INLINE I32 offsets_of(const Place& place, const Surface& surface, const FormatInfo& info) {
  return element_offset(surface.tiled, info.block_bytes, place.plane, place.x, place.y);
}

template <VkFormat Format>
[[gnu::noinline]] void fetch(const Texture* texture, const Sampler*, TexelRequest* request,
                             uint32_t operands) {
  const FormatInfo& info = constant_or<Format>(*texture->prepared.decoded);
  const Surface& surface = texture->levels[0];
  const Place place = find_place(*texture, *request, operands);
  Words texels;
  if constexpr (Format == kAnyFormat) {
    read_texels(*texture, place.plane, place.x, place.y, request->mask & to_bits(place.inside),
                texels);
  } else {
    texels = read_elements(info.block_bytes, surface.data, offsets_of(place, surface, info));
  }
  SCORIA_UNROLL for (U32& word : texels.word) word = select(place.inside, word, 0U);
  Color color = decode_as<Format>(info, texels);
  if (Format == kAnyFormat && texture->prepared.stored->channels[3].size_bits == 0) {
    color[3] = one_of(info);
  }
  color.store(request->texel);
  apply_swizzle(texture->prepared, request->texel);
}

// Whether the lanes lie as in a cell, and all on the surface. In cells they must fill one, too.
SCORIA_INLINE bool is_square(const Surface& surface, const Register coordinate[2]) {
  const uint32_t x = coordinate[0].u[0];
  const uint32_t y = coordinate[1].u[0];
  return uint64_t{x} + kCellSize <= surface.width && uint64_t{y} + kCellSize <= surface.height &&
         (!surface.tiled || (x | y) % kCellSize == 0) &&
         lie_as_in_cell(U32(coordinate[0]), U32(coordinate[1]), 0);
}

// The level, slice and sample that most requests have in all lanes.
struct SharedPicture {
  SCORIA_INLINE SharedPicture(const Texture& texture, const TexelRequest& request,
                              uint32_t operands) {
    U32 differences = 0U;
    const auto shared = [&](const Register& lanes) {
      differences = differences | (U32(lanes) ^ lanes.u[0]);
      return lanes.u[0];
    };
    const uint32_t slice = shared(request.coordinate[2]);
    const uint32_t level = (operands & texel_operand::kLod) != 0 ? shared(request.lod) : 0;
    const uint32_t sample = (operands & texel_operand::kSample) != 0 ? shared(request.sample) : 0;
    if (any(differences != 0U) || level >= texture.level_count) return;
    surface = &texture.levels[level];
    if (slice >= surface->slices || sample >= surface->samples) return;
    data = surface->data + slice * surface->slice_pitch + sample * surface->sample_pitch;
  }

  SCORIA_INLINE std::byte* first_texel(const TexelRequest& request, size_t texel_bytes) const {
    const size_t x = request.coordinate[0].u[0];
    const size_t y = request.coordinate[1].u[0];
    return surface->tiled ? data + y / kCellSize * surface->row_pitch + x * kCellSize * texel_bytes
                          : data + y * surface->row_pitch + x * texel_bytes;
  }

  const Surface* surface = nullptr;
  std::byte* data = nullptr;  // Null if the lanes differ, or are out of bounds.
};

// For views in rows or cells without a swizzle.
template <VkFormat Format, uint32_t kBytes>
SCORIA_INLINE void fetch_from_picture(const Texture* texture, const Sampler* sampler,
                                      TexelRequest* request, uint32_t operands) {
  const SharedPicture picture(*texture, *request, operands);
  if (picture.data == nullptr) return fetch<Format>(texture, sampler, request, operands);
  const Surface& surface = *picture.surface;
  Words texels = {{0U, 0U, 0U, 0U}};
  if (is_square(surface, request->coordinate)) {
    const std::byte* first = picture.first_texel(*request, kBytes);
    texels =
        surface.tiled ? load_texels(kBytes, first) : read_square<kBytes>(first, surface.row_pitch);
  } else {
    const U32 x(request->coordinate[0]);
    const U32 y(request->coordinate[1]);
    const Mask inside = (x < surface.width) & (y < surface.height);
    const Plane plane = {0, static_cast<int32_t>(surface.row_pitch), 0U};
    const U32 offsets = offsets_of(*texture, plane, select(inside, x | y << 16, 0U));
    gather_words<word_count(kBytes)>(picture.data, offsets.as<int32_t>(), texels.word);
    SCORIA_UNROLL for (U32& word : texels.word) word = select(inside, word, 0U);
  }
  decode_as<Format>(*texture->prepared.decoded, texels).store(request->texel);
}

template <VkFormat Format>
SCORIA_INLINE void write(const Texture* texture, const Sampler*, TexelRequest* request,
                         uint32_t operands) {
  const FormatInfo& info = constant_or<Format>(*texture->prepared.stored);
  const Surface& surface = texture->levels[0];
  const Words texels = encode_as<Format>(info, Color::load(request->texel));
  if (texture->prepared.order != TexelOrder::kOther && request->mask == kAllLanes) {
    const SharedPicture picture(*texture, *request, operands);
    if (picture.data != nullptr && is_square(*picture.surface, request->coordinate)) {
      return write_whole_square(*picture.surface, info.block_bytes, texels,
                                picture.first_texel(*request, info.block_bytes));
    }
  }
  const Place place = find_place(*texture, *request, operands);
  const LaneMask mask = request->mask & to_bits(place.inside);
  if (Format == kAnyFormat && texture->prepared.vast) [[unlikely]] {
    return write_vast(*texture, Plane(place.plane), I32(place.x), I32(place.y), mask,
                      Words(texels));
  }
  const I32 offsets = offsets_of(place, surface, info);
  if (Format != kAnyFormat && mask == kAllLanes && are_consecutive(offsets, info.block_bytes)) {
    return store_whole(info.block_bytes, texels, surface.data + offsets.first());
  }
  scatter_texels(info.block_bytes, texels, surface.data, offsets, mask);
}

void locate(const Texture* texture, const Sampler*, TexelRequest* request, uint32_t operands) {
  const Place place = find_place(*texture, *request, operands);
  Register* offsets = request->texel;
  if (texture->prepared.vast) {
    locate_vast(*texture, Plane(place.plane), I32(place.x), I32(place.y), offsets);
  } else {
    offsets_of(place, texture->levels[0], *texture->prepared.stored).store(offsets[0]);
    I32(0).store(offsets[1]);
  }
  select(place.inside, I32(offsets[0]), -1).store(offsets[0]);
}

template <VkFormat Format>
void use_routines_of(Texture& texture) {
  texture.write = one_by_one<write<Format>>;
  const PreparedTexture& prepared = texture.prepared;
  texture.fetch = one_by_one<fetch<Format>>;
  if (prepared.order == TexelOrder::kOther || prepared.swizzled) return;
  if constexpr (Format != kAnyFormat) {
    texture.fetch = one_by_one<fetch_from_picture<Format, kFormat<Format>.block_bytes>>;
  } else if (const uint32_t bytes = prepared.stored->block_bytes; bytes < 16) {
    texture.fetch = bytes == 1   ? one_by_one<fetch_from_picture<Format, 1>>
                    : bytes == 2 ? one_by_one<fetch_from_picture<Format, 2>>
                    : bytes == 4 ? one_by_one<fetch_from_picture<Format, 4>>
                                 : one_by_one<fetch_from_picture<Format, 8>>;
  }
}

}  // namespace

void choose_storage_routines(Texture& texture) {
  texture.locate = one_by_one<locate>;
  if (texture.prepared.vast) return use_routines_of<kAnyFormat>(texture);
  switch (texture.levels[0].format) {
    // These convert nothing, but differ in the alpha that they read as.
    case VK_FORMAT_R32_UINT:
    case VK_FORMAT_R32_SINT: return use_routines_of<VK_FORMAT_R32_UINT>(texture);
    case VK_FORMAT_D32_SFLOAT:
    case VK_FORMAT_R32_SFLOAT: return use_routines_of<VK_FORMAT_R32_SFLOAT>(texture);
    case VK_FORMAT_R32G32B32A32_UINT:
    case VK_FORMAT_R32G32B32A32_SINT:
    case VK_FORMAT_R32G32B32A32_SFLOAT:
      return use_routines_of<VK_FORMAT_R32G32B32A32_SFLOAT>(texture);
    case VK_FORMAT_R8_UNORM: return use_routines_of<VK_FORMAT_R8_UNORM>(texture);
    case VK_FORMAT_R8G8B8A8_UNORM: return use_routines_of<VK_FORMAT_R8G8B8A8_UNORM>(texture);
    case VK_FORMAT_B8G8R8A8_UNORM: return use_routines_of<VK_FORMAT_B8G8R8A8_UNORM>(texture);
    case VK_FORMAT_R16G16B16A16_SFLOAT:
      return use_routines_of<VK_FORMAT_R16G16B16A16_SFLOAT>(texture);
    case VK_FORMAT_A2B10G10R10_UNORM_PACK32:
      return use_routines_of<VK_FORMAT_A2B10G10R10_UNORM_PACK32>(texture);
    default: return use_routines_of<kAnyFormat>(texture);
  }
}

SCORIA_TIER_END
