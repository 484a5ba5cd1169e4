#include "common/system/lazy_module.hpp"

#include <dlfcn.h>
#include <link.h>
#include <sys/auxv.h>
#include <unistd.h>

#include <cerrno>
#include <climits>
#include <cstdlib>
#include <system_error>

namespace scoria {
namespace {

struct OwnFile {
  char path[PATH_MAX];

  OwnFile() {
    Dl_info info;
    link_map* object = nullptr;
    dladdr1(this, &info, reinterpret_cast<void**>(&object), RTLD_DL_LINKMAP);
    const bool is_library = object != nullptr && object->l_name[0] != '\0';
    if (realpath(is_library ? object->l_name : "/proc/self/exe", path) != nullptr) return;
    // A chroot may have no /proc.
    const auto* started_as = reinterpret_cast<const char*>(getauxval(AT_EXECFN));
    if (is_library || realpath(started_as, path) == nullptr) path[0] = '\0';
  }
};

// Resolved at load, because the name may be relative and the application may change folder.
const OwnFile own_file;

}  // namespace

std::string path_beside_self(const char* file) {
  const std::string path = own_file.path;
  return path.substr(0, path.rfind('/') + 1) + file;
}

void require_module(const char* file) {
  const std::string path = path_beside_self(file);
  if (access(path.c_str(), R_OK) == 0) return;
  throw ModuleError("cannot load " + path + ": " + std::generic_category().message(errno));
}

void* open_module(const char* file, const char* getter) {
  void* module = dlopen(path_beside_self(file).c_str(), RTLD_NOW | RTLD_LOCAL | RTLD_NODELETE);
  void* function = module != nullptr ? dlsym(module, getter) : nullptr;
  if (function == nullptr) {
    const char* reason = dlerror();
    throw ModuleError(std::string("cannot load ") + (reason != nullptr ? reason : file));
  }
  return function;
}

}  // namespace scoria
