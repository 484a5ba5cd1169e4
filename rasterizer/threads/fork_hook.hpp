// A forked child has copies of the driver's objects, but none of their threads.
#pragma once

#include <cstddef>
#include <functional>
#include <list>
#include <memory>

namespace scoria::raster {

// For as long as it lives, each fork calls `in_child` in the child, which then has one thread.
class ForkHook {
 public:
  explicit ForkHook(std::function<void()> in_child);
  ~ForkHook();
  ForkHook(const ForkHook&) = delete;
  ForkHook& operator=(const ForkHook&) = delete;

 private:
  std::list<std::function<void()>>::iterator entry_;
};

// Keeps a copy of the bytes, so that leak checkers can reach what they point to.
void keep_reachable(const void* bytes, size_t size);

// For `in_child`. Makes an object anew without destroying the old one, which a thread of the parent
// may have had locked or half changed, and whose destructor would wait for that thread.
template <class T>
void abandon(T& object) {
  keep_reachable(&object, sizeof object);
  std::construct_at(&object);
}

}  // namespace scoria::raster
