// What a device keeps in order to turn SPIR-V into code.
#pragma once

#include <memory>

namespace scoria::icd {

class Device;

// The disk cache, the live stages and validation caches, and the work in flight.
class ShaderServices {
 public:
  explicit ShaderServices(Device& device);
  ~ShaderServices();

  // For each submission, so that a process which is killed later has noted most of its uses.
  void tend_disk_cache() const;

  // In shader_state.hpp, so that the rest of the driver need not see the caches.
  struct State;
  State* operator->() const { return state_.get(); }

 private:
  std::unique_ptr<State> state_;
};

}  // namespace scoria::icd
