#include "cache/disk_cache.hpp"

#include <sys/stat.h>

#include <climits>
#include <set>
#include <utility>

#include "cache/cache_folder.hpp"
#include "cache/entry_file.hpp"
#include "cache/size_tally.hpp"

namespace scoria::cache {
namespace {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;

constexpr auto kUsePatience = 5s;
constexpr size_t kMostUseFiles = 64;
constexpr uint32_t kWritesBetweenChecks = 1024;

// The application may change its working folder later.
std::string absolute(const std::string& path) {
  char current[PATH_MAX];
  if (path.empty() || path[0] == '/' || getcwd(current, sizeof current) == nullptr) return path;
  return current + ('/' + path);
}

std::optional<Bytes> find_in_folder(const std::string& folder, const EntryName& name) {
  Bytes entry = read_entry_file(entry_path(folder, name)).entry;
  return entry.empty() ? std::nullopt : std::optional(std::move(entry));
}

// Many programs exit without destroying their device. Never destroyed itself, for the same reason.
struct LiveCaches {
  std::mutex mutex;
  std::set<const DiskCache*> caches;
  pid_t process = getpid();
};

LiveCaches& live_caches() {
  static LiveCaches& live = *new LiveCaches;
  return live;
}

// A forked child leaves the uses to its parent, whose threads may have held their locks.
[[gnu::destructor]] void write_uses_at_exit() {
  LiveCaches& live = live_caches();
  const std::unique_lock lock(live.mutex, std::try_to_lock);
  if (!lock.owns_lock() || live.process != getpid()) return;
  for (const DiskCache* cache : live.caches) cache->write_uses();
}

}  // namespace

DiskCache::DiskCache(const std::string& folder, uint64_t max_bytes,
                     const std::vector<std::string>& read_only)
    : folder_(absolute(folder)), max_bytes_(max_bytes) {
  for (const std::string& path : read_only) {
    struct stat status{};
    if (stat(path.c_str(), &status) != 0) continue;
    read_only_.push_back(
        {absolute(path), S_ISDIR(status.st_mode) ? nullptr : std::make_unique<BlobFile>(path)});
  }
  const std::lock_guard lock(live_caches().mutex);
  live_caches().caches.insert(this);
}

DiskCache::~DiskCache() {
  write_uses();
  const std::lock_guard lock(live_caches().mutex);
  live_caches().caches.erase(this);
}

std::optional<Bytes> DiskCache::find(const EntryName& name) const {
  std::optional<Bytes> entry;
  const auto is_wanted = [&] { return entry && EntryView::trust(*entry).name() == name; };
  for (auto layer = read_only_.begin(); layer != read_only_.end() && !is_wanted(); ++layer) {
    entry = layer->blob ? layer->blob->find(name.key) : find_in_folder(layer->path, name);
  }
  if (!is_wanted() && is_writable()) entry = find_in_folder(folder_, name);
  if (!is_wanted()) return std::nullopt;
  note_use(name.key);
  return entry;
}

bool DiskCache::insert(EntryView entry) const {
  const uint64_t disk_bytes = disk_bytes_of(entry);
  if (!is_writable() || disk_bytes > max_bytes_) return false;
  const bool must_count =
      writes_++ % kWritesBetweenChecks == 0 && may_have_uncounted_files(folder_);
  if (add_to_folder(folder_, entry)) return false;
  note_use(entry.name().key, true);
  account_for(disk_bytes, must_count);
  return true;
}

void DiskCache::account_for(uint64_t disk_bytes, bool must_count) const {
  SizeTally tally(folder_);
  const std::optional<uint64_t> total_bytes = tally.add(disk_bytes);
  const bool is_full = total_bytes > max_bytes_;
  if (total_bytes && !is_full && !must_count) return;
  // Going an eighth below the limit spreads the cost of a listing over many writes.
  const uint64_t goal_bytes = std::max(max_bytes_ - max_bytes_ / 8, disk_bytes);
  tally.recount([&] {
    return trim_folder(folder_, is_full ? goal_bytes : max_bytes_, goal_bytes,
                       [&] { write_uses(); });
  });
}

void DiskCache::note_use(const Hash128& key, bool is_making) const {
  if (!is_writable() || max_bytes_ == 0) return;
  {
    const std::lock_guard lock(uses_mutex_);
    if (pending_uses_.empty()) uses_due_ = Clock::now() + kUsePatience;
    pending_uses_.push_back({key, is_making});
  }
  write_uses_if_due();
}

void DiskCache::write_uses_if_due() const {
  const Clock::time_point due = uses_due_.load(std::memory_order_relaxed);
  if (due != Clock::time_point::max() && Clock::now() >= due) write_uses();
}

Time DiskCache::latest_read_only_use() const {
  Time latest;
  for (const ReadOnly& layer : read_only_) {
    if (!layer.blob) {
      latest = std::max(latest, UseLog(layer.path).latest());
    } else if (const auto first = layer.blob->first_name();
               first && first->kind == EntryKind::kUses) {
      latest = std::max(latest, latest_use_in(*first));
    }
  }
  return latest;
}

void DiskCache::write_uses() const try {
  std::vector<PendingUse> pending;
  {
    const std::lock_guard lock(uses_mutex_);
    pending.swap(pending_uses_);
    uses_due_ = Clock::time_point::max();
  }
  if (pending.empty()) return;

  // Whatever the clocks say, these uses come after all that this process could have known of.
  UseLog log(folder_);
  const Time now = time_now();
  const Time known = std::max(log.latest(), latest_read_only_use());
  Time time = std::max(now, known);
  UseTimes uses;
  for (const PendingUse& use : pending)
    uses.note(use.key, {time += 1ns, use.is_making && now > known});
  if (known == log.latest() && now < known + 1h && log.ends_with(uses)) return;
  if (log.file_count() < kMostUseFiles) return void(log.add(uses));
  uses.note_all(log.read().uses);
  log.replace(uses);
} catch (const std::bad_alloc&) {
  return;  // The entries will only seem older than they are.
}

}  // namespace scoria::cache
