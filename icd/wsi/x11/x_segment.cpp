#include "icd/wsi/x11/x_segment.hpp"

#include <sys/socket.h>

#include "icd/error.hpp"
#include "icd/wsi/x11/xcb_library.hpp"

namespace scoria::icd {
namespace {

// XCB closes a connection on which it fails to send a descriptor.
bool carries_descriptors(xcb_connection_t* connection) {
  int domain = 0;
  socklen_t size = sizeof domain;
  const int socket = xcb().get_file_descriptor(connection);
  return getsockopt(socket, SOL_SOCKET, SO_DOMAIN, &domain, &size) == 0 && domain == AF_UNIX;
}

bool has_shared_memory(xcb_connection_t* connection) {
  if (xcb().shm_attach_fd_checked == nullptr) return false;
  const xcb_query_extension_reply_t* extension = xcb().get_extension_data(connection, xcb().shm_id);
  return extension != nullptr && extension->present != 0;
}

}  // namespace

std::unique_ptr<XSegment> XSegment::attach(xcb_connection_t* connection, size_t bytes) {
  if (!has_shared_memory(connection) || !carries_descriptors(connection)) return nullptr;
  try {
    return std::make_unique<XSegment>(connection, bytes);
  } catch (const Error&) {
    return nullptr;
  }
}

// A server refuses if its MIT-SHM is older than 1.2, or if a proxy has dropped the descriptor.
XSegment::XSegment(xcb_connection_t* connection, size_t bytes)
    : connection_(connection),
      memory_(SharedMemory::Contents::kPixels, bytes),
      id_(xcb().generate_id(connection)) {
  if (!succeeded(connection, xcb().shm_attach_fd_checked(connection, id_,
                                                         memory_.duplicate_descriptor(), true))) {
    throw Error{VK_ERROR_INITIALIZATION_FAILED};
  }
  memory_.close_descriptor();
}

XSegment::~XSegment() { succeeded(connection_, xcb().shm_detach_checked(connection_, id_)); }

}  // namespace scoria::icd
