// Pages of machine code, which are never writable and executable at once.
#pragma once

#include <cstddef>
#include <span>

namespace scoria::icd {

class ExecutableMemory {
 public:
  // Throws std::bad_alloc, or std::system_error if the system forbids making code.
  explicit ExecutableMemory(std::span<const std::byte> code);
  ~ExecutableMemory();
  ExecutableMemory(const ExecutableMemory&) = delete;
  ExecutableMemory& operator=(const ExecutableMemory&) = delete;

  std::span<const std::byte> code() const { return code_; }

 private:
  std::span<std::byte> code_;
};

}  // namespace scoria::icd
