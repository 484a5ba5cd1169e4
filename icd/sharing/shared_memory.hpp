// Memory that other processes can map: a memfd whose size is sealed, so that no process can make
// another's accesses fault.
#pragma once

#include <cstddef>
#include <cstdint>

namespace scoria::icd {

class SharedMemory {
 public:
  // A label at the end of the file says which, so that a handle of another kind is refused.
  enum class Contents : uint64_t {
    kPixels,
    kDeviceMemory,
    kFence,
    kBinarySemaphore,
    kTimelineSemaphore,
  };

  // Starts as zeroes, from the file's first byte. Throws Error.
  SharedMemory(Contents contents, size_t bytes);
  // Takes over the descriptor, unless it throws Error.
  SharedMemory(Contents contents, size_t bytes, int imported);
  ~SharedMemory();
  SharedMemory(const SharedMemory&) = delete;
  SharedMemory& operator=(const SharedMemory&) = delete;

  // Has the padding of device memory on either side.
  std::byte* data() const;

  int descriptor() const { return descriptor_; }
  // A descriptor for the caller to own. Throws Error.
  int duplicate_descriptor() const;
  // For memory that will not be handed out again. It stays mapped.
  void close_descriptor();

 private:
  // Tells whether it worked, and else leaves errno set.
  bool map(int file, size_t bytes);

  int descriptor_ = -1;
  std::byte* region_ = nullptr;
  size_t region_bytes_ = 0;
};

}  // namespace scoria::icd
