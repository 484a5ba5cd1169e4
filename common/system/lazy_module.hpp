// Opens the compiler and the validator, which a process with warm caches never needs.
#pragma once

#include <stdexcept>
#include <string>

#include "common/hash.hpp"

namespace scoria {

struct ModuleError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// The path of `file` in the folder of the library or program that holds this code.
std::string path_beside_self(const char* file);

// Throws ModuleError unless `file` is in that folder.
void require_module(const char* file);

// Opens `file` from that folder, for the rest of the process, and finds its function `getter`.
// Throws ModuleError.
void* open_module(const char* file, const char* getter);

// Calls the getter, for a table of functions that starts with the identity of the build that made
// it.
template <class Api>
const Api& open_module(const char* file, const char* getter, const Hash128& identity) {
  const auto& api = *reinterpret_cast<const Api* (*)()>(open_module(file, getter))();
  if (api.identity != identity) {
    throw ModuleError(std::string(file) + " is from another build of Scoria");
  }
  return api;
}

}  // namespace scoria
