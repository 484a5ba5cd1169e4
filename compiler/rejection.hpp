// How the compiler refuses a shader, and the limits past which it does.
#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>

namespace scoria::compiler {

inline constexpr uint64_t kMaxModuleBytes = uint64_t{64} << 20;
inline constexpr uint32_t kMaxNesting =
    32'768;  // Of control flow, with calls inlined; see own_stack.hpp.
inline constexpr uint32_t kMaxTypeNesting = 32'768;       // Also of constant expressions.
inline constexpr uint32_t kMaxValueScalars = 1 << 20;     // In one value or private variable.
inline constexpr uint64_t kMaxStepsPerPass = 48'000'000;  // Bounds both time and memory.
inline constexpr uint32_t kMaxInstructions = 4'000'000;   // After optimisation.
inline constexpr uint64_t kMaxScratchBytes = uint64_t{256} << 20;

class Rejection : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

[[noreturn]] inline void reject(const std::string& cause) { throw Rejection(cause); }

inline void require(bool condition, const char* cause) {
  if (!condition) [[unlikely]] {
    throw Rejection(cause);
  }
}

// Counts the work of a pass, so that no input can make it run long.
class WorkBudget {
 public:
  void spend(uint64_t steps) {
    spent_ += steps;
    require(spent_ <= kMaxStepsPerPass, "the shader is too large once its calls are inlined");
  }

 private:
  uint64_t spent_ = 0;
};

// Counts one level of recursion until the end of the scope.
class DepthGuard {
 public:
  DepthGuard(uint32_t& depth, uint32_t limit, const char* cause) : depth_(depth) {
    require(depth < limit, cause);
    ++depth_;
  }
  ~DepthGuard() { --depth_; }
  DepthGuard(const DepthGuard&) = delete;
  DepthGuard& operator=(const DepthGuard&) = delete;

 private:
  uint32_t& depth_;
};

}  // namespace scoria::compiler
