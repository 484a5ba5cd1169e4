// Vertices and primitives on their way between the optional stages.
#pragma once

#include <cstdint>
#include <vector>

#include "common/abi/shader_abi.hpp"
#include "common/abi/stage_binary.hpp"
#include "rasterizer/binning/arena.hpp"
#include "rasterizer/threads/interruption.hpp"

namespace scoria::raster {

// Only the slots that the stage wrote mean anything.
class VertexValues {
 public:
  // Forgets the contents.
  void resize(uint32_t count) {
    vertices_ = reinterpret_cast<SlotValues*>(memory_.at_least(count * sizeof(SlotValues)));
    count_ = count;
  }
  void truncate(uint32_t count) { count_ = count; }
  uint32_t size() const { return count_; }
  const SlotValues& operator[](uint32_t vertex) const { return vertices_[vertex]; }

  // Stores the lanes of `mask` as consecutive vertices.
  void store(uint32_t first, const SlotSet& slots, const Register* registers, LaneMask mask) {
    slots.for_each([&](uint32_t index) {
      SlotValues* vertex = vertices_ + first;
      for (LaneMask rest = mask; rest != 0; rest &= rest - 1) {
        vertex++->slots[index] = registers[index].u[std::countr_zero(rest)];
      }
    });
  }

 private:
  AlignedBytes memory_;
  SlotValues* vertices_ = nullptr;
  uint32_t count_ = 0;
};

struct Mesh {
  const VertexValues* vertices = nullptr;
  uint32_t corners_each = 0;
  std::vector<uint32_t> corners;
  std::vector<uint32_t> ids;

  uint32_t size() const { return static_cast<uint32_t>(ids.size()); }
  const SlotValues& vertex(uint32_t primitive, uint32_t corner) const {
    return (*vertices)[corners[primitive * corners_each + corner]];
  }
};

constexpr LaneMask first_lanes(uint32_t count) {
  return count >= kLanes ? kAllLanes : (1U << count) - 1;
}

struct GeometryBatch : GraphicsBatch {
  AlignedBytes scratch_memory;
};

inline void run_stage(const StageProgram& program, const StageResources& resources,
                      GeometryBatch& batch) {
  const StageCode& code = program.code();
  batch.scratch = batch.scratch_memory.at_least(code.scratch_bytes);
  call_stage<GraphicsBatch>(code, resources, batch);
  stop_if_interrupted(resources);
}

}  // namespace scoria::raster
