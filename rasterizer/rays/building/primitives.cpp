#include "rasterizer/rays/building/primitives.hpp"

#include <cmath>
#include <cstring>

namespace scoria::raster {
namespace {

using Matrix = float[3][4];

constexpr float kNotANumber = std::numeric_limits<float>::quiet_NaN();

template <class T>
T read_unaligned(const std::byte* data) {
  T value;
  std::memcpy(&value, data, sizeof value);
  return value;
}

bool is_finite(FloatBlock point) {
  const Block finite = point * 0.0F == FloatBlock{};
  return (finite[0] & finite[1] & finite[2]) != 0;
}

FloatBlock column(const Matrix& matrix, uint32_t i) {
  return FloatBlock{matrix[0][i], matrix[1][i], matrix[2][i]};
}

FloatBlock transformed(const Matrix& matrix, FloatBlock point) {
  return column(matrix, 0) * point[0] + column(matrix, 1) * point[1] +
         column(matrix, 2) * point[2] + column(matrix, 3);
}

// False if there is no inverse.
bool invert(const Matrix& matrix, Matrix& inverse) {
  const auto cofactor = [&](uint32_t row, uint32_t i) {
    const auto at = [&](uint32_t down, uint32_t along) -> double {
      return matrix[(row + down) % 3][(i + along) % 3];
    };
    return at(1, 1) * at(2, 2) - at(1, 2) * at(2, 1);
  };
  double determinant = 0;
  for (uint32_t i = 0; i < 3; ++i) determinant += matrix[0][i] * cofactor(0, i);
  for (uint32_t row = 0; row < 3; ++row) {
    double shift = 0;
    for (uint32_t i = 0; i < 3; ++i) {
      const double element = cofactor(i, row) / determinant;
      inverse[row][i] = static_cast<float>(element);
      shift -= element * matrix[i][3];
    }
    inverse[row][3] = static_cast<float>(shift);
  }
  return is_finite(transformed(inverse, all_four(0)));
}

// Rays go the other way, through the rounded inverse, so the result is a little wider.
Extent transformed(const Matrix& matrix, const Extent& extent) {
  constexpr float kSlack = 0x1p-21F;
  Extent moved = {column(matrix, 3), column(matrix, 3)};
  FloatBlock magnitude = most(moved.low, -moved.low);
  for (uint32_t axis = 0; axis < 3; ++axis) {
    const FloatBlock a = column(matrix, axis) * extent.low[axis];
    const FloatBlock b = column(matrix, axis) * extent.high[axis];
    moved = {moved.low + least(a, b), moved.high + most(a, b)};
    magnitude += most(most(a, b), -least(a, b));
  }
  // Boxes that stand for all of space may overflow.
  const FloatBlock far = all_four(Bounds::kFar);
  return {most(moved.low - magnitude * kSlack, -far), least(moved.high + magnitude * kSlack, far)};
}

uint64_t vertex_of(const Geometry& geometry, uint64_t corner) {
  if (geometry.index_bytes == 0) return corner;
  const std::byte* index = geometry.indices + corner * geometry.index_bytes;
  return geometry.index_bytes == 2 ? read_unaligned<uint16_t>(index)
                                   : read_unaligned<uint32_t>(index);
}

FloatBlock read_vertex(const Geometry& geometry, const Codec& codec, uint64_t vertex) {
  const std::byte* data = geometry.elements + vertex * geometry.stride_bytes;
  if (geometry.vertex_format == VK_FORMAT_R32G32B32_SFLOAT ||
      geometry.vertex_format == VK_FORMAT_R32G32B32A32_SFLOAT) {
    return FloatBlock{read_unaligned<float>(data), read_unaligned<float>(data + 4),
                      read_unaligned<float>(data + 8)};
  }
  if (codec.info->channels[0].size_bits == 64) {
    FloatBlock position = {};
    for (size_t axis = 0; axis < 3 && codec.info->channels[axis].size_bits != 0; ++axis)
      position[axis] = static_cast<float>(read_unaligned<double>(data + axis * sizeof(double)));
    return position;
  }
  Register channels[4];
  codec.gather(*codec.info, data, {}, channels, 1);
  return FloatBlock{channels[0].f[0], channels[1].f[0], channels[2].f[0]};
}

}  // namespace

Primitives::Primitives(const Build& build, Tier tier) : build_(build) {
  if (build.type != PrimitiveType::kTriangles) return;
  for (const Geometry& geometry : build.geometries)
    codecs_.push_back(geometry.count != 0 ? find_codec(geometry.vertex_format, tier) : Codec());
}

PrimitiveName Primitives::name(uint32_t geometry, uint32_t primitive) const {
  return {primitive,
          geometry | (build_.geometries[geometry].is_opaque ? PrimitiveName::kOpaqueBit : 0)};
}

const Geometry* Primitives::geometry_of(PrimitiveName name) const {
  if (name.geometry() >= build_.geometries.size()) return nullptr;
  const Geometry& geometry = build_.geometries[name.geometry()];
  const bool has_data =
      geometry.elements != nullptr && (geometry.index_bytes == 0 || geometry.indices != nullptr);
  return has_data && name.primitive < geometry.count ? &geometry : nullptr;
}

Extent Primitives::Corners::extent() const {
  if (!is_finite((corner[0] - corner[0]) + (corner[1] - corner[1]) + (corner[2] - corner[2])))
    return {};
  return {least(least(corner[0], corner[1]), corner[2]),
          most(most(corner[0], corner[1]), corner[2])};
}

Primitives::Corners Primitives::read_triangle(PrimitiveName name) const {
  const Geometry* geometry = geometry_of(name);
  Corners corners = {{all_four(kNotANumber)}};
  for (uint32_t i = 0; geometry != nullptr && i < 3; ++i) {
    const uint64_t vertex = vertex_of(*geometry, uint64_t{name.primitive} * 3 + i);
    corners.corner[i] = read_vertex(*geometry, codecs_[name.geometry()], vertex);
    if (geometry->transform == nullptr) continue;
    corners.corner[i] = transformed(
        read_unaligned<VkTransformMatrixKHR>(geometry->transform).matrix, corners.corner[i]);
  }
  return corners;
}

Extent Primitives::read_box(PrimitiveName name) const {
  const Geometry* geometry = geometry_of(name);
  if (geometry == nullptr) return {};
  const Extent given = Extent::of(
      read_unaligned<Bounds>(geometry->elements + name.primitive * geometry->stride_bytes));
  if (given.is_empty()) return {};
  const FloatBlock far = all_four(Bounds::kFar);
  return {least(most(given.low, -far), far), most(least(given.high, far), -far)};
}

Extent Primitives::read_instance(PrimitiveName name) const {
  Instance& record = build_.target->instances()[name.primitive];
  record = {};
  const Geometry* geometry = geometry_of(name);
  if (geometry == nullptr) return {};
  const std::byte* data = geometry->elements + name.primitive * geometry->stride_bytes;
  if (geometry->holds_pointers) data = read_unaligned<const std::byte*>(data);
  if (data == nullptr) return {};

  const auto given = read_unaligned<VkAccelerationStructureInstanceKHR>(data);
  record = {.reference = given.accelerationStructureReference,
            .custom_index = given.instanceCustomIndex,
            .mask = given.mask,
            .record_offset = given.instanceShaderBindingTableRecordOffset,
            .flags = given.flags};
  std::memcpy(record.transforms.object_to_world, given.transform.matrix, sizeof(Matrix));
  const Structure* structure = build_.find_structure(record.reference);
  if (structure == nullptr || structure->primitive_count == 0 ||
      Extent::of(structure->bounds).is_empty() ||
      !invert(given.transform.matrix, record.transforms.world_to_object)) {
    return {};
  }
  record.structure = structure;
  return transformed(given.transform.matrix, Extent::of(structure->bounds));
}

Extent Primitives::read(PrimitiveName name) const {
  return build_.type == PrimitiveType::kTriangles ? read_triangle(name).extent()
         : build_.type == PrimitiveType::kBoxes   ? read_box(name)
                                                  : read_instance(name);
}

Extent Primitives::write_triangles(TriangleLeaf leaf) const {
  Extent whole;
  for (uint32_t i = 0; i < leaf.count; ++i) {
    Corners corners = read_triangle(leaf.name(i));
    const Extent extent = corners.extent();
    if (extent.is_empty()) corners.corner[0] = all_four(kNotANumber);
    whole.add(extent);
    for (uint32_t corner = 0; corner < 3; ++corner) {
      for (uint32_t axis = 0; axis < 3; ++axis)
        leaf.coordinates(corner, axis)[i] = corners.corner[corner][axis];
    }
  }
  return whole;
}

}  // namespace scoria::raster
