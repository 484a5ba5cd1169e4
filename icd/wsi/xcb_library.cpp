#include "icd/wsi/xcb_library.hpp"

#include <dlfcn.h>

#include <string>

namespace scoria::icd {

const XcbLibrary& XcbLibrary::get() {
  static const XcbLibrary library;
  return library;
}

void* XcbLibrary::open(const char* file) { return dlopen(file, RTLD_NOW | RTLD_LOCAL); }

XcbLibrary::Symbol XcbLibrary::find(void* library, const char* name) {
  return {library != nullptr ? dlsym(library, (std::string("xcb_") + name).c_str()) : nullptr};
}

xcb_connection_t* connection_of(Display* display) {
  static void* const bridge = dlopen("libX11-xcb.so.1", RTLD_NOW | RTLD_LOCAL);
  void* function = bridge != nullptr ? dlsym(bridge, "XGetXCBConnection") : nullptr;
  return function != nullptr ? reinterpret_cast<xcb_connection_t* (*)(Display*)>(function)(display)
                             : nullptr;
}

}  // namespace scoria::icd
