// Results must not depend on the caller's floating-point state, nor change it.
#pragma once

#include "common/system/processor.hpp"

namespace scoria {

// Sets rounding to nearest with exceptions masked, until the end of the scope.
class FloatStateScope {
 public:
  enum class Denormals : FloatState { kKeep = kKeepsDenormals, kFlush = kFlushesDenormals };

  explicit FloatStateScope(Denormals denormals) : saved_(float_state()) {
    set_float_state(static_cast<FloatState>(denormals));
  }
  ~FloatStateScope() { set_float_state(saved_); }
  FloatStateScope(const FloatStateScope&) = delete;
  FloatStateScope& operator=(const FloatStateScope&) = delete;

 private:
  FloatState saved_;
};

}  // namespace scoria
