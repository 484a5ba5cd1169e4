// Chains of dispatches, and the data of each kind of compute work. No run changes its own input, so
// every run makes the same output.
#pragma once

#include "bench/scenes/assets.hpp"

namespace scoria::bench {

inline uint32_t groups_for(uint32_t items, uint32_t group_size) {
  return (items + group_size - 1) / group_size;
}

Buffer make_words(Device& device, uint32_t count);
Buffer random_floats(Device& device, uint32_t count, uint64_t seed);

// One dispatch of a chain, in which each reads what the one before it wrote.
struct Step {
  Pipeline pipeline;
  glm::uvec2 constants;
  glm::uvec2 groups;
};

Step make_step(Device& device, const char* shader, const std::vector<Buffer>& buffers,
               glm::uvec2 constants, glm::uvec2 groups);
std::function<void()> chain(Device& device, const std::vector<Step>& steps);

// Each runs any shader that has the bindings of its scene in compute.cpp.
Workload matmul_with(const char* shader, uint32_t tile, Device& device, Size size);
Workload nbody_with(const char* shader, Device& device, Size size);
Workload prefix_sum_with(const char* shader, Device& device, Size size);
Workload stencil_with(const char* shader, Device& device, Size size);
Workload histogram_with(const char* shader, uint32_t pixels_in_group, Device& device, Size size);
Workload filter_with(const char* shader, uint32_t group_side, Device& device, Size size);
Workload reduction_with(const char* shader, Device& device, Size size);

}  // namespace scoria::bench
