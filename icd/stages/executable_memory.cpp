#include "icd/stages/executable_memory.hpp"

#include <sys/mman.h>

#include <cerrno>
#include <cstring>
#include <new>
#include <system_error>

#include "common/abi/stage_binary.hpp"

namespace scoria::icd {

ExecutableMemory::ExecutableMemory(std::span<const std::byte> code) {
  const size_t bytes = kCodeOffsetInPage + code.size();
  void* pages = mmap(nullptr, bytes, PROT_READ | PROT_WRITE,
                     MAP_PRIVATE | MAP_ANONYMOUS | MAP_POPULATE, -1, 0);
  if (pages == MAP_FAILED) throw std::bad_alloc();
  code_ = {static_cast<std::byte*>(pages) + kCodeOffsetInPage, code.size()};
  std::memcpy(code_.data(), code.data(), code.size());
  __builtin___clear_cache(static_cast<char*>(pages), static_cast<char*>(pages) + bytes);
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
  munmap(code_.data() - kCodeOffsetInPage, kCodeOffsetInPage + code_.size());
}

}  // namespace scoria::icd
