// Makes, uses and destroys an instance and a device a thousand times, and prints what the process
// held before and after.
#include <dirent.h>
#include <malloc.h>

#include "tests/guest/hosts/jobs.hpp"

using namespace host;

namespace {

long entries_in(const char* path) {
  DIR* folder = opendir(path);
  EXPECT(folder != nullptr);
  long count = 0;
  while (const dirent* entry = readdir(folder)) count += entry->d_name[0] != '.';
  closedir(folder);
  return count;
}

long lines_in(const char* path) {
  FILE* file = std::fopen(path, "r");
  EXPECT(file != nullptr);
  long count = 0;
  for (int c; (c = std::fgetc(file)) != EOF;) count += c == '\n';
  std::fclose(file);
  return count;
}

void print_holdings() {
  // A joined thread stays listed for a moment.
  for (int i = 0; i < 1000 && entries_in("/proc/self/task") > 1; ++i) usleep(10'000);
  long mapped_pages = 0;
  FILE* sizes = std::fopen("/proc/self/statm", "r");
  EXPECT(sizes != nullptr && std::fscanf(sizes, "%ld", &mapped_pages) == 1);
  std::fclose(sizes);
  const struct mallinfo2 heap = mallinfo2();
  std::printf("%ld %ld %ld %ld %zu\n", entries_in("/proc/self/task"), entries_in("/proc/self/fd"),
              lines_in("/proc/self/maps"), mapped_pages * getpagesize(),
              heap.uordblks + heap.hblkhd);
}

// Most take their shaders from the disk cache. Every twentieth compiles a new one.
void run_cycles(uint32_t first, uint32_t count) {
  for (uint32_t i = first; i < first + count; ++i) compute_and_draw(Gpu(), i / 20);
}

}  // namespace

int main() {
  // Otherwise the C library adds a heap, which it keeps, whenever more threads allocate at once.
  mallopt(M_ARENA_MAX, 1);
  open_loader();
  run_cycles(0, 60);
  print_holdings();
  run_cycles(60, 1000);
  print_holdings();
}
