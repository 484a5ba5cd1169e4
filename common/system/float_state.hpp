// Results must not depend on the caller's floating-point state, nor change it.
#pragma once

#include <xmmintrin.h>

namespace scoria {

// Sets rounding to nearest with exceptions masked, until the end of the scope.
class FloatStateScope {
 public:
  enum class Denormals : unsigned { kKeep = 0x1f80, kFlush = 0x9fc0 };

  explicit FloatStateScope(Denormals denormals) : saved_(_mm_getcsr()) {
    _mm_setcsr(static_cast<unsigned>(denormals));
  }
  ~FloatStateScope() { _mm_setcsr(saved_); }
  FloatStateScope(const FloatStateScope&) = delete;
  FloatStateScope& operator=(const FloatStateScope&) = delete;

 private:
  unsigned saved_;
};

}  // namespace scoria
