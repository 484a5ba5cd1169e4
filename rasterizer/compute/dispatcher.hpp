// Runs compute workgroups on the pool.
#pragma once

#include <array>
#include <cstdint>
#include <memory>

#include "common/abi/descriptor.hpp"
#include "common/abi/stage_binary.hpp"
#include "rasterizer/engine.hpp"

namespace scoria::raster {

// One for each queue; it keeps the workers' shared and scratch memory between dispatches.
class Dispatcher {
 public:
  explicit Dispatcher(Engine engine);
  ~Dispatcher();

  // Returns when all workgroups have finished.
  void dispatch(const StageProgram& program, const StageResources& resources,
                std::array<uint32_t, 3> first_group, std::array<uint32_t, 3> group_count);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace scoria::raster
