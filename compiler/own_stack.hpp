// The compiler and its libraries recurse as deeply as a shader nests, and a program may call the
// driver on a thread or a fiber with very little stack.
#pragma once

#include <exception>
#include <optional>

#include "common/system/thread.hpp"
#include "compiler/rejection.hpp"

namespace scoria::compiler {

// Only the pages that are used take memory.
inline constexpr size_t kStackForAnyShader = size_t{kMaxNesting} * 8192;

// Does the work on a thread with a large stack, and waits for it. Switching stacks would be
// cheaper, but sanitizers, Valgrind and language runtimes take that badly.
template <class Work>
auto on_own_stack(Work work) {
  std::optional<decltype(work())> result;
  std::exception_ptr failure;
  const auto attempt = [&] {
    try {
      result.emplace(work());
    } catch (...) {
      failure = std::current_exception();
    }
  };
  const auto ran_on_thread = [&](size_t stack_bytes) {
    try {
      const Thread thread("scoria-compile", attempt, stack_bytes);
      return true;
    } catch (const std::bad_alloc&) {
      return false;
    }
  };
  // A process may be short of address space or of threads, and few shaders need much stack.
  if (!ran_on_thread(kStackForAnyShader) && !ran_on_thread(Thread::kStackForShaders)) attempt();
  if (failure) std::rethrow_exception(failure);
  return std::move(*result);
}

}  // namespace scoria::compiler
