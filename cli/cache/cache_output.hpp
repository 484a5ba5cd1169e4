// Writing blobs, packs and cache folders. Failures throw, and leave what was there.
#pragma once

#include <iosfwd>
#include <memory>

#include "cache/files.hpp"
#include "cli/cache/collection.hpp"

namespace scoria::cli {

// Keeps other commands from rewriting a file between this one's reading and writing it.
class RewriteLock {
 public:
  explicit RewriteLock(const std::string& path);

 private:
  std::unique_ptr<cache::FileDescriptor> locked_;
};

bool is_same_file(const std::string& path, const std::string& other);

// What vkGet*CacheData gives for the same entries, or a pack.
cache::Bytes make_file(Form form, std::vector<cache::EntryView> entries,
                       const cache::UseTimes& uses);

// Atomic, unless the file is a mount point. A link is followed, and a file keeps its permissions.
// Says so if that gives a blob another UUID than `earlier`.
void write_file(const std::string& path, cache::ByteSpan bytes, std::optional<cache::Uuid> earlier);

// `kind` is what --kind says. Throws if the inputs do not fit.
Form choose_form(const std::string& output, const std::string& kind, const Collection& all);

// Replaces a file, or adds to a folder, and says what it did.
void write_collection(const std::string& output, Form form, const Collection& all);

// Makes the next writer count the folder's size afresh.
void forget_folder_size(const std::string& folder);

// Where to say what was done: standard output, unless the cache itself goes there.
std::ostream& report_on(const std::string& output);

}  // namespace scoria::cli
