// Loads and stores.

#include "common/limits.hpp"
#include "compiler/spirv/interface.hpp"
#include "compiler/spirv/large_values.hpp"

namespace scoria::compiler::spirv {
namespace {

using Kind = Type::Kind;

using ir::Op;

// Neighbouring scalars that one Load or Store moves, or one pointer.
struct Run {
  const Type* type;
  uint32_t count;
  uint64_t offset_bytes;

  ir::Type stored_type() const {
    if (type->kind == Kind::kPointer) return ir::Type::kI64;
    return type->scalar == ir::Type::kBool ? ir::Type::kI32 : type->scalar;
  }
};

class RunFinder {
 public:
  RunFinder(Context& context, const Pointer& pointer) : context_(context) {
    require(pointer.pointee->scalar_count <= kMaxValueScalars, "a value is too large");
    add(*pointer.pointee, pointer.facts.matrix, 0);
  }
  std::vector<Run> runs;

 private:
  void add(const Type& type, MatrixLayout layout, uint64_t offset) {
    context_.builder.budget().spend(1);
    if (type.scalar_count == 0) return;
    if (type.kind == Kind::kStruct) {
      for (const Member& member : type.members) {
        add(*member.type, member.matrix, offset + member.offset_bytes);
      }
    } else if (type.has_elements()) {
      const uint64_t stride = type.element_stride_bytes(layout);
      for (uint32_t i = 0; i < type.length; ++i) add(*type.element, layout, offset + i * stride);
    } else if (extends_last_run(type, offset)) {
      ++runs.back().count;
    } else {
      require(type.kind <= Kind::kPointer, "an image or a sampler lies in a buffer");
      runs.push_back({&type, 1, offset});
    }
  }

  bool extends_last_run(const Type& type, uint64_t offset) const {
    if (runs.empty() || type.kind != Kind::kScalar) return false;
    const Run& last = runs.back();
    return last.type == &type && last.count < ir::kMaxRunLength &&
           last.offset_bytes + last.count * type.size_bytes == offset;
  }

  Context& context_;
};

Scalars load_run(Context& context, const Pointer& pointer, const Run& run) {
  const Scalar offset = pointer.offset + run.offset_bytes;
  const bool is_known_push_constant =
      pointer.base.node->op == Op::kPushConstants && offset.node->is_constant() &&
      offset.node->immediate + run.count * run.type->size_bytes <= kMaxPushConstantBytes;
  const ir::Operation load{
      .op = Op::kLoad,
      .type = run.stored_type(),
      .count = static_cast<uint8_t>(run.count),
      .space = is_known_push_constant ? ir::Space::kInvariant : pointer.space()};
  const Scalar limit = is_known_push_constant ? context.word(ir::kUnbounded) : pointer.limit;
  Scalars values = context.emit_several(load, {pointer.base, offset, limit});
  if (run.type->kind == Kind::kPointer) {
    values.append({context.word(0), context.word(ir::kUnbounded)});
  } else if (run.type->scalar == ir::Type::kBool) {
    for (Scalar& value : values) value = ~equal(value, 0);
  }
  return values;
}

void store_in_memory(Context& context, const Pointer& pointer, const Scalars& scalars) {
  size_t next = 0;
  for (const Run& run : RunFinder(context, pointer).runs) {
    Scalars operands{pointer.base, pointer.offset + run.offset_bytes, pointer.limit};
    if (run.type->kind == Kind::kPointer) {
      operands.push_back(Pointer{scalars[next], scalars[next + 1]}.address());
    } else {
      for (const Scalar value : scalars.slice(next, run.count)) {
        const bool is_bool = value.type() == ir::Type::kBool;
        operands.push_back(is_bool ? select(value, context.word(1), context.word(0)) : value);
      }
    }
    next += run.count * run.type->scalar_count;
    context.emit({.op = Op::kStore, .space = pointer.space()}, operands);
  }
}

// A combined image and sampler has both in one descriptor.
Scalars load_handles(Context& context, const Pointer& pointer) {
  const Type& handle = pointer.pointee->without_arrays();
  require(handle.kind >= Kind::kImage && handle.kind <= Kind::kAccelerationStructure,
          "a uniform constant is not an image, a sampler or an acceleration structure");
  Scalars addresses;
  const size_t count = context.types.flatten(*pointer.pointee).size();
  for (size_t i = 0; i < count; ++i) {
    Pointer element = pointer;
    skip_descriptors(context, element, context.word(i / handle.scalar_count));
    const ir::Space space =
        element.offset.node->is_constant(0) ? ir::Space::kInvariant : ir::Space::kDriver;
    addresses.push_back(handle.kind == Kind::kAccelerationStructure
                            ? context.field(element.address(), offsetof(Descriptor, structure),
                                            ir::Type::kI64, space)
                            : element.address());
  }
  return addresses;
}

}  // namespace

Scalars load(Context& context, const Pointer& pointer) {
  if (pointer.is_in_interface()) return context.interface->load(pointer);
  if (pointer.is_in_variable()) {
    return context.load_variable(pointer.variable(), pointer.offset, *pointer.pointee);
  }
  if (pointer.storage == spv::StorageClassUniformConstant) return load_handles(context, pointer);
  Scalars scalars;
  for (const Run& run : RunFinder(context, pointer).runs) {
    scalars.append(load_run(context, pointer, run));
  }
  return scalars;
}

void store(Context& context, const Pointer& pointer, const Scalars& scalars) {
  context.check_fit(*pointer.pointee, scalars);
  if (pointer.is_in_interface()) {
    context.interface->store(pointer, scalars);
  } else if (pointer.is_in_variable()) {
    context.store_variable(pointer.variable(), pointer.offset, scalars);
  } else {
    store_in_memory(context, pointer, scalars);
  }
}

bool translate_access(Context& context, const Instruction& instruction) {
  const auto pointer = [&](size_t operand) { return pointer_of(context, instruction[operand]); };
  if (instruction.op == spv::OpLoad) {
    define_by_load(context, instruction, pointer(0));
  } else if (instruction.op == spv::OpStore) {
    assign(context, instruction[0], instruction[1]);
  } else if (instruction.op == spv::OpCopyMemory) {
    const Pointer target = pointer(0);
    copy(context, target, pointer(1));

  } else {
    return false;
  }
  return true;
}

}  // namespace scoria::compiler::spirv
