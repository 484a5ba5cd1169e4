// The short way to footprints, for the commonest sampling: a 2D texture in cells, without
// anisotropy, that repeats or is clamped.
#include "rasterizer/sampling/detail.simd.hpp"
#include "rasterizer/sampling/footprint.simd.hpp"
#include "rasterizer/sampling/neighbours.simd.hpp"
#include "rasterizer/sampling/routine_table.simd.hpp"

SCORIA_TIER_BEGIN
namespace {

using Access = Footprint::Access;
using Role = Footprint::Role;

enum class Wrap { kRepeatPowerOfTwo, kRepeat, kClamp };

SCORIA_INLINE Plane plane_of(const Texture& texture, const TexelRequest& request,
                             const Levels& levels) {
  const uint32_t layers = texture.levels[0].slices;
  return find_plane(texture, levels, layers > 1 ? nearest_layer(request.coordinate[2], layers) : 0);
}

// Byte t of each lane is the index of texel t in its own cell.
SCORIA_INLINE U32 indices_in_cell(const Corners& corners) {
  alignas(16) static constexpr BytePattern kColumns = {0, 1, 0, 1, 4,  5,  4,  5,
                                                       8, 9, 8, 9, 12, 13, 12, 13};
  alignas(16) static constexpr BytePattern kRows = {2,  2,  3,  3,  6,  6,  7,  7,
                                                    10, 10, 11, 11, 14, 14, 15, 15};
  // The bytes x0, x1, y0 and y1; then each one's part of an index, which y's is twice of.
  const U32 places = (corners.first & 0x00030003) | (corners.second & 0x00030003) << 8;
  const U32 parts = places + (places & 0x02020202);
  return shuffle_bytes(parts, repeat_bytes(kColumns)) |
         shuffle_bytes(parts + parts, repeat_bytes(kRows));
}

// Where one request lies on one level, in subtexels from the centre of the first texel.
template <Wrap kWrap>
class Position {
 public:
  SCORIA_INLINE Position(const Plane& plane, const TexelRequest& request, uint32_t operands)
      : request_(request), plane_(plane) {
    x_ = to_subtexels(0, operands, plane_.width());
    y_ = to_subtexels(1, operands, plane_.height());
  }

  SCORIA_INLINE bool is_clamped() const {
    return kWrap == Wrap::kClamp && (to_bits(clamped_[0] | clamped_[1]) & request_.mask) != 0;
  }

  // As in post-processing.
  SCORIA_INLINE bool maps_pixels_to_texels() const { return lie_as_in_cell(x_, y_, kSubtexelBits); }

  // All of those texels must be on the surface.
  SCORIA_INLINE bool describe_as_shifted_cell(const Surface& surface, Footprint& footprint) const {
    constexpr uint64_t kSquare = kCellSize * kSubtexels;
    if (x_.first() + kSquare > surface.width * kSubtexels ||
        y_.first() + kSquare > surface.height * kSubtexels) {
      return false;
    }
    footprint.access = Access::kShiftedCell;
    footprint.corner[0] = x_.first();
    footprint.corner[1] = y_.first();
    return true;
  }

  // `magnified` says whether a patch is worth trying, and then whether there was one.
  SCORIA_INLINE void describe(uint32_t texel_bytes, bool& magnified, Footprint& footprint) const {
    Corners corners = corners_around(x_, y_);
    if (kWrap == Wrap::kRepeat) corners = wrap_corners(corners, plane_.extent);
    fractions_of(x_, y_).store(footprint.fractions);
    magnified = kHasPatches && magnified && describe_as_patch(corners, footprint);
    if (magnified) return;
    if (Windows windows;
        has_windows(texel_bytes) &&
        find_windows<kMasks>(texel_bytes, plane_, corners, request_.mask, windows)) {
      windows.lines.store(footprint.offsets[0]);
      windows.indices.store(footprint.offsets[1]);
      footprint.access = Access::kWindows;
      return;
    }
    const U32 last = plane_.extent - 0x00010001;
    if (kMasks) corners = {corners.first & last, corners.second & last};
    scatter_corners(texel_bytes, plane_, corners, footprint.offsets);
    footprint.access = Access::kScattered;
  }

 private:
  static constexpr bool kMasks = kWrap == Wrap::kRepeatPowerOfTwo;

  SCORIA_INLINE bool describe_as_patch(const Corners& corners, Footprint& footprint) const {
    const U32 least = least_halves(corners.first);
    const U32 reach =
        subtract_halves(corners.first, least) | subtract_halves(corners.second, least);
    const U32 other_plane = (plane_.offset ^ plane_.offset.first()).as<uint32_t>();
    if (any(((reach & ~0x00030003U) | other_plane) != 0U)) return false;
    const uint32_t extent = plane_.extent.first();
    const uint32_t start = kMasks ? least.first() & (extent - 0x00010001) : least.first();
    const uint32_t x = start & 0xffff;
    const uint32_t y = start >> 16;
    if (x + kCellSize > (extent & 0xffff) || y + kCellSize > extent >> 16) return false;

    footprint.access = Access::kPatch;
    footprint.corner[0] = x * kSubtexels;
    footprint.corner[1] = y * kSubtexels;
    footprint.plane_offset = plane_.offset.first();
    footprint.row_pitch = plane_.row_pitch.first();
    indices_in_cell(corners).store(footprint.offsets[0]);
    return true;
  }

  SCORIA_INLINE U32 to_subtexels(uint32_t axis, uint32_t operands, I32 texels) {
    const F32 size = to_float(texels << kSubtexelBits);
    F32 coordinate(request_.coordinate[axis]);
    F32 start = -kSubtexels / 2.0F;
    if ((operands & texel_operand::kOffset) != 0) [[unlikely]] {
      const F32 offset = offset_subtexels(request_, operands, axis);
      kWrap == Wrap::kRepeat ? coordinate = without_periods<1>(coordinate) + offset / size
                             : start += offset;
    }
    // Masks do the repeating, once the position fits an integer. Few quads lie across so long a
    // period.
    if (kMasks) coordinate = without_periods<256>(coordinate);
    if (kWrap == Wrap::kRepeat) coordinate -= floor(coordinate);
    F32 position = mul_add(coordinate, size, start);
    if (kWrap == Wrap::kClamp) {
      const F32 inside = clamp(position, 0.0F, size - float{kSubtexels});
      clamped_[axis] = inside != position;
      position = inside;
    }
    return round_to_int(position).as<uint32_t>();
  }

  const TexelRequest& request_;
  const Plane plane_;
  U32 x_;
  U32 y_;
  Mask clamped_[2];
};

// Queues the footprints of one call. kBytes is the size of a texel, or zero for any.
template <Wrap kWrap, uint32_t kBytes>
class Finder {
 public:
  SCORIA_INLINE Finder(const Texture& texture, const Sampler& sampler, TexelRequest* requests,
                       uint32_t operands, FootprintQueue& queue)
      : texture_(texture),
        sampler_(sampler),
        has_border_(sampler.address_modes[0] == VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER),
        texel_bytes_(kBytes != 0 ? kBytes : texture.levels[0].element_bytes),
        requests_(requests),
        operands_(operands),
        queue_(queue) {}

  SCORIA_INLINE void on_only_plane(uint32_t which) {
    const Plane plane = find_plane(texture_, Levels::first(), 0);
    const Plane first_plane = {0, plane.row_pitch, plane.extent};
    bool one_to_one = true;
    for (TexelRequest& request : Requests(requests_, which)) {
      const Position<kWrap> position = find_position(first_plane, request);
      Footprint& footprint = queue_.add(request, Role::kWhole, 1.0F);
      one_to_one = one_to_one && position.maps_pixels_to_texels();
      if (one_to_one && position.describe_as_shifted_cell(texture_.levels[0], footprint)) continue;
      position.describe(texel_bytes_, magnified_, footprint);
    }
  }

  SCORIA_INLINE void on_any_planes(uint32_t which) {
    MipLevels mips[kMaxBatches];
    const uint32_t blended = find_levels(texture_, sampler_, requests_, which, operands_, mips);
    for (TexelRequest& request : Requests(requests_, which)) {
      const MipLevels& mip = mips[index_of(request)];
      const Role role = (blended >> index_of(request) & 1) != 0 ? Role::kFirst : Role::kWhole;
      add(request, Levels::of(mip.first), role, 1.0F - mip.next_weight);
    }
    magnified_ = true;
    for (TexelRequest& request : Requests(requests_, blended)) {
      const MipLevels& mip = mips[index_of(request)];
      add(request, next_levels(mip.first, texture_), Role::kNext, mip.next_weight);
    }
  }

  // The requests that touch the border.
  SCORIA_INLINE uint32_t bordering() const { return bordering_; }

 private:
  SCORIA_INLINE uint32_t index_of(const TexelRequest& request) const {
    return &request - requests_;
  }

  SCORIA_INLINE Position<kWrap> find_position(const Plane& plane, const TexelRequest& request) {
    const Position<kWrap> position(plane, request, operands_);
    if (has_border_ && position.is_clamped()) bordering_ |= 1U << index_of(request);
    return position;
  }

  SCORIA_INLINE void add(TexelRequest& request, const Levels& levels, Role role, F32 share) {
    find_position(plane_of(texture_, request, levels), request)
        .describe(texel_bytes_, magnified_, queue_.add(request, role, share));
  }

  const Texture& texture_;
  const Sampler& sampler_;
  const bool has_border_;
  const uint32_t texel_bytes_;
  TexelRequest* requests_;
  const uint32_t operands_;
  FootprintQueue& queue_;
  uint32_t bordering_ = 0;
  bool magnified_ = true;  // Until a request shows otherwise.
};

SCORIA_INLINE void apply_swizzles(const Texture& texture, TexelRequest* requests, uint32_t which) {
  if (!texture.prepared.swizzled) return;
  for (TexelRequest& request : Requests(requests, which)) {
    apply_swizzle(texture.prepared, request.texel);
  }
}

template <Wrap kWrap, uint32_t kBytes>
void sample_linear(const Texture* texture, const Sampler* sampler, TexelRequest* requests,
                   uint32_t which, uint32_t operands) {
  if ((operands & texel_operand::kGradients) != 0) {
    return sample_planar(texture, sampler, requests, which, operands);
  }
  FootprintQueue::Room room;
  FootprintQueue queue(*texture, *sampler, operands, room);
  Finder<kWrap, kBytes> finder(*texture, *sampler, requests, operands, queue);
  if (has_mipmaps(*texture, *sampler) || texture->levels[0].slices > 1) {
    finder.on_any_planes(which);
  } else {
    finder.on_only_plane(which);
  }
  queue.flush();
  apply_swizzles(*texture, requests, which);
  if (finder.bordering() != 0)
    sample_planar(texture, sampler, requests, finder.bordering(), operands);
}

// A texture of one level, as most are that are read with the nearest filter.
void sample_nearest(const Texture* texture, const Sampler* sampler, TexelRequest* requests,
                    uint32_t which, uint32_t operands) {
  if (has_mipmaps(*texture, *sampler) || (operands & texel_operand::kOffset) != 0) {
    return sample_planar(texture, sampler, requests, which, operands);
  }
  FootprintQueue::Room room;
  FootprintQueue queue(*texture, *sampler, operands, room);
  for (TexelRequest& request : Requests(requests, which)) {
    const Plane plane = plane_of(*texture, request, Levels::first());
    const I32 sizes[2] = {plane.width(), plane.height()};
    U32 texel[2];
    SCORIA_UNROLL for (uint32_t axis = 0; axis < 2; ++axis) {
      F32 u(request.coordinate[axis]);
      if (sampler->address_modes[0] == VK_SAMPLER_ADDRESS_MODE_REPEAT) u -= floor(u);
      const F32 size = to_float(sizes[axis]);
      texel[axis] = truncate_to_int(clamp(u * size, 0.0F, size - 1.0F)).as<uint32_t>();
    }
    Footprint& footprint = queue.add(request, Role::kWhole, 1.0F);
    footprint.access = Access::kScattered;
    footprint.single_texel = true;
    CellOffsets(texture->levels[0].element_bytes, plane)
        .of(texel[0] | texel[1] << 16)
        .store(footprint.offsets[0]);
  }
  queue.flush();
  apply_swizzles(*texture, requests, which);
}

template <Wrap kRepeating, uint32_t kBytes>
constexpr RoutineTable kRoutines =
    make_routine_table(sample_generally, sample_planar, sample_linear<kRepeating, kBytes>,
                       sample_linear<Wrap::kClamp, kBytes>, sample_nearest);

template <uint32_t kBytes>
const RoutineTable* routines_for(const Surface& base) {
  const bool powers_of_two = std::has_single_bit(base.width) && std::has_single_bit(base.height);
  return powers_of_two ? &kRoutines<Wrap::kRepeatPowerOfTwo, kBytes>
                       : &kRoutines<Wrap::kRepeat, kBytes>;
}

}  // namespace

const RoutineTable* find_direct_routines(const Texture& texture) {
  if (!texture.prepared.in_cells) return nullptr;
  const Surface& base = texture.levels[0];
  if constexpr (kTier == Tier::kAvx512) {  // Windows depend on the size in many ways.
    if (base.element_bytes == 4) return routines_for<4>(base);
    if (base.element_bytes == 8) return routines_for<8>(base);
  }
  return routines_for<0>(base);
}

SCORIA_TIER_END
