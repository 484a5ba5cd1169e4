#include "compiler/spirv/types.hpp"

#include <algorithm>

#include "common/abi/matrices.hpp"
#include "common/abi/rays.hpp"
#include "common/arithmetic.hpp"

namespace scoria::compiler::spirv {
namespace {

using Kind = Type::Kind;

constexpr const char* kTooDeep = "types are nested too deeply";

// The product of a saturated number and a 32-bit one cannot wrap.
uint64_t saturate(uint64_t value) { return std::min<uint64_t>(value, ~0U); }

Type scalar_type(ir::Type scalar) {
  const uint32_t bytes = scalar == ir::Type::kBool ? 4 : ir::byte_width(scalar);
  return {.kind = Kind::kScalar,
          .scalar_count = 1,
          .scalar = scalar,
          .size_bytes = bytes,
          .alignment = bytes};
}

Type read_number(const Instruction& instruction) {
  const uint32_t bits = instruction[0];
  const bool is_integer = instruction.op == spv::OpTypeInt;
  require(bits == 16 || bits == 32 || bits == 64 || (is_integer && bits == 8),
          "a number type has an unsupported width");
  require(is_integer || instruction.size() == 1, "a float type has an unsupported encoding");
  if (!is_integer && bits != 16) return scalar_type(bits == 32 ? ir::Type::kF32 : ir::Type::kF64);
  Type type = scalar_type(ir::integer_type(bits));
  type.is_half = !is_integer;
  type.is_signed = is_integer && instruction[1] != 0;
  return type;
}

uint64_t size_with_layout(const Type& type, MatrixLayout layout) {
  if (layout.stride == 0 || type.array_stride != 0) return type.size_bytes;
  if (type.kind == Kind::kArray) {
    return saturate(size_with_layout(*type.element, layout) * type.length);
  }
  return saturate(uint64_t{layout.stride} *
                  (layout.row_major ? type.element->length : type.length));
}

}  // namespace

uint64_t Type::element_stride_bytes(MatrixLayout layout) const {
  if (kind == Kind::kArray) {
    return array_stride != 0 ? array_stride : size_with_layout(*element, layout);
  }
  if (kind == Kind::kVector) return layout.row_major ? layout.stride : element->size_bytes;
  if (layout.row_major) return element->element->size_bytes;
  return layout.stride != 0 ? layout.stride : element->size_bytes;
}

Types::Types(const Module& module, WorkBudget& budget, std::function<uint64_t(Id)> constant_integer)
    : module_(module), budget_(budget), constant_integer_(std::move(constant_integer)) {}

const Type& Types::operator[](Id id) {
  if (const auto found = types_.find(id); found != types_.end()) return found->second;
  const DepthGuard guard(depth_, kMaxTypeNesting, kTooDeep);
  budget_.spend(8);
  Type type = read(module_.definition(id));
  type.id = id;
  type.array_stride = module_.decoration(id, spv::DecorationArrayStride).value_or(0);
  if (type.has_elements()) type.size_bytes = saturate(type.element_stride_bytes({}) * type.length);

  // A type may be built on ones that were read before, so the recursion's depth is not its own.
  uint32_t height = type.element != nullptr ? heights_[type.element->id] : 0;
  for (const Member& member : type.members) height = std::max(height, heights_[member.type->id]);
  require(height < kMaxTypeNesting, kTooDeep);
  heights_[id] = height + 1;
  return types_.emplace(id, std::move(type)).first->second;
}

const Type& Types::pointee(const Type& pointer) {
  require(pointer.kind == Kind::kPointer, "an operand is not a pointer");
  return (*this)[pointer.pointee];
}

Type Types::read(const Instruction& instruction) {
  switch (instruction.op) {
    case spv::OpTypeVoid: return {};
    case spv::OpTypeBool: return scalar_type(ir::Type::kBool);
    case spv::OpTypeInt:
    case spv::OpTypeFloat: return read_number(instruction);
    case spv::OpTypeVector:
    case spv::OpTypeMatrix:
    case spv::OpTypeArray:
    case spv::OpTypeRuntimeArray: return read_sequence(instruction);
    case spv::OpTypeCooperativeMatrixKHR: return read_cooperative_matrix(instruction);
    case spv::OpTypeStruct: return read_struct(instruction);
    case spv::OpTypePointer:
      return {.kind = Kind::kPointer,
              .scalar_count = 3,
              .size_bytes = 8,
              .alignment = 8,
              .storage = instruction[0],
              .pointee = instruction[1]};
    case spv::OpTypeImage:
      return {.kind = Kind::kImage,
              .scalar_count = 1,
              .dim = instruction[1],
              .format = instruction[6],
              .is_arrayed = instruction[3] != 0,
              .has_wide_texels = (*this)[instruction[0]].scalar == ir::Type::kI64};
    case spv::OpTypeSampler: return {.kind = Kind::kSampler, .scalar_count = 1};
    case spv::OpTypeAccelerationStructureKHR:
      return {.kind = Kind::kAccelerationStructure, .scalar_count = 1};
    case spv::OpTypeRayQueryKHR:
      return {.kind = Kind::kRayQuery, .scalar_count = kRegistersIn<RayQuery>};
    case spv::OpTypeSampledImage: {
      const Type& image = (*this)[instruction[0]];
      require(image.kind == Kind::kImage, "a sampled image type has no image type");
      return {.kind = Kind::kSampledImage, .scalar_count = 2, .element = &image};
    }
    default: reject("the id " + std::to_string(instruction.result) + " is not a supported type");
  }
}

Type Types::read_sequence(const Instruction& instruction) {
  const Type& element = (*this)[instruction[0]];
  Type type{.kind = Kind::kArray, .element = &element, .alignment = element.alignment};
  if (instruction.op == spv::OpTypeArray) {
    const uint64_t length = constant_integer_(instruction[1]);
    require(length >= 1 && length <= INT32_MAX, "an array's length is out of range");
    type.length = static_cast<uint32_t>(length);
  } else if (instruction.op != spv::OpTypeRuntimeArray) {
    const bool is_vector = instruction.op == spv::OpTypeVector;
    type.kind = is_vector ? Kind::kVector : Kind::kMatrix;
    type.length = instruction[1];
    require(element.kind == (is_vector ? Kind::kScalar : Kind::kVector) && type.length >= 2 &&
                type.length <= 4,
            "a vector or matrix type is malformed");
    type.scalar = element.scalar;
    type.is_half = element.is_half;
    type.is_signed = element.is_signed;
  }
  type.scalar_count = saturate(element.scalar_count * type.length);
  return type;
}

Type Types::read_cooperative_matrix(const Instruction& instruction) {
  const Type& element = (*this)[instruction[0]];
  require(element.kind == Kind::kScalar && element.scalar != ir::Type::kBool &&
              element.size_bytes <= sizeof(uint32_t),
          "a cooperative matrix has an unsupported component type");
  require(constant_integer_(instruction[1]) == spv::ScopeSubgroup &&
              constant_integer_(instruction[2]) == kMatrixSize &&
              constant_integer_(instruction[3]) == kMatrixSize,
          "a cooperative matrix is not 16 by 16, or not a subgroup's");
  Type type = element;
  type.kind = Kind::kVector;
  type.is_cooperative = true;
  type.element = &element;
  type.scalar_count = type.length = kMatrixSize;
  return type;
}

Type Types::read_struct(const Instruction& instruction) {
  const Id id = instruction.result;
  Type type{.kind = Kind::kStruct};
  type.is_block = module_.decoration(id, spv::DecorationBlock).has_value() ||
                  module_.decoration(id, spv::DecorationBufferBlock).has_value();
  budget_.spend(instruction.size() * 4);
  for (uint32_t i = 0; i < instruction.size(); ++i) {
    Member member{.type = &(*this)[instruction[i]], .first_scalar = type.scalar_count};
    const uint64_t packed = saturate(align_up(type.size_bytes, member.type->alignment));
    member.offset_bytes = module_.decoration(id, spv::DecorationOffset, i).value_or(packed);
    if (member.type->without_arrays().kind == Kind::kMatrix) {
      member.matrix.stride = module_.decoration(id, spv::DecorationMatrixStride, i).value_or(0);
      member.matrix.row_major = member.matrix.stride != 0 &&
                                module_.decoration(id, spv::DecorationRowMajor, i).has_value();
    }
    const uint64_t end = member.offset_bytes + size_with_layout(*member.type, member.matrix);
    type.size_bytes = std::max(type.size_bytes, end);
    type.alignment = std::max(type.alignment, member.type->alignment);
    type.scalar_count = saturate(type.scalar_count + member.type->scalar_count);
    type.members.push_back(member);
  }
  type.size_bytes = saturate(align_up(type.size_bytes, type.alignment));
  return type;
}

const std::vector<ir::Type>& Types::flatten(const Type& type) {
  if (const auto found = flattened_.find(type.id); found != flattened_.end()) return found->second;
  require(type.scalar_count <= kMaxValueScalars, "a value is too large");
  budget_.spend(type.scalar_count / 16);
  std::vector<ir::Type> scalars;
  const auto append = [&](const std::vector<ir::Type>& part) {
    scalars.insert(scalars.end(), part.begin(), part.end());
  };
  if (type.kind == Kind::kScalar) {
    scalars = {type.scalar};
  } else if (type.kind == Kind::kPointer) {
    scalars = {ir::Type::kI64, ir::Type::kI32, ir::Type::kI32};
  } else if (type.kind == Kind::kStruct) {
    for (const Member& member : type.members) append(flatten(*member.type));
  } else if (type.has_elements()) {
    while (scalars.size() < type.scalar_count) append(flatten(*type.element));
  } else {
    scalars.assign(type.scalar_count,
                   type.kind == Kind::kRayQuery ? ir::Type::kI32 : ir::Type::kI64);
  }
  return flattened_.emplace(type.id, std::move(scalars)).first->second;
}

}  // namespace scoria::compiler::spirv
