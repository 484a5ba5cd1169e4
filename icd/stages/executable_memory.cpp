#include "icd/stages/executable_memory.hpp"

#include <sys/mman.h>

#include <cerrno>
#include <cstring>
#include <new>
#include <system_error>

namespace scoria::icd {
namespace {

// UndefinedBehaviorSanitizer looks for a type just before a function that is called by pointer.
constexpr size_t kLeadBytes = 64;

}  // namespace

ExecutableMemory::ExecutableMemory(std::span<const std::byte> code) {
  const size_t bytes = kLeadBytes + code.size();
  void* pages = mmap(nullptr, bytes, PROT_READ | PROT_WRITE,
                     MAP_PRIVATE | MAP_ANONYMOUS | MAP_POPULATE, -1, 0);
  if (pages == MAP_FAILED) throw std::bad_alloc();
  code_ = {static_cast<std::byte*>(pages) + kLeadBytes, code.size()};
  std::memcpy(code_.data(), code.data(), code.size());
  if (mprotect(pages, bytes, PROT_READ | PROT_EXEC) != 0) {
    const int error = errno;
    munmap(pages, bytes);
    if (error == ENOMEM) throw std::bad_alloc();
    throw std::system_error(error, std::generic_category(),
                            "this process may not make memory executable, which shaders need "
                            "(look for SELinux's execmem, systemd's MemoryDenyWriteExecute or a "
                            "seccomp filter)");
  }
}

ExecutableMemory::~ExecutableMemory() {
  munmap(code_.data() - kLeadBytes, kLeadBytes + code_.size());
}

}  // namespace scoria::icd
