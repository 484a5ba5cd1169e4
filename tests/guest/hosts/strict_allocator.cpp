// A program whose allocator ends it when asked for a large alignment, as Chromium's does.
#include <malloc.h>

#include <cerrno>

#include "tests/guest/hosts/jobs.hpp"

using namespace host;

namespace {

void* allocate(size_t alignment, size_t size) {
  EXPECT(alignment <= static_cast<size_t>(getpagesize()));
  return memalign(alignment, size);
}

}  // namespace

extern "C" [[gnu::visibility("default")]] void* aligned_alloc(size_t alignment,
                                                              size_t size) noexcept {
  return allocate(alignment, size);
}

extern "C" [[gnu::visibility("default")]] int posix_memalign(void** memory, size_t alignment,
                                                             size_t size) noexcept {
  *memory = allocate(alignment, size);
  return *memory != nullptr ? 0 : ENOMEM;
}

int main() {
  open_loader();
  const Gpu gpu;
  compute_and_draw(gpu);
  constexpr uint32_t kInstancesThatFillHugePages = 300;
  finish(GraphicsJob(gpu, kInstancesThatFillHugePages));
  std::puts("done");
}
