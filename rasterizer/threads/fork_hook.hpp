// A forked child has copies of the driver's objects, but none of their threads.
#pragma once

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

// Makes an object anew and leaks the old one, which a thread of the parent may have had locked or
// half changed, and whose destructor would wait for that thread.
template <class T>
void abandon(T& object) {
  std::construct_at(&object);
}

}  // namespace scoria::raster
