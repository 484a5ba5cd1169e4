// Builds and updates acceleration structures. The hits do not depend on the number of threads.
#pragma once

#include <vulkan/vulkan_core.h>

#include <functional>
#include <span>
#include <vector>

#include "rasterizer/engine.hpp"
#include "rasterizer/rays/structure.hpp"

namespace scoria::raster {

// One geometry, with its range applied.
struct Geometry {
  uint32_t count = 0;
  bool is_opaque = false;
  const std::byte* elements = nullptr;  // Vertices, boxes, instances, or pointers to instances.
  uint64_t stride_bytes = 0;
  bool holds_pointers = false;

  VkFormat vertex_format = VK_FORMAT_UNDEFINED;
  const std::byte* indices = nullptr;
  uint32_t index_bytes = 0;  // Zero without indices.
  const std::byte* transform = nullptr;
};

// What an instance's reference names; null if nothing.
using FindStructure = std::function<const Structure*(uint64_t reference)>;

struct Build {
  PrimitiveType type = PrimitiveType::kTriangles;
  std::vector<Geometry> geometries;
  Structure* target = nullptr;
  const Structure* updated = nullptr;  // If not null, its tree is kept, and only boxes change.
  std::byte* scratch = nullptr;
  FindStructure find_structure;

  uint64_t primitive_count() const;
};

// Each holds for any primitives up to this many.
uint64_t structure_bytes(PrimitiveType type, uint64_t primitives);
uint64_t scratch_bytes(uint64_t primitives);

void build_structures(Engine engine, std::span<const Build> builds);

}  // namespace scoria::raster
