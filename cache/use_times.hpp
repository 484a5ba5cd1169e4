// When entries were last used. It is kept beside them, so that a hit writes nothing to its entry,
// and as data, so that it survives whatever drops the times of files.
#pragma once

#include <chrono>
#include <map>

#include "cache/entry.hpp"

namespace scoria::cache {

using Time = std::chrono::sys_time<std::chrono::nanoseconds>;

inline Time time_now() { return std::chrono::system_clock::now(); }

struct Use {
  Time time;
  bool is_making = false;  // The entry was written then, and has had no hit since.
};

class UseTimes {
 public:
  // The later of two uses stays.
  void note(const Hash128& key, Use use);
  void note_all(const UseTimes& others);

  const Use* find(const Hash128& key) const;
  std::map<Hash128, Use>& all() { return uses_; }
  const std::map<Hash128, Use>& all() const { return uses_; }

  // Brings the times that a wrong clock has put after `now` back to it, in the same order.
  void pull_back(Time now);

  // Its key is zero, so it comes first in a pack.
  Bytes to_entry() const;
  // Tells whether it was a sound entry of uses.
  bool note_entry(EntryView entry);

 private:
  std::map<Hash128, Use> uses_;
};

// The latest time in an entry of uses, from its name alone.
Time latest_use_in(const EntryName& name);

}  // namespace scoria::cache
