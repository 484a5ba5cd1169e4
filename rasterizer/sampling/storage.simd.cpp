// The TexelRoutines that take integer coordinates and no sampler: fetch, write and locate.
#include "rasterizer/sampling/filtering.simd.hpp"
#include "rasterizer/sampling/neighbours.simd.hpp"
#include "rasterizer/sampling/routines.hpp"
#include "rasterizer/sampling/vast.simd.hpp"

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
  place.plane.extent = tables.extent[0];
  U32 offset;
  if ((operands & texel_operand::kLod) == 0 || !any(U32(request.lod) != 0U)) {
    place.inside = (x < base.width) & (y < base.height) & (slice < base.slices);
    place.plane.row_pitch = static_cast<int32_t>(base.row_pitch);
    offset = slice * tables.slice_pitch[0];
  } else {
    const U32 level = min(U32(request.lod), texture.level_count - 1);
    const I32 index = level.as<int32_t>();
    const U32 slices = texture.type == VK_IMAGE_VIEW_TYPE_3D
                           ? max(shift_right(U32(base.slices), level), 1U)
                           : U32(base.slices);
    // The table's 16 bits are too few for a buffer, which has only the first level.
    const U32 extent = look_up(tables.extent, index);
    const U32 width = select(level == 0U, U32(base.width), extent & 0xffff);
    const U32 height = select(level == 0U, U32(base.height), extent >> 16);
    place.inside = (level == U32(request.lod)) & (x < width) & (y < height) & (slice < slices);
    place.plane.row_pitch = look_up(tables.row_pitch, index).as<int32_t>();
    offset = look_up(tables.offset, index) + slice * look_up(tables.slice_pitch, index);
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

// Whether the lanes lie as in a cell, and all on the surface.
SCORIA_INLINE bool is_square(const Surface& surface, const Register coordinate[3]) {
  const uint32_t slice = coordinate[2].u[0];
  return uint64_t{coordinate[0].u[0]} + kCellSize <= surface.width &&
         uint64_t{coordinate[1].u[0]} + kCellSize <= surface.height && slice < surface.slices &&
         lie_as_in_cell(U32(coordinate[0]), U32(coordinate[1]), 0) &&
         !any(U32(coordinate[2]) != slice);
}

template <uint32_t kBytes>
SCORIA_INLINE bool read_neighbours(const Surface& surface, const Register coordinate[3],
                                   Words& texels) {
  if (is_square(surface, coordinate)) {
    const std::byte* picture = surface.data + coordinate[2].u[0] * surface.slice_pitch;
    texels = ShiftedCell<kBytes>(picture, surface.row_pitch, coordinate[0].u[0], coordinate[1].u[0],
                                 0, 0)
                 .read(0, 0);
    return true;
  }
  return kBytes == 4 && read_near_first_lane(surface, coordinate, texels.word[0]);
}

// For views in cells without a swizzle.
template <VkFormat Format, uint32_t kBytes>
SCORIA_INLINE void fetch_neighbours(const Texture* texture, const Sampler* sampler,
                                    TexelRequest* request, uint32_t operands) {
  const bool first_plane =
      operands == 0 || (operands == texel_operand::kLod && !any(U32(request->lod) != 0U));
  Words texels = {{0U, 0U, 0U, 0U}};
  if (!first_plane || !read_neighbours<kBytes>(texture->levels[0], request->coordinate, texels)) {
    return fetch<Format>(texture, sampler, request, operands);
  }
  decode_as<Format>(*texture->prepared.decoded, texels).store(request->texel);
}

template <VkFormat Format>
SCORIA_INLINE void write(const Texture* texture, const Sampler*, TexelRequest* request,
                         uint32_t operands) {
  const FormatInfo& info = constant_or<Format>(*texture->prepared.stored);
  const Surface& surface = texture->levels[0];
  const Words texels = encode_as<Format>(info, Color::load(request->texel));
  const uint32_t x = request->coordinate[0].u[0];
  const uint32_t y = request->coordinate[1].u[0];
  if (texture->prepared.in_cells && operands == 0 && request->mask == kAllLanes &&
      (x | y) % kCellSize == 0 && is_square(surface, request->coordinate)) {
    return store_whole(info.block_bytes, texels,
                       surface.element(x, y, request->coordinate[2].u[0]));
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
  constexpr uint32_t kBytes = Format == kAnyFormat ? 4 : kFormat<Format>.block_bytes;
  const PreparedTexture& prepared = texture.prepared;
  const bool has_neighbours =
      prepared.in_cells && !prepared.swizzled && prepared.stored->block_bytes == kBytes;
  texture.fetch =
      has_neighbours ? one_by_one<fetch_neighbours<Format, kBytes>> : one_by_one<fetch<Format>>;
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
    default: return use_routines_of<kAnyFormat>(texture);
  }
}

SCORIA_TIER_END
