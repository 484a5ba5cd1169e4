#include "cache/store.hpp"

#include <utility>

namespace scoria::cache {

// The start of an allocation that goes on with one entry's bytes.
struct Store::Block {
  Block* next;
  size_t size;

  std::byte* bytes() { return reinterpret_cast<std::byte*>(this + 1); }
  EntryView entry() const {
    return EntryView::trust({reinterpret_cast<const std::byte*>(this + 1), size});
  }
};

Store::~Store() {
  while (blocks_ != nullptr) release(std::exchange(blocks_, blocks_->next));
}

std::optional<EntryView> Store::find(const Hash128& key) const {
  const std::lock_guard lock(mutex_);
  const Block* block = slots_.empty() ? nullptr : slots_[position_of(key)].block;
  return block != nullptr ? std::optional(block->entry()) : std::nullopt;
}

void Store::insert(EntryView entry) {
  if (!wants(entry.name().key, entry)) return;
  const size_t size = entry.bytes().size();
  auto* block = new (memory_->allocate(sizeof(Block) + size, alignof(Block))) Block{nullptr, size};
  std::memcpy(block->bytes(), entry.bytes().data(), size);
  try {
    const std::lock_guard lock(mutex_);
    reserve(count_ + 1);
    if (adopt(block)) return;
  } catch (...) {
    release(block);
    throw;
  }
  release(block);
}

BlobDamage Store::load(const BlobHeader& blob) {
  return read_entries(blob, [this](EntryView entry) { insert(entry); });
}

void Store::merge(std::span<const Store* const> sources) {
  // Whatever can fail is done on the side, before the first change here.
  Store additions(memory_);
  for (const Store* source : sources) {
    for (const Slot& slot : source->snapshot()) {
      if (wants(slot.key, slot.block->entry())) additions.insert(slot.block->entry());
    }
  }
  if (additions.count_ == 0) return;

  const std::lock_guard lock(mutex_);
  reserve(count_ + additions.count_);
  for (Block** link = &additions.blocks_; *link != nullptr;) {
    Block* next = (*link)->next;
    if (adopt(*link)) {
      *link = next;
    } else {
      link = &(*link)->next;
    }
  }
}

void Store::forget_if(const std::function<bool(const Hash128& key)>& goes) {
  const std::lock_guard lock(mutex_);
  std::pmr::vector<Slot> old(slots_.size(), memory_);
  slots_.swap(old);
  for (const Slot& slot : old) {
    if (slot.block == nullptr) continue;
    if (goes(slot.key)) {
      --count_;
      entry_bytes_ -= slot.block->size;
    } else {
      slots_[position_of(slot.key)] = slot;
    }
  }
}

std::vector<EntryView> Store::entries() const {
  std::vector<Slot> slots = snapshot();
  std::ranges::sort(slots, {}, &Slot::key);
  std::vector<EntryView> entries;
  entries.reserve(slots.size());
  for (const Slot& slot : slots) entries.push_back(slot.block->entry());
  return entries;
}

size_t Store::blob_bytes(BlobKind kind) const {
  const std::lock_guard lock(mutex_);
  return blob_header_bytes(kind) + entry_bytes_;
}

Store::Saved Store::save(const BlobLabel& label, std::span<std::byte> out) const {
  const std::vector<EntryView> all = entries();
  size_t whole = blob_header_bytes(label.kind);
  for (const EntryView entry : all) whole += entry.bytes().size();
  const size_t written = write_blob(label, all, out);
  return {written, written == whole};
}

std::vector<Store::Slot> Store::snapshot() const {
  std::vector<Slot> used;
  const std::lock_guard lock(mutex_);
  used.reserve(count_);
  for (const Slot& slot : slots_) {
    if (slot.block != nullptr) used.push_back(slot);
  }
  return used;
}

bool Store::wants(const Hash128& key, EntryView entry) const {
  const std::optional<EntryView> held = find(key);
  return !held || entry.displaces(*held);
}

void Store::release(Block* block) const {
  memory_->deallocate(block, sizeof(Block) + block->size, alignof(Block));
}

// The slot that holds `key`, or else the empty one where it belongs.
size_t Store::position_of(const Hash128& key) const {
  // The size seeds the hash. Otherwise a merge, which copies one table in its own order to a
  // smaller one, would pile its keys into one long run.
  constexpr uint64_t kOdd = 0x9e3779b97f4a7c15;
  uint64_t mixed = ((key.high + slots_.size()) * kOdd + key.low) * kOdd;
  mixed = (mixed ^ (mixed >> 32)) * kOdd;
  const size_t mask = slots_.size() - 1;
  size_t position = (mixed >> 32) & mask;
  while (slots_[position].block != nullptr && slots_[position].key != key) {
    position = (position + 1) & mask;
  }
  return position;
}

void Store::reserve(size_t count) {
  if (count * 2 <= slots_.size()) return;
  std::pmr::vector<Slot> other(std::bit_ceil(std::max<size_t>(count * 2, 8)), memory_);
  slots_.swap(other);
  for (const Slot& slot : other) {
    if (slot.block != nullptr) slots_[position_of(slot.key)] = slot;
  }
}

// Takes the block, unless its key has an entry that it does not displace. Room must be reserved.
bool Store::adopt(Block* block) {
  const Hash128 key = block->entry().name().key;
  Slot& slot = slots_[position_of(key)];
  if (slot.block == nullptr) {
    ++count_;
  } else if (block->entry().displaces(slot.block->entry())) {
    entry_bytes_ -= slot.block->size;
  } else {
    return false;
  }
  slot = {key, block};
  entry_bytes_ += block->size;
  block->next = std::exchange(blocks_, block);
  return true;
}

}  // namespace scoria::cache
