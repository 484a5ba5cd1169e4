// A window system's library, opened at first use so that the driver loads on machines without it.
#pragma once

#include <dlfcn.h>

namespace scoria::icd {

class SystemLibrary {
 public:
  explicit SystemLibrary(const char* file) : handle_(dlopen(file, RTLD_NOW | RTLD_LOCAL)) {}

  // Converts to a pointer to any function or variable.
  struct Symbol {
    void* address;

    template <class T>
    operator T*() const {
      return reinterpret_cast<T*>(address);
    }
  };
  // Null if the library or the symbol is missing.
  Symbol find(const char* name) const {
    return {handle_ != nullptr ? dlsym(handle_, name) : nullptr};
  }

 private:
  void* handle_;
};

}  // namespace scoria::icd
