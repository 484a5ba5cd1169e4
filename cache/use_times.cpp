#include "cache/use_times.hpp"

#include <algorithm>

namespace scoria::cache {
namespace {

// Far enough from the type's end that later uses can still follow.
Time time_from(uint64_t nanoseconds) {
  constexpr uint64_t kLatest = uint64_t{15} << 59;
  return Time(std::chrono::nanoseconds(std::min(nanoseconds, kLatest)));
}

uint64_t nanoseconds_of(Time time) { return std::max<int64_t>(time.time_since_epoch().count(), 0); }

}  // namespace

void UseTimes::note(const Hash128& key, Use use) {
  Use& known = uses_.try_emplace(uses_.end(), key, use)->second;
  if (std::pair(use.time, !use.is_making) > std::pair(known.time, !known.is_making)) known = use;
}

void UseTimes::note_all(const UseTimes& others) {
  for (const auto& [key, use] : others.uses_) note(key, use);
}

const Use* UseTimes::find(const Hash128& key) const {
  const auto found = uses_.find(key);
  return found != uses_.end() ? &found->second : nullptr;
}

void UseTimes::pull_back(Time now) {
  std::vector<Time> ahead;
  for (const auto& [key, use] : uses_) {
    if (use.time > now) ahead.push_back(use.time);
  }
  std::ranges::sort(ahead);
  for (auto& [key, use] : uses_) {
    if (use.time <= now) continue;
    use = {now +
           std::chrono::nanoseconds(1 + std::ranges::lower_bound(ahead, use.time) - ahead.begin())};
  }
}

Bytes UseTimes::to_entry() const {
  ByteWriter writer;
  writer.number<uint32_t>(uses_.size());
  uint64_t latest = 0;
  for (const auto& [key, use] : uses_) {
    writer.hash(key).number<uint64_t>(nanoseconds_of(use.time)).number<uint8_t>(use.is_making);
    latest = std::max(latest, nanoseconds_of(use.time));
  }
  return make_entry({.producer = {0, latest}, .kind = EntryKind::kUses}, writer.bytes());
}

bool UseTimes::note_entry(EntryView entry) {
  const auto payload = entry.name().kind == EntryKind::kUses ? entry.payload() : std::nullopt;
  if (!payload) return false;
  ByteReader reader(*payload);
  for (auto left = reader.number<uint32_t>(); left > 0 && reader.ok(); --left) {
    const Hash128 key = reader.hash();
    const Use use{time_from(reader.number<uint64_t>()), (reader.number<uint8_t>() & 1) != 0};
    if (reader.ok()) note(key, use);
  }
  return reader.ok();
}

Time latest_use_in(const EntryName& name) { return time_from(name.producer.low); }

}  // namespace scoria::cache
