// Reads the application's primitives, and writes a structure's records of them.
//
// A primitive that is inactive, or has a coordinate that is not finite, keeps its record and has an
// empty box. So no input needs an error, and an update may bring it back.
#pragma once

#include "rasterizer/rays/building/build.hpp"
#include "rasterizer/rays/building/extent.hpp"
#include "rasterizer/texels/codec.hpp"

namespace scoria::raster {

class Primitives {
 public:
  Primitives(const Build& build, Tier tier);

  PrimitiveName name(uint32_t geometry, uint32_t primitive) const;
  // For an instance, this writes its record too.
  Extent read(PrimitiveName name) const;
  // Fills in the coordinates of a leaf that has its names.
  Extent write_triangles(TriangleLeaf leaf) const;

 private:
  struct Corners {
    FloatBlock corner[3];

    Extent extent() const;
  };

  // Null if there is no such primitive, as in an update that differs from its build.
  const Geometry* geometry_of(PrimitiveName name) const;
  Corners read_triangle(PrimitiveName name) const;
  Extent read_box(PrimitiveName name) const;
  Extent read_instance(PrimitiveName name) const;

  const Build& build_;
  std::vector<Codec> codecs_;  // By geometry.
};

}  // namespace scoria::raster
