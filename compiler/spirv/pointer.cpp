// Variables and access chains.
#include "compiler/spirv/pointer.hpp"

#include <cstddef>

#include "common/abi/shader_abi.hpp"
#include "common/arithmetic.hpp"
#include "compiler/spirv/interface.hpp"
#include "compiler/spirv/large_values.hpp"

namespace scoria::compiler::spirv {
namespace {

using Kind = Type::Kind;
using ir::Op;
using ir::Space;
constexpr ir::Type kI32 = ir::Type::kI32;
constexpr ir::Type kI64 = ir::Type::kI64;

// Marks a pointer to a buffer's descriptor. No buffer is that large.
constexpr uint32_t kAtDescriptor = ir::kUnbounded - 1;

// Declaring a variable's scalars undefined tells the optimiser that they carry nothing in from an
// earlier call. For large arrays that costs more than it saves.
constexpr uint32_t kMaxClearedScalars = 64;

bool is_buffer(uint32_t storage) {
  return storage == spv::StorageClassUniform || storage == spv::StorageClassStorageBuffer;
}

bool is_at_descriptor(const Pointer& pointer) {
  return pointer.storage == spv::StorageClassUniformConstant ||
         (is_buffer(pointer.storage) && pointer.limit.node->is_constant(kAtDescriptor));
}

// Once a pointer names one buffer, it moves from the descriptor to the memory.
void open_buffer(Context& context, Pointer& pointer) {
  if (!is_buffer(pointer.storage) || !is_at_descriptor(pointer)) return;
  if (pointer.pointee->kind == Kind::kArray) return;
  const Space space = pointer.offset.node->is_constant(0) ? Space::kInvariant : Space::kDriver;
  const Scalar descriptor = pointer.address();
  pointer.base = context.field(descriptor, offsetof(BufferDescriptor, address), kI64, space);
  pointer.limit = context.field(descriptor, offsetof(BufferDescriptor, size_bytes), kI32, space);
  pointer.offset = context.word(0);
}

// Blocks all start at zero, since they alias.
uint32_t place_in_shared_memory(Context& context, Id variable, const Type& type) {
  const auto [entry, is_new] = context.shared_offsets.try_emplace(variable);
  if (!is_new) return entry->second;
  uint32_t& total = context.stage.info.shared_bytes;
  const uint32_t alignment = type.size_bytes >= sizeof(Register) ? alignof(Register) : 8;
  entry->second = type.is_block ? 0 : align_up(total, alignment);
  const uint64_t end = entry->second + type.size_bytes;
  require(end <= uint64_t{2} * kMaxSharedMemoryBytes, "the shader has too much workgroup memory");
  total = std::max(total, static_cast<uint32_t>(end));
  return entry->second;
}

// Global variables are made of leaves alone, so that they are valid wherever they are used.
void translate_variable(Context& context, const Instruction& instruction) {
  const Type& pointer_type = context.types[instruction.type];
  const Type& type = context.types.pointee(pointer_type);
  const Id id = instruction.result;
  const Scalar zero = context.word(0);
  require(pointer_type.storage == instruction[0], "a variable and its type differ in storage");
  switch (is_ray_data(instruction[0]) ? uint32_t{spv::StorageClassPrivate} : instruction[0]) {
    case spv::StorageClassFunction:
    case spv::StorageClassPrivate: {
      const uint32_t variable = context.add_variable(type);
      context.define(instruction, {context.constant(kI64, variable), zero, zero});
      if (context.module.is_global(instruction)) return;
      if (instruction.size() > 1) {
        assign(context, id, instruction[1]);
      } else if (type.scalar_count <= kMaxClearedScalars) {
        context.store_variable(variable, zero, context.undefined(type));
      }
      return;
    }
    case spv::StorageClassUniformConstant:
    case spv::StorageClassUniform:
    case spv::StorageClassStorageBuffer: {
      const uint64_t set = context.module.decoration(id, spv::DecorationDescriptorSet).value_or(0);
      const uint64_t binding = context.module.decoration(id, spv::DecorationBinding).value_or(0);
      const Scalar descriptors =
          context.emit({.op = Op::kBinding, .type = kI64, .immediate = set << 32 | binding});
      const bool read_only =
          instruction[0] == spv::StorageClassUniform &&
          !context.module.decoration(type.without_arrays().id, spv::DecorationBufferBlock);
      return context.define(instruction, {descriptors, zero, context.word(kAtDescriptor)},
                            {.read_only = read_only});
    }
    case spv::StorageClassPushConstant:
      return context.define(instruction, {context.emit({.op = Op::kPushConstants, .type = kI64}),
                                          zero, context.word(kMaxPushConstantBytes)});
    case spv::StorageClassWorkgroup: {
      require(has_workgroups(context.stage.kind),
              "only compute, task and mesh shaders have workgroup memory");
      context.stage.zeroes_shared_memory |= instruction.size() > 1;
      const uint32_t offset = place_in_shared_memory(context, id, type);
      return context.define(
          instruction, {context.emit({.op = Op::kSharedMemory, .type = kI64}), context.word(offset),
                        context.word(offset + type.size_bytes)});
    }
    case spv::StorageClassInput:
    case spv::StorageClassOutput:
    case spv::StorageClassShaderRecordBufferKHR:
    case spv::StorageClassTaskPayloadWorkgroupEXT:
      reject("an input or output is not in the entry point's interface");
    default: reject("the storage class " + std::to_string(instruction[0]) + " is not supported");
  }
}

void advance(Pointer& pointer, Scalar index, uint64_t stride_bytes) {
  if (pointer.storage == spv::StorageClassPhysicalStorageBuffer && index.type() == kI64) {
    pointer.base = pointer.base + index * stride_bytes;
  } else {
    pointer.offset = pointer.offset + resize(index, kI32, true) * stride_bytes;
  }
}

void step_to_member(Pointer& pointer, Scalar index) {
  const std::vector<Member>& members = pointer.pointee->members;
  require(index.node->is_constant() && index.node->immediate < members.size(),
          "an access chain names no member of a struct");
  const Member& member = members[index.node->immediate];
  pointer.offset =
      pointer.offset + (pointer.is_in_variable() ? member.first_scalar : member.offset_bytes);
  pointer.facts.matrix = member.matrix;
  pointer.pointee = member.type;
}

void step_to_descriptor(Context& context, Pointer& pointer, Scalar index) {
  uint64_t inner_count = 1;
  for (const Type* inner = pointer.pointee->element; inner->kind == Kind::kArray;
       inner = inner->element) {
    inner_count *= inner->length;
  }
  skip_descriptors(context, pointer, resize(index, kI32, true) * inner_count);
}

void step_to_element(Context& context, Pointer& pointer, Scalar index) {
  const Type& type = *pointer.pointee;
  require(type.has_elements(), "an access chain goes past a scalar");
  // Clamping keeps a wrong index inside the array, and on a scalar of the right type.
  if (pointer.is_in_variable() || pointer.facts.true_pointee != nullptr) {
    // Arrays of vertices are as long as the stage says, whatever their type does.
    const bool is_per_vertex =
        pointer.is_in_variable() && context.interface->is_array_of_vertices(pointer);
    index =
        min(resize(index, kI32, true),
            (is_per_vertex ? context.interface->most_vertices() : std::max(type.length, 1U)) - 1);
  }
  if (pointer.is_in_variable()) {
    if (context.interface->is_array_of_vertices(pointer)) {
      pointer.limit = index;
    } else {
      pointer.offset = pointer.offset + index * type.element->scalar_count;
    }
  } else if (is_at_descriptor(pointer)) {
    step_to_descriptor(context, pointer, index);
  } else {
    advance(pointer, index, type.element_stride_bytes(pointer.facts.matrix));
  }
  pointer.pointee = type.element;
}

uint64_t pointer_stride(Context& context, Id pointer) {
  const Type& type = *context.value(pointer).type;
  return type.array_stride != 0 ? type.array_stride : context.types.pointee(type).size_bytes;
}

void translate_access_chain(Context& context, const Instruction& instruction) {
  Pointer pointer = pointer_of(context, instruction[0]);
  size_t operand = 1;
  if (instruction.op == spv::OpPtrAccessChain || instruction.op == spv::OpInBoundsPtrAccessChain) {
    require(!pointer.is_in_variable(), "a private variable is indexed as if it were in an array");
    advance(pointer, context.scalar(instruction[operand++]),
            pointer_stride(context, instruction[0]));
  }
  for (; operand < instruction.size(); ++operand) {
    step_into(context, pointer, context.scalar(instruction[operand]));
    open_buffer(context, pointer);
    if (pointer.is_in_interface() && pointer.offset.node->is_constant()) {
      pointer.facts.reach_begin = static_cast<uint32_t>(pointer.offset.node->immediate);
      pointer.facts.reach_end = pointer.facts.reach_begin + pointer.pointee->scalar_count;
    }
  }
  const bool is_renamed = pointer.facts.true_pointee != nullptr;
  if (is_renamed) pointer.facts.true_pointee = pointer.pointee;
  require(is_renamed || context.types[instruction.type].storage == pointer.storage,
          "an access chain changes the storage class");
  context.define(instruction, {pointer.base, pointer.offset, pointer.limit}, pointer.facts);
}

Scalar array_length(Context& context, const Instruction& instruction) {
  Pointer pointer = pointer_of(context, instruction[0]);
  step_to_member(pointer, context.word(instruction[1]));
  require(pointer.pointee->kind == Kind::kArray, "the length of something else than an array");
  const Scalar bytes = max(pointer.limit, pointer.offset) - pointer.offset;
  return bytes / pointer.pointee->element_stride_bytes(pointer.facts.matrix);
}

}  // namespace

uint32_t Pointer::variable() const {
  require(
      base.node->is_constant() && base.node->immediate < base.builder->function().variables.size(),
      "a pointer to a private variable is chosen at run time");
  return static_cast<uint32_t>(base.node->immediate);
}

Space Pointer::space() const {
  switch (storage) {
    case spv::StorageClassShaderRecordBufferKHR:
    case spv::StorageClassPushConstant: return Space::kDriver;
    case spv::StorageClassTaskPayloadWorkgroupEXT:
    case spv::StorageClassWorkgroup: return Space::kShared;
    case spv::StorageClassImage: return Space::kImage;
    case spv::StorageClassUniform:
    case spv::StorageClassStorageBuffer:
    case spv::StorageClassPhysicalStorageBuffer:
      return facts.read_only ? Space::kUniformBuffer : Space::kStorageBuffer;
    default: reject("a pointer has the wrong storage class for its use");
  }
}

Scalar Pointer::address() const { return base + resize(offset, kI64, true); }

// Vulkan leaves a wrong index undefined, but a crash tells nobody anything, and OpenGL's robust
// access forbids one. Only the bound set knows how many descriptors there are.
void skip_descriptors(Context& context, Pointer& pointer, Scalar count) {
  if (count.node->is_constant(0)) return;
  const ir::Node& binding = *pointer.base.node;
  require(binding.op == Op::kBinding, "an array of descriptors is chosen at run time");
  const Scalar last =
      context.emit({.op = Op::kLastDescriptor, .type = kI32, .immediate = binding.immediate});
  pointer.offset = min(pointer.offset / sizeof(Descriptor) + count, last) * sizeof(Descriptor);
}

void step_into(Context& context, Pointer& pointer, Scalar index) {
  if (pointer.pointee->kind == Kind::kStruct) return step_to_member(pointer, index);
  step_to_element(context, pointer, index);
}

Pointer pointer_in(Context& context, const Value& value) {
  const Scalars& parts = value.scalars;
  const PointerFacts& facts = value.facts;
  if (facts.true_pointee != nullptr) {
    return {parts[0], parts[1], parts[2], facts.true_pointee, facts.true_storage, facts};
  }
  const Type& pointee = context.types.pointee(*value.type);
  Pointer pointer{parts[0], parts[1], parts[2], &pointee, value.type->storage, facts};
  open_buffer(context, pointer);
  return pointer;
}

Pointer pointer_of(Context& context, Id id) { return pointer_in(context, context.value(id)); }

bool translate_pointer(Context& context, const Instruction& instruction) {
  const auto address = [&](size_t i) { return pointer_of(context, instruction[i]).address(); };
  switch (instruction.op) {
    case spv::OpVariable: translate_variable(context, instruction); break;
    case spv::OpAccessChain:
    case spv::OpInBoundsAccessChain:
    case spv::OpPtrAccessChain:
    case spv::OpInBoundsPtrAccessChain: translate_access_chain(context, instruction); break;
    case spv::OpArrayLength:
      context.define(instruction, {array_length(context, instruction)});
      break;
    case spv::OpPtrEqual: context.define(instruction, {equal(address(0), address(1))}); break;
    case spv::OpPtrNotEqual: context.define(instruction, {~equal(address(0), address(1))}); break;
    case spv::OpPtrDiff: {
      const Scalar bytes = address(0) - address(1);
      const Scalar count =
          bytes.apply(Op::kSDiv, bytes.like(pointer_stride(context, instruction[0])));
      context.define(instruction, {resize(count, context.types[instruction.type].scalar)});
      break;
    }
    default: return false;
  }
  return true;
}

}  // namespace scoria::compiler::spirv
