// What a device keeps in order to turn SPIR-V into code.
#pragma once

#include <memory>

namespace scoria::icd {

class Device;

// The disk cache, the live stages and validation caches, the work in flight, and the statistics.
class ShaderServices {
 public:
  explicit ShaderServices(Device& device);
  ~ShaderServices();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace scoria::icd
