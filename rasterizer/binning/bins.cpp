#include "rasterizer/binning/bins.hpp"

#include <utility>

namespace scoria::raster {
namespace {

constexpr uint32_t kMaxBins = 1 << 16;
constexpr int32_t kMaxListedTiles = 64;

BinList::Chunk* chunk_ending_at(const BinEntry* position) {
  return reinterpret_cast<BinList::Chunk*>(const_cast<BinEntry*>(position)) - 1;
}

}  // namespace

BinGrid BinGrid::covering(const Box& area, uint32_t layer_count) {
  if (area.empty()) return {};
  const Box tiles = area >> kTileShift;
  const uint32_t most_layers = kMaxBins / static_cast<uint32_t>(tiles.area());
  return {tiles, std::max(std::min(layer_count, most_layers), 1U)};
}

void BinList::add_chunk(Chunk* chunk) {
  (empty() ? head_ : chunk_ending_at(tail_)->next) = chunk;
  tail_ = chunk->entries;
}

void Bins::use_grid(const BinGrid& grid) {
  if (lists_.size() < grid.size()) lists_.resize(grid.size());
  grid_ = grid;
  columns_ = grid.tiles.width();
}

BinList Bins::take(uint32_t bin) {
  // Neighbouring tiles share cache lines here, so an empty list is left unwritten.
  return lists_[bin].empty() ? BinList() : std::exchange(lists_[bin], {});
}

void Bins::reset() {
  arena_.reset();
  wide_ = {};
  touched_tiles_ = {};
}

void Bins::discard_all() {
  lists_.clear();
  reset();
}

void Bins::grow(BinList& list, const Primitive* primitive) {
  list.add_chunk(arena_.allocate<BinList::Chunk>());
  touched_tiles_ = touched_tiles_ | primitive->bounds() >> kTileShift;
}

void Bins::add(int32_t layer_base, const Primitive* primitive) {
  const Box tiles = primitive->bounds() >> kTileShift;
  if (tiles.area() > kMaxListedTiles) {
    touched_tiles_ = touched_tiles_ | tiles;
    push(wide_, primitive);
    return;
  }
  for (int32_t y = tiles.top; y <= tiles.bottom; ++y) {
    for (int32_t x = tiles.left; x <= tiles.right; ++x)
      add_to(layer_base + y * columns_ + x, primitive);
  }
}

void BinReader::add(const BinList& list) {
  if (!list.empty()) cursors_.push_back({list.head_->entries, list.tail_});
}

uint32_t BinReader::read(std::span<const Primitive*> primitives) {
  uint32_t count = 0;
  while (!cursors_.empty() && count < primitives.size()) {
    // The earliest list may run until the next one's turn.
    Cursor* earliest = cursors_.data();
    const BinEntry* limit = nullptr;
    for (Cursor& cursor : std::span(cursors_).subspan(1)) {
      const BinEntry* later = cursor.position;
      if (*later < *earliest->position) later = std::exchange(earliest, &cursor)->position;
      if (limit == nullptr || *later < *limit) limit = later;
    }

    const BinEntry* position = earliest->position;
    const BinEntry* chunk_end = BinList::end_of_chunk(position);
    const bool is_last_chunk = BinList::end_of_chunk(earliest->end - 1) == chunk_end;
    const auto left = static_cast<size_t>((is_last_chunk ? earliest->end : chunk_end) - position);
    const BinEntry* stop = position + std::min(left, primitives.size() - count);
    do {
      primitives[count++] = position->primitive();
    } while (++position != stop && (limit == nullptr || *position < *limit));
    if (position == chunk_end && !is_last_chunk) {
      position = chunk_ending_at(position)->next->entries;
    }

    earliest->position = position;
    if (position == earliest->end) {
      *earliest = cursors_.back();
      cursors_.pop_back();
    }
  }
  return count;
}

}  // namespace scoria::raster
