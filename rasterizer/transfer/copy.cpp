// Copies, which move bytes without looking at them. 16 bytes at a time already keep up with memory
// here, so all tiers share this code.
#include <cstring>

#include "rasterizer/preconditions.hpp"
#include "rasterizer/simd/block.hpp"
#include "rasterizer/transfer/bands.hpp"

namespace scoria::raster {
namespace {

template <size_t kSize, class B = Block>
B load_low(const std::byte* source) {
  B bits = {};
  std::memcpy(&bits, source, kSize);
  return bits;
}

template <size_t kSize, class B>
void store_low(std::byte* destination, B bits) {
  std::memcpy(destination, &bits, kSize);
}

Block low_halves(Block a, Block b) { return __builtin_shufflevector(a, b, 0, 1, 4, 5); }
Block high_halves(Block a, Block b) { return __builtin_shufflevector(a, b, 2, 3, 6, 7); }

// Half a cell is two rows of four elements, which take turns two elements at a time.
template <size_t kBytes>
void rows_to_half_cell(std::byte* half, const std::byte* upper, const std::byte* lower) {
  if constexpr (kBytes == 1) {
    store_low<8>(
        half, __builtin_shufflevector(load_low<4, HalfBlock>(upper), load_low<4, HalfBlock>(lower),
                                      0, 8, 1, 9, 2, 10, 3, 11));
  } else if constexpr (kBytes == 2) {
    store_low<16>(half,
                  __builtin_shufflevector(load_low<8>(upper), load_low<8>(lower), 0, 4, 1, 5));
  } else if constexpr (kBytes == 4) {
    const Block rows[2] = {load_low<16>(upper), load_low<16>(lower)};
    store_low<16>(half, low_halves(rows[0], rows[1]));
    store_low<16>(half + 16, high_halves(rows[0], rows[1]));
  } else {
    constexpr size_t kPair = 2 * kBytes;
    for (size_t i = 0; i < 4; ++i) {
      std::memcpy(half + i * kPair, (i % 2 == 0 ? upper : lower) + i / 2 * kPair, kPair);
    }
  }
}

template <size_t kBytes>
void half_cell_to_rows(const std::byte* half, std::byte* upper, std::byte* lower) {
  if constexpr (kBytes == 2) {
    const Block pairs = load_low<16>(half);
    store_low<8>(upper, __builtin_shufflevector(pairs, pairs, 0, 2, 0, 0));
    store_low<8>(lower, __builtin_shufflevector(pairs, pairs, 1, 3, 0, 0));
  } else if constexpr (kBytes == 4) {
    const Block quads[2] = {load_low<16>(half), load_low<16>(half + 16)};
    store_low<16>(upper, low_halves(quads[0], quads[1]));
    store_low<16>(lower, high_halves(quads[0], quads[1]));
  } else {
    constexpr size_t kPair = 2 * kBytes;
    for (size_t i = 0; i < 4; ++i) {
      std::memcpy((i % 2 == 0 ? upper : lower) + i / 2 * kPair, half + i * kPair, kPair);
    }
  }
}

// One sample of one slice, and a place on it.
struct Cursor {
  Surface picture;
  uint32_t x;
  uint32_t y;

  std::byte* at(uint32_t right, uint32_t down) const {
    return picture.element(x + right, y + down);
  }
};

template <size_t kBytes>
class BandCopier {
 public:
  // A band is at most four rows, and lies within one row of cells of a tiled destination, or else
  // of a tiled source.
  static void copy(const Cursor& to, const Cursor& from, uint32_t width, uint32_t height) {
    if (!to.picture.tiled && !from.picture.tiled) {
      for (uint32_t y = 0; y < height; ++y) std::memcpy(to.at(0, y), from.at(0, y), width * kBytes);
      return;
    }
    const Cursor& tiled = to.picture.tiled ? to : from;
    const Interval cells = Interval{tiled.x, tiled.x + width}.whole_cells();
    const bool out_of_step = to.picture.tiled && from.picture.tiled &&
                             ((to.x ^ from.x) | (to.y ^ from.y)) % kCellSize != 0;
    if (height < kCellSize || out_of_step) return copy_elements(to, from, {0, width}, height);

    const Interval middle = {cells.begin - tiled.x, cells.end - tiled.x};
    copy_elements(to, from, {0, middle.begin}, height);
    copy_cells(to, from, middle);
    copy_elements(to, from, {middle.end, width}, height);
  }

 private:
  static constexpr size_t kRowBytes = kCellSize * kBytes;

  static void copy_elements(const Cursor& to, const Cursor& from, Interval columns,
                            uint32_t height) {
    for (uint32_t x = columns.begin; x < columns.end; ++x) {
      for (uint32_t y = 0; y < height; ++y) std::memcpy(to.at(x, y), from.at(x, y), kBytes);
    }
  }

  static void copy_cells(const Cursor& to, const Cursor& from, Interval columns) {
    std::byte* out = to.at(columns.begin, 0);
    const std::byte* in = from.at(columns.begin, 0);
    const uint32_t count = columns.size() / kCellSize;
    if (to.picture.tiled && from.picture.tiled) {
      std::memcpy(out, in, kCellSize * kRowBytes * count);
    } else if (to.picture.tiled) {
      const size_t pitch = from.picture.row_pitch;
      for (uint32_t i = 0; i < count; ++i, in += kRowBytes, out += kCellSize * kRowBytes) {
        rows_to_half_cell<kBytes>(out, in, in + pitch);
        rows_to_half_cell<kBytes>(out + 2 * kRowBytes, in + 2 * pitch, in + 3 * pitch);
      }
    } else {
      const size_t pitch = to.picture.row_pitch;
      for (uint32_t i = 0; i < count; ++i, in += kCellSize * kRowBytes, out += kRowBytes) {
        half_cell_to_rows<kBytes>(in, out, out + pitch);
        half_cell_to_rows<kBytes>(in + 2 * kRowBytes, out + 2 * pitch, out + 3 * pitch);
      }
    }
  }
};

auto find_band_copier(uint32_t element_bytes) {
  switch (element_bytes) {
    case 1: return BandCopier<1>::copy;
    case 2: return BandCopier<2>::copy;
    case 3: return BandCopier<3>::copy;
    case 4: return BandCopier<4>::copy;
    case 6: return BandCopier<6>::copy;
    case 8: return BandCopier<8>::copy;
    case 12: return BandCopier<12>::copy;
    default: return BandCopier<16>::copy;
  }
}

Surface picture_of(Surface surface, uint32_t slice, uint32_t sample) {
  surface.data = surface.element(0, 0, slice, sample);
  return surface;
}

}  // namespace

void copy_bytes(Engine engine, std::byte* destination, const std::byte* source, size_t size) {
  SCORIA_ASSERT(size == 0 || (destination != nullptr && source != nullptr));
  const auto tasks = static_cast<uint32_t>(divide_up(size, kBytesPerTask));
  engine.pool.for_each(tasks, [=](uint32_t task, uint32_t) {
    const size_t start = task * kBytesPerTask;
    std::memcpy(destination + start, source + start, std::min(kBytesPerTask, size - start));
  });
}

void copy_surface(Engine engine, const SurfacePoint& destination, const SurfacePoint& source,
                  VkExtent3D extent) {
  const FormatInfo& info = format_info(source.surface.format);
  const VkExtent3D elements = {divide_up(extent.width, info.block_width),
                               divide_up(extent.height, info.block_height), extent.depth};
  assert_within(destination, elements);
  assert_within(source, elements);
  SCORIA_ASSERT(destination.surface.element_bytes == source.surface.element_bytes);
  SCORIA_ASSERT(destination.surface.samples == source.surface.samples);
  const ElementBox to = box_at(destination, elements);
  const ElementBox from = box_at(source, elements);
  const ElementBox& banded = destination.surface.tiled ? to : from;
  const uint32_t samples = source.surface.samples;
  const uint32_t bytes = source.surface.element_bytes;
  const auto copy_band = find_band_copier(bytes);
  for_each_cell_row(engine, banded, size_t{bytes} * samples, [&](Interval rows, uint32_t slice) {
    const uint32_t y = rows.begin - banded.y.begin;
    const uint32_t z = slice - banded.z.begin;
    for (uint32_t sample = 0; sample < samples; ++sample) {
      copy_band(
          {picture_of(destination.surface, to.z.begin + z, sample), to.x.begin, to.y.begin + y},
          {picture_of(source.surface, from.z.begin + z, sample), from.x.begin, from.y.begin + y},
          elements.width, rows.size());
    }
  });
}

void copy_rectangle(const SurfacePoint& destination, const SurfacePoint& source,
                    VkExtent2D extent) {
  const auto cursor = [](const SurfacePoint& point, uint32_t sample) {
    return Cursor{picture_of(point.surface, static_cast<uint32_t>(point.offset.z), sample),
                  static_cast<uint32_t>(point.offset.x), static_cast<uint32_t>(point.offset.y)};
  };
  const auto copy_band = find_band_copier(source.surface.element_bytes);
  for (uint32_t sample = 0; sample < source.surface.samples; ++sample) {
    Cursor to = cursor(destination, sample);
    Cursor from = cursor(source, sample);
    for (uint32_t left = extent.height; left != 0;) {
      const uint32_t rows =
          std::min(left, kCellSize - (to.picture.tiled ? to : from).y % kCellSize);
      copy_band(to, from, extent.width, rows);
      to.y += rows;
      from.y += rows;
      left -= rows;
    }
  }
}

}  // namespace scoria::raster
