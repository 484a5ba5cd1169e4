// The uses that a cache folder knows of: files in its folder `uses`, which are never changed, and
// whose union counts. So writers need no lock, and copying one folder over another loses none.
#pragma once

#include <span>
#include <system_error>

#include "cache/use_times.hpp"

namespace scoria::cache {

inline constexpr std::string_view kUseLogName = "uses";

class UseLog {
 public:
  // Only lists the files.
  explicit UseLog(const std::string& cache_folder);

  size_t file_count() const { return files_.size(); }
  Time latest() const;
  // Whether the latest file lists just these keys, so that noting them again would reorder nothing.
  bool ends_with(const UseTimes& uses) const;

  struct Contents {
    UseTimes uses;
    // When the files were copied, if that gave them new times. Entries then have such times too.
    std::optional<Time> copied;
    Time earliest = Time::max();
    std::vector<std::string> damaged_files;
  };
  Contents read();

  std::error_code add(const UseTimes& uses) const;
  // Adds, and then removes the files that were listed.
  std::error_code replace(const UseTimes& uses) const;

 private:
  struct File {
    std::string name;
    Time latest;
  };

  void list();
  // False if it is gone.
  bool read_file(const File& file, Contents& contents) const;

  std::string folder_;
  std::string path_;
  std::vector<File> files_;  // The latest last.
};

}  // namespace scoria::cache
