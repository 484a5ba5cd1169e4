#include "rasterizer/threads/fork_hook.hpp"

#include <pthread.h>

#include <cstdlib>
#include <cstring>
#include <mutex>
#include <utility>

namespace scoria::raster {
namespace {

std::mutex mutex;
std::list<std::function<void()>> hooks;

void run_hooks() {
  for (const auto& hook : hooks) hook();
  mutex.unlock();
}

}  // namespace

ForkHook::ForkHook(std::function<void()> in_child) {
  static std::once_flag once;
  std::call_once(once,
                 [] { pthread_atfork([] { mutex.lock(); }, [] { mutex.unlock(); }, run_hooks); });
  const std::lock_guard lock(mutex);
  entry_ = hooks.insert(hooks.end(), std::move(in_child));
}

void keep_reachable(const void* bytes, size_t size) {
  static void* volatile latest_copy = nullptr;
  auto* copy = static_cast<void**>(std::malloc(sizeof(void*) + size));
  if (copy == nullptr) return;
  copy[0] = latest_copy;
  std::memcpy(copy + 1, bytes, size);
  latest_copy = copy;
}

ForkHook::~ForkHook() {
  const std::lock_guard lock(mutex);
  hooks.erase(entry_);
}

}  // namespace scoria::raster
