// The format of an acceleration structure: a header, a record for each primitive, and a tree of
// nodes with eight children. Only instances hold addresses, so a structure moves by a plain copy.
#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>

#include "common/abi/rays.hpp"

namespace scoria::raster {

inline constexpr uint32_t kNodeWidth = 8;
// A place in a tree is three bits for each level of nodes, and three for the leaf; see places.hpp.
inline constexpr uint32_t kMaxTreeDepth = 20;
inline constexpr uint32_t kMaxLeafTriangles = 6;
inline constexpr uint32_t kMaxStructurePrimitives = (1U << 29) - 1;

enum class PrimitiveType : uint32_t { kTriangles, kBoxes, kInstances };

// An empty one is inside out, which no ray enters.
struct Bounds {
  static constexpr float kFar = std::numeric_limits<float>::max();

  float low[3] = {kFar, kFar, kFar};
  float high[3] = {-kFar, -kFar, -kFar};
};

// A node's index, or the first of a leaf's records. A leaf of boxes or instances has one.
class Child {
 public:
  Child() = default;
  static Child node(uint32_t index) { return Child(index << 3); }
  static Child leaf(uint32_t first, uint32_t count) { return Child(first << 3 | count); }

  bool exists() const { return bits_ != 0; }  // The root is nobody's child.
  bool is_leaf() const { return count() != 0; }
  uint32_t index() const { return bits_ >> 3; }
  uint32_t count() const { return bits_ & 7; }

 private:
  explicit Child(uint32_t bits) : bits_(bits) {}

  uint32_t bits_;
};

// A ray visits the children in the order of slot ^ octant, where the octant has a bit for each axis
// that the ray goes down. Children get the slots that make this roughly front to back, as in
// Ylitie, Karras and Laine, "Efficient Incoherent Ray Traversal on GPUs Through Compressed Wide
// BVHs" (2017).
struct alignas(32) Node {
  float planes[3][2][kNodeWidth];  // By axis, then low and high.
  Child children[kNodeWidth];
};

// The identity of a triangle or a box.
struct PrimitiveName {
  static constexpr uint32_t kOpaqueBit = 1U << 31;

  uint32_t primitive;
  uint32_t geometry_and_opacity;

  uint32_t geometry() const { return geometry_and_opacity & ~kOpaqueBit; }
  bool is_opaque() const { return (geometry_and_opacity & kOpaqueBit) != 0; }
};

// The triangles of a leaf are rows of `count` words with no padding: nine of coordinates, and two
// of names. So a leaf takes no more than its triangles do, and a row is still one load.
struct TriangleLeaf {
  static constexpr uint32_t kRows = 11;

  float* words;
  size_t count;

  float* coordinates(size_t corner, size_t axis) const {
    return words + (corner * 3 + axis) * count;
  }
  PrimitiveName name(uint32_t index) const { return {names()[index], names()[count + index]}; }
  void set_name(uint32_t index, PrimitiveName name) const {
    names()[index] = name.primitive;
    names()[count + index] = name.geometry_and_opacity;
  }

 private:
  uint32_t* names() const { return reinterpret_cast<uint32_t*>(coordinates(3, 0)); }
};

struct Structure;

struct Instance {
  InstanceTransforms transforms;
  const Structure* structure;  // Null if it is inactive.
  uint64_t reference;          // As the application gave it.
  uint32_t custom_index;
  uint32_t mask;
  uint32_t record_offset;
  uint32_t flags;  // VkGeometryInstanceFlagsKHR.
};

// The header. Memory that is all zeroes is an empty structure.
struct alignas(64) Structure {
  PrimitiveType type;
  uint32_t primitive_count;
  uint32_t node_count;
  uint64_t nodes_offset_bytes;
  Bounds bounds;

  static constexpr uint64_t record_bytes(PrimitiveType type) {
    return type == PrimitiveType::kTriangles ? TriangleLeaf::kRows * sizeof(float)
           : type == PrimitiveType::kBoxes   ? sizeof(PrimitiveName)
                                             : sizeof(Instance);
  }

  uint64_t used_bytes() const {
    return primitive_count == 0 ? sizeof *this : nodes_offset_bytes + node_count * sizeof(Node);
  }
  uint32_t instance_count() const {
    return type == PrimitiveType::kInstances ? primitive_count : 0;
  }

  // The memory is the application's, whatever the header's constness.
  Node* nodes() const { return at<Node>(nodes_offset_bytes); }
  Instance* instances() const { return at<Instance>(sizeof *this); }  // In the order given.
  PrimitiveName* boxes() const { return at<PrimitiveName>(sizeof *this); }
  TriangleLeaf triangles(Child leaf) const {
    return {at<float>(sizeof *this) + size_t{leaf.index()} * TriangleLeaf::kRows, leaf.count()};
  }

 private:
  template <class T>
  T* at(uint64_t offset_bytes) const {
    return reinterpret_cast<T*>(reinterpret_cast<uintptr_t>(this) + offset_bytes);
  }
};

}  // namespace scoria::raster
