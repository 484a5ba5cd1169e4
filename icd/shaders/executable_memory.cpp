#include "icd/shaders/executable_memory.hpp"

#include <sys/mman.h>

#include <cerrno>
#include <cstring>
#include <new>
#include <system_error>

namespace scoria::icd {

ExecutableMemory::ExecutableMemory(std::span<const std::byte> code) {
  void* pages = mmap(nullptr, code.size(), PROT_READ | PROT_WRITE,
                     MAP_PRIVATE | MAP_ANONYMOUS | MAP_POPULATE, -1, 0);
  if (pages == MAP_FAILED) throw std::bad_alloc();
  std::memcpy(pages, code.data(), code.size());
  if (mprotect(pages, code.size(), PROT_READ | PROT_EXEC) != 0) {
    const int error = errno;
    munmap(pages, code.size());
    if (error == ENOMEM) throw std::bad_alloc();
    throw std::system_error(error, std::generic_category(),
                            "this process may not make memory executable, which shaders need "
                            "(look for SELinux's execmem, systemd's MemoryDenyWriteExecute or a "
                            "seccomp filter)");
  }
  code_ = {static_cast<std::byte*>(pages), code.size()};
}

ExecutableMemory::~ExecutableMemory() { munmap(code_.data(), code_.size()); }

}  // namespace scoria::icd
