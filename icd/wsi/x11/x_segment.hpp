// Memory that an X server reads through MIT-SHM.
#pragma once

#include <memory>

#include "icd/sharing/shared_memory.hpp"
#include "icd/wsi/platform_types.hpp"

namespace scoria::icd {

// The server gets a file descriptor, never a System V ID: in another IPC namespace, an ID names
// some other program's memory.
class XSegment {
 public:
  // Null if the server cannot share memory with this process.
  static std::unique_ptr<XSegment> attach(xcb_connection_t* connection, size_t bytes);

  // Throws Error.
  XSegment(xcb_connection_t* connection, size_t bytes);
  ~XSegment();

  uint32_t id() const { return id_; }
  std::byte* data() const { return memory_.data(); }

 private:
  xcb_connection_t* connection_;
  SharedMemory memory_;
  uint32_t id_;
};

}  // namespace scoria::icd
