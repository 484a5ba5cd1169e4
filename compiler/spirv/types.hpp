// SPIR-V types: how they flatten into scalars, and how they lie in memory.
#pragma once

#include <functional>
#include <unordered_map>
#include <vector>

#include "compiler/ir/ops.hpp"
#include "compiler/spirv/module.hpp"

namespace scoria::compiler::spirv {

// A struct member's decorations, which reach through arrays to its matrices and their columns.
struct MatrixLayout {
  uint32_t stride = 0;  // Zero for a packed matrix, and for anything but a matrix.
  bool row_major = false;
};

struct Type;

struct Member {
  const Type* type = nullptr;
  uint64_t first_scalar = 0;
  uint32_t offset_bytes = 0;
  MatrixLayout matrix;
};

struct Type {
  enum class Kind : uint8_t {
    kVoid,
    kScalar,
    kVector,
    kMatrix,
    kArray,
    kStruct,
    kPointer,                // Three scalars; see Pointer.
    kImage,                  // The address of its descriptor.
    kSampler,                // Likewise.
    kSampledImage,           // Both addresses.
    kAccelerationStructure,  // Its own address.
    kRayQuery,               // The words of a RayQuery.
  };

  Id id = 0;
  Kind kind = Kind::kVoid;
  uint64_t scalar_count = 0;  // Saturates far above any limit, as does size_bytes.

  // Of a scalar, or of the components of a vector or matrix.
  ir::Type scalar = ir::Type::kVoid;
  bool is_half = false;
  bool is_signed = false;
  bool is_cooperative = false;  // A matrix, of which each invocation has a column, as a vector.

  const Type* element = nullptr;  // Component, column, array element, or a sampled image's image.
  uint32_t length = 0;            // Zero for a runtime array.
  std::vector<Member> members;
  bool is_block = false;

  // Types without layout decorations, which only workgroup memory has, are tightly packed.
  uint64_t size_bytes = 0;
  uint32_t alignment = 1;
  uint32_t array_stride = 0;  // As decorated, on an array or a pointer.

  uint32_t storage = 0;  // A pointer's spv::StorageClass.
  Id pointee = 0;

  uint32_t dim = 0;     // An image's spv::Dim.
  uint32_t format = 0;  // An image's spv::ImageFormat.
  bool is_arrayed = false;
  bool has_wide_texels = false;

  bool has_elements() const { return kind >= Kind::kVector && kind <= Kind::kArray; }
  const Type& without_arrays() const {
    return kind == Kind::kArray ? element->without_arrays() : *this;
  }
  uint64_t element_stride_bytes(MatrixLayout layout) const;
};

// Reads types when they are first needed, so that other entry points may use unsupported ones.
class Types {
 public:
  Types(const Module& module, WorkBudget& budget, std::function<uint64_t(Id)> constant_integer);

  const Type& operator[](Id id);
  const Type& pointee(const Type& pointer);
  const std::vector<ir::Type>& flatten(const Type& type);

 private:
  Type read(const Instruction& instruction);
  Type read_sequence(const Instruction& instruction);
  Type read_cooperative_matrix(const Instruction& instruction);
  Type read_struct(const Instruction& instruction);

  const Module& module_;
  WorkBudget& budget_;
  std::function<uint64_t(Id)> constant_integer_;
  std::unordered_map<Id, Type> types_;
  std::unordered_map<Id, uint32_t> heights_;
  std::unordered_map<Id, std::vector<ir::Type>> flattened_;
  uint32_t depth_ = 0;
};

}  // namespace scoria::compiler::spirv
