// The objects that a pool has handed out, and takes with it.
#pragma once

#include <span>
#include <utility>

#include "icd/host_allocator.hpp"

namespace scoria::icd {

// T has a member `size_t index_in_pool`.
template <class T>
class ChildList {
 public:
  explicit ChildList(const HostAllocator& allocator) : children_(allocator) {}
  ~ChildList() { clear(); }

  // Fills `handles` from create(i). If one fails, none is left and all are null.
  template <class Handle, class Create>
  void create_all(std::span<Handle> handles, Create create) {
    std::ranges::fill(handles, Handle{});
    try {
      for (size_t i = 0; i < handles.size(); ++i) {
        typename T::Owner child(create(i));
        child->index_in_pool = children_.size();
        children_.push_back(child.get());
        handles[i] = child.release()->handle();
      }
    } catch (...) {
      for (Handle& handle : handles) destroy(T::from(std::exchange(handle, Handle{})));
      throw;
    }
  }

  void destroy(T* child) {
    if (child == nullptr) return;
    children_.back()->index_in_pool = child->index_in_pool;
    children_[child->index_in_pool] = children_.back();
    children_.pop_back();
    T::destroy(child->handle());
  }

  void clear() {
    while (!children_.empty()) destroy(children_.back());
  }

  std::span<T* const> all() const { return children_; }

 private:
  HostVector<T*> children_;
};

}  // namespace scoria::icd
