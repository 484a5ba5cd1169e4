// An estimate of a cache folder's size, which spares writers from listing it. The file is a stamp
// and then one byte for each block in use: appends are atomic, so writers never wait for each
// other.
#pragma once

#include <functional>
#include <optional>

#include "cache/files.hpp"

namespace scoria::cache {

inline constexpr std::string_view kTallyName = "scoria.tally";

// Removing it is always safe.
std::string tally_path(const std::string& folder);

// Whether something may have put files there without counting them, as `cp` does.
bool may_have_uncounted_files(const std::string& folder);

class SizeTally {
 public:
  explicit SizeTally(const std::string& folder);

  // The new total. Nothing if the tally is new, a day old, or a copy from another folder.
  std::optional<uint64_t> add(uint64_t disk_bytes);

  // Starts again from what `measure` returns, unless another writer is doing just that. Blocks
  // that are added meanwhile may count twice, which errs on the safe side.
  void recount(const std::function<uint64_t()>& measure);

 private:
  bool append(uint64_t disk_bytes);

  FileDescriptor file_;
};

}  // namespace scoria::cache
