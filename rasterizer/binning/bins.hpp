// Each thread sorts its primitives into lists of its own, one for each tile, without locks.
// Every list is in submission order, so a tile merges the threads' lists as it reads them.
#pragma once

#include <bit>
#include <cstdint>
#include <span>
#include <vector>

#include "rasterizer/binning/arena.hpp"
#include "rasterizer/geometry/setup/primitive.hpp"

namespace scoria::raster {

// The bins of a render area. Where there are very many, several layers share one.
struct BinGrid {
  Box tiles;
  uint32_t layers = 1;

  static BinGrid covering(const Box& area, uint32_t layer_count);

  uint32_t size() const { return static_cast<uint32_t>(tiles.area()) * layers; }
  // The bin of tile (x, y) is layer_base(layer) + y * tiles.width() + x.
  int32_t layer_base(uint32_t layer) const {
    return static_cast<int32_t>(layer % layers) * tiles.area() - tiles.top * tiles.width() -
           tiles.left;
  }
};

// A primitive with the number of its job. One thread runs a job, so this mostly settles the order
// without a look at the primitive, which would miss the cache.
class BinEntry {
 public:
  static constexpr uint32_t kMaxJobs = 1 << 16;

  BinEntry() = default;
  BinEntry(uint32_t job, const Primitive* primitive)
      : bits_(uint64_t{job} << kAddressBits | reinterpret_cast<uintptr_t>(primitive)) {}

  const Primitive* primitive() const {
    return std::bit_cast<const Primitive*>(bits_ & ((uint64_t{1} << kAddressBits) - 1));
  }
  bool operator<(const BinEntry& other) const {
    if ((bits_ ^ other.bits_) >> kAddressBits != 0) return bits_ < other.bits_;
    return primitive()->order() < other.primitive()->order();
  }

 private:
  static constexpr uint32_t kAddressBits = 48;

  uint64_t bits_;
};

// A chain of aligned chunks, so that a position alone shows when a chunk has ended.
class BinList {
 public:
  struct alignas(256) Chunk {
    Chunk* next;
    BinEntry entries[31];
  };

  static bool ends_chunk(const BinEntry* position) {
    return reinterpret_cast<uintptr_t>(position) % sizeof(Chunk) == 0;
  }

  static const BinEntry* end_of_chunk(const BinEntry* position) {
    return position + (sizeof(Chunk) - reinterpret_cast<uintptr_t>(position) % sizeof(Chunk)) /
                          sizeof(BinEntry);
  }

  bool empty() const { return tail_ == nullptr; }
  bool needs_chunk() const { return ends_chunk(tail_); }
  void add_chunk(Chunk* chunk);
  void push(BinEntry entry) { *tail_++ = entry; }

 private:
  friend class BinReader;

  Chunk* head_ = nullptr;
  BinEntry* tail_ = nullptr;
};

class Bins {
 public:
  explicit Bins(BlockPool& pool) : arena_(pool) {}

  // The lists must be empty.
  void use_grid(const BinGrid& grid);
  void begin_job(uint32_t job) { job_ = job; }
  const BinGrid& grid() const { return grid_; }

  void add(int32_t layer_base, const Primitive* primitive);
  // For a primitive within one tile.
  void add_to(int32_t bin, const Primitive* primitive) { push(lists_[bin], primitive); }

  const Box& touched_tiles() const { return touched_tiles_; }
  BinList take(uint32_t bin);
  const BinList& wide() const { return wide_; }

  // After every touched tile has taken its list.
  void reset();
  void discard_all();

 private:
  void push(BinList& list, const Primitive* primitive) {
    if (list.needs_chunk()) [[unlikely]]
      grow(list, primitive);
    list.push({job_, primitive});
  }
  void grow(BinList& list, const Primitive* primitive);

  Arena arena_;
  BinGrid grid_;
  int32_t columns_ = 0;
  uint32_t job_ = 0;
  std::vector<BinList> lists_;
  BinList wide_;  // Primitives too large to list tile by tile; every tile reads it.
  Box touched_tiles_;
};

// Merges lists into submission order.
class BinReader {
 public:
  void clear() { cursors_.clear(); }
  void add(const BinList& list);
  bool empty() const { return cursors_.empty(); }

  // Returns how many it wrote; zero at the end.
  uint32_t read(std::span<const Primitive*> primitives);

 private:
  struct Cursor {
    const BinEntry* position;
    const BinEntry* end;
  };

  std::vector<Cursor> cursors_;
};

}  // namespace scoria::raster
