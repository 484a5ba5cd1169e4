#include "rasterizer/transfer/cell_kernels.hpp"

#include "common/arithmetic.hpp"
#include "rasterizer/sampling/addressing.simd.hpp"
#include "rasterizer/texels/resolving.simd.hpp"
#include "rasterizer/texels/squares.simd.hpp"

SCORIA_TIER_BEGIN
namespace {

// The 16 texels of a band that share a cell, whether or not the surface is tiled.
struct BandCell {
  SCORIA_INLINE BandCell(const Band& band, uint32_t left) : left(left) {
    top = band.rows.begin / kCellSize * kCellSize;
    x = static_cast<int32_t>(left) + column_in_cell();
    y = static_cast<int32_t>(top) + row_in_cell();
    mask = to_bits(((x.as<uint32_t>() - band.columns.begin) < band.columns.size()) &
                   ((y.as<uint32_t>() - band.rows.begin) < band.rows.size()));
  }

  uint32_t left;
  uint32_t top;
  I32 x;
  I32 y;
  LaneMask mask;
};

template <class Work>
SCORIA_INLINE void for_each_cell(const Band& band, Work work) {
  for (uint32_t x = band.columns.begin / kCellSize * kCellSize; x < band.columns.end;
       x += kCellSize) {
    work(BandCell(band, x));
  }
}

// From the start of row `top`, which begins a row of cells: a whole picture may be out of reach.
SCORIA_INLINE Register offsets_below(uint32_t top, const Surface& surface, I32 x, I32 y) {
  const Plane plane = {0, static_cast<int32_t>(surface.row_pitch), 0U};
  Register offsets;
  element_offset(surface.tiled, surface.element_bytes, plane, x, y - static_cast<int32_t>(top))
      .store(offsets);
  return offsets;
}

SCORIA_INLINE void write_cell(const Band& band, const BandCell& cell, const Register rgba[4]) {
  const Surface& surface = band.surface;
  const Codec& codec = band.codec;
  if (surface.tiled) {
    codec.store(*codec.info, surface.element(cell.left, cell.top, band.slice), rgba, cell.mask);
  } else if (cell.mask == kAllLanes && std::has_single_bit(surface.element_bytes)) {
    Words texels;
    codec.store(*codec.info, reinterpret_cast<std::byte*>(&texels), rgba, kAllLanes);
    write_whole_square(surface, surface.element_bytes,
                       load_texels(surface.element_bytes, reinterpret_cast<std::byte*>(&texels)),
                       surface.element(cell.left, cell.top, band.slice));
  } else {
    codec.scatter(*codec.info, surface.element(0, cell.top, band.slice),
                  offsets_below(cell.top, surface, cell.x, cell.y), rgba, cell.mask);
  }
}

SCORIA_INLINE void store_bytes(const Band& band, const BandCell& cell, U32 texels) {
  const Surface& surface = band.surface;
  std::byte* first = surface.element(cell.left, cell.top, band.slice);
  if (cell.mask == kAllLanes) return write_whole_square(surface, 4, {{texels}}, first);
  const I32 offsets(offsets_below(cell.top, surface, cell.x, cell.y));
  scatter_texels(4, {{texels}}, surface.element(0, cell.top, band.slice), offsets, cell.mask);
}

}  // namespace

void blit_band(const Band& band, const BlitSource& source) {
  const auto map = [&](uint32_t axis, I32 texel) {
    const AxisMap& to_source = source.axes[axis];
    return mul_add(to_float(texel) + (0.5F - to_source.destination_origin), to_source.scale,
                   to_source.source_origin);
  };
  const TexelRoutine sample =
      source.texture.sample_routines[source.sampler.routine_row +
                                     static_cast<uint32_t>(SampleOp::kExplicitLod)];
  TexelRequest requests[kMaxBatches];
  for (TexelRequest& request : requests) {
    map(2, static_cast<int32_t>(band.slice)).store(request.coordinate[2]);
    F32(0.0F).store(request.lod);
  }
  for (uint32_t x = band.columns.begin / kCellSize * kCellSize; x < band.columns.end;) {
    const uint32_t count = std::min(divide_up(band.columns.end - x, kCellSize), kMaxBatches);
    for (uint32_t i = 0; i < count; ++i) {
      const BandCell cell(band, x + i * kCellSize);
      map(0, cell.x).store(requests[i].coordinate[0]);
      map(1, cell.y).store(requests[i].coordinate[1]);
      requests[i].mask = cell.mask;
    }
    sample(&source.texture, &source.sampler, requests, (1U << count) - 1, texel_operand::kLod);
    for (uint32_t i = 0; i < count; ++i, x += kCellSize) {
      write_cell(band, BandCell(band, x), requests[i].texel);
    }
  }
}

void halve_band(const Band& band, const Surface& source, uint32_t slice) {
  for (uint32_t y = band.rows.begin; y < band.rows.end; ++y) {
    std::byte* destination = band.surface.element(0, y, band.slice);
    for (size_t x = 0; x < band.columns.end; x += kLanes) {
      U32 corners[4];
      SCORIA_UNROLL for (size_t row = 0; row < 2; ++row) {
        // What lies beyond the row feeds only lanes outside the mask.
        const std::byte* texels = source.element(2 * x, 2 * y + row, slice);
        deinterleave(U32::load(texels), U32::load(texels + sizeof(Register)), corners[2 * row],
                     corners[2 * row + 1]);
      }
      store_texels(4, {{average_bytes(corners)}}, destination + 4 * x,
                   kAllLanes >> (kLanes - std::min<size_t>(band.columns.end - x, kLanes)));
    }
  }
}

void resolve_band(const Band& band, const ResolveSource& source) {
  const Surface& from = source.surface;
  const Codec& codec = band.codec;
  const uint32_t slice = band.slice + source.shift.z;
  const bool in_step = from.tiled && ((source.shift.x | source.shift.y) & 3) == 0;
  const auto source_cell = [&](const BandCell& cell, uint32_t sample) {
    return from.element(cell.left + source.shift.x, cell.top + source.shift.y, slice, sample);
  };

  const bool average = source.mode == VK_RESOLVE_MODE_AVERAGE_BIT;
  if (average && in_step && is_unorm_bytes(*codec.info)) {
    return for_each_cell(band, [&](const BandCell& cell) {
      store_bytes(band, cell,
                  average_bytes(from.samples, [&](uint32_t s) { return source_cell(cell, s); }));
    });
  }

  const uint32_t top = (band.rows.begin + source.shift.y) / kCellSize * kCellSize;
  for_each_cell(band, [&](const BandCell& cell) {
    const Register offsets =
        offsets_below(top, from, cell.x + source.shift.x, cell.y + source.shift.y);
    Register samples[kMaxSamples][4];
    for (uint32_t i = 0; i < from.samples; ++i) {
      if (in_step) {
        codec.load(*codec.info, source_cell(cell, i), samples[i]);
      } else {
        codec.gather(*codec.info, from.element(0, top, slice, i), offsets, samples[i], cell.mask);
      }
    }
    resolve_samples(source.mode, *codec.info, from.samples, samples);
    write_cell(band, cell, samples[0]);
  });
}

SCORIA_TIER_END
