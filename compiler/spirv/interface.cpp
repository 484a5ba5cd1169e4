#include "compiler/spirv/interface.hpp"

#include <cstddef>

#include "compiler/ir/math.hpp"

namespace scoria::compiler::spirv {
namespace {

using Kind = Type::Kind;
using ir::Op;
constexpr ir::Type kI32 = ir::Type::kI32;
constexpr ir::Type kI64 = ir::Type::kI64;
constexpr uint32_t kMaxPrimitiveVertices = 6;

ir::Type slot_type(const Port& port) {
  return port.type->scalar == ir::Type::kF32 || port.type->is_half ? ir::Type::kF32 : kI32;
}

Scalar from_slots(const Port& port, const Scalars& words) {
  const ir::Type type = port.type->scalar;
  if (words.size() == 2)
    return bitcast(resize(words[0], kI64) | resize(words[1], kI64) << 32, type);
  if (type == words[0].type()) return words[0];
  if (type == ir::Type::kBool) return ~equal(words[0], 0);
  return port.type->is_half ? float_to_half(words[0]) : resize(words[0], type);
}

Scalars to_slots(Context& context, const Port& port, Scalar value) {
  if (value.width() == 64)
    return {resize(bits_of(value), kI32), resize(bits_of(value) >> 32, kI32)};
  if (value.width() == 32) return {value};
  if (value.type() == ir::Type::kBool) return {select(value, context.word(1), context.word(0))};
  return {port.type->is_half ? half_to_float(value) : resize(value, kI32, port.type->is_signed)};
}

bool is_per_patch(const Module& module, Id id, const Type& type) {
  const auto built_in = module.decoration(id, spv::DecorationBuiltIn);
  // Some compilers mark other built-ins as Patch too, such as TessCoord.
  if (built_in)
    return built_in == spv::BuiltInTessLevelOuter || built_in == spv::BuiltInTessLevelInner;
  return module.decoration(id, spv::DecorationPatch) ||
         module.decoration(type.without_arrays().id, spv::DecorationPatch, 0);
}

bool could_be_per_vertex(const Module& module, Id id) {
  const auto built_in = module.decoration(id, spv::DecorationBuiltIn);
  return !built_in || built_in == spv::BuiltInPosition || built_in == spv::BuiltInPointSize ||
         built_in == spv::BuiltInClipDistance || built_in == spv::BuiltInCullDistance;
}

uint8_t count_up_to_last(const SlotSet& slots, uint32_t first) {
  uint8_t count = kMaxClipDistances;
  while (count > 0 && !slots.contains(first + count - 1)) --count;
  return count;
}

}  // namespace

void Interface::declare(Id id) {
  const Module& module = context_.module;
  const Instruction instruction = module.definition(id);
  require(instruction.op == spv::OpVariable, "an entry point's interface names no variable");
  if (instruction[0] == spv::StorageClassTaskPayloadWorkgroupEXT)
    return declare_task_payload(instruction);
  const bool is_output = instruction[0] == spv::StorageClassOutput;
  if ((!is_output && instruction[0] != spv::StorageClassInput) || !declared_.insert(id).second)
    return;

  const VkShaderStageFlagBits stage = context_.stage.kind;
  const bool in_mesh = is_output && stage == VK_SHADER_STAGE_MESH_BIT_EXT;
  require(!is_output || in_mesh || (stage & VK_SHADER_STAGE_ALL_GRAPHICS) != 0,
          "a shader of this stage cannot have an output");
  const Type& type = context_.types.pointee(context_.types[instruction.type]);
  const bool in_patch = stage == VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT ||
                        (stage == VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT && !is_output);
  const bool per_patch = in_patch && is_per_patch(module, id, type);
  const bool has_vertices =
      in_mesh || ((in_patch || (stage == VK_SHADER_STAGE_GEOMETRY_BIT && !is_output)) &&
                  !per_patch && could_be_per_vertex(module, id));
  require(!has_vertices || type.kind == Kind::kArray, "a per-vertex variable is not an array");

  const uint32_t number = context_.add_variable(type);
  Variable& variable = variables_[number];
  variable = {.type = &type, .is_output = is_output};
  variable.ports = assign_ports(context_, id, has_vertices ? *type.element : type, is_output);
  if (per_patch) variable.home = Home::kPatch;
  if (in_patch && has_vertices) variable.home = Home::kControlPoints;
  if (in_mesh) variable.home = Home::kMesh;
  const Scalar zero = context_.word(0);
  context_.define(instruction, {context_.constant(kI64, number), zero, zero},
                  {.reach_end = static_cast<uint32_t>(variable.ports.size())});
  if (!is_output && variable.home == Home::kPrivate) read_inputs(number, variable, has_vertices);
}

void Interface::declare_task_payload(const Instruction& instruction) {
  const uint64_t bytes = context_.types.pointee(context_.types[instruction.type]).size_bytes;
  require((context_.stage.kind & kMeshStages) != 0,
          "only task and mesh shaders have task payloads");
  require(bytes <= uint64_t{2} * kMaxTaskPayloadBytes, "the task payload is too large");
  uint32_t& total = context_.stage.info.payload_bytes;
  total = std::max(total, static_cast<uint32_t>(bytes));
  context_.define(instruction, {context_.batch_field(offsetof(ComputeBatch, task_payload), kI64),
                                context_.word(0), context_.word(bytes)});
}

void Interface::read_inputs(uint32_t number, const Variable& variable, bool has_vertices) {
  Scalars values;
  const uint32_t vertices = has_vertices ? variable.type->length : 1;
  require(vertices <= kMaxPatchVertices, "a per-vertex input has too many vertices");
  for (uint64_t vertex = 0; vertex < vertices; ++vertex) {
    for (const Port& port : variable.ports) {
      if (port.computed) {
        const Scalar value = compute_built_in(context_, *port.computed, port.slot);
        values.push_back(port.type->scalar == kI64 ? resize(value, kI64) : value);
        continue;
      }
      Scalars words;
      for (uint32_t i = 0; i < port.slot_count(); ++i) {
        const uint64_t immediate = (vertex % kMaxPrimitiveVertices + 1) << 32 | (port.slot + i);
        words.push_back(
            has_vertices
                ? context_.emit({.op = Op::kInput, .type = slot_type(port), .immediate = immediate})
                : context_.input(port.slot + i, slot_type(port)));
      }
      values.push_back(from_slots(port, words));
    }
  }
  context_.check_fit(*variable.type, values);
  context_.store_variable(number, context_.word(0), values);
}

Interface::Variable& Interface::variable_of(const Pointer& pointer) {
  const auto found = variables_.find(pointer.variable());
  require(found != variables_.end(), "an input or output pointer has no variable");
  return found->second;
}

bool Interface::is_array_of_vertices(const Pointer& pointer) {
  if (!pointer.is_in_interface()) return false;
  const Variable& variable = variable_of(pointer);
  return (variable.home == Home::kControlPoints || variable.home == Home::kMesh) &&
         pointer.pointee == variable.type;
}

uint32_t Interface::most_vertices() const {
  return context_.stage.kind == VK_SHADER_STAGE_MESH_BIT_EXT ? kMaxMeshElements : kMaxPatchVertices;
}

void Interface::note_reach(const Pointer& pointer, const Variable& variable, SlotSet& slots) {
  if (variable.home == Home::kPatch) return;
  const size_t end = std::min<size_t>(pointer.facts.reach_end, variable.ports.size());
  for (size_t i = pointer.facts.reach_begin; i < end; ++i) {
    context_.builder.budget().spend(1);
    const Port& port = variable.ports[i];
    for (uint32_t k = 0; k < port.slot_count() && !port.computed; ++k) slots.insert(port.slot + k);
  }
}

// A port of the same type as the pointer's scalar: the one it reaches if each index is zero.
const Port& Interface::model_port(const Variable& variable, const Pointer& pointer,
                                  uint32_t scalar) const {
  const ir::Node* first = pointer.offset.node;
  if (first->op == Op::kAdd) first = first->operands[1];
  require(!variable.ports.empty(), "an input or output is empty");
  return variable
      .ports[((first->is_constant() ? first->immediate : 0) + scalar) % variable.ports.size()];
}

Scalar Interface::slot_at(Variable& variable, Scalar index) {
  if (!variable.slot_table) {
    variable.slot_table = context_.builder.add_variable(variable.ports.size());
    for (const Port& port : variable.ports) {
      context_.builder.function().variables[*variable.slot_table].table.push_back(
          port.computed ? slot::kFragDepth : port.slot);  // Which no patch has a use for.
    }
  }
  return context_.emit({.op = Op::kLoadTable, .type = kI32, .immediate = *variable.slot_table},
                       {index});
}

// The base, offset and size of one word of one scalar of what the pointer reaches.
Scalars Interface::location(Variable& variable, const Pointer& pointer, uint32_t scalar,
                            uint32_t word) {
  const Scalar slot = slot_at(variable, pointer.offset + scalar % variable.ports.size()) + word;
  const Scalar element = pointer.limit + scalar / variable.ports.size();
  if (variable.home == Home::kMesh) {
    require(scalar / variable.ports.size() < kMaxMeshElements, "a mesh output is too long");
    return {context_.batch_field(offsetof(ComputeBatch, mesh), kI64),
            element * sizeof(uint32_t) + slot * sizeof(MeshOutputs::Column) +
                offsetof(MeshOutputs, columns),
            context_.word(ir::kUnbounded)};
  }
  size_t field = offsetof(GraphicsBatch, patch);
  if (variable.home == Home::kControlPoints) {
    field = variable.is_output ? offsetof(GraphicsBatch, control_points_out)
                               : offsetof(GraphicsBatch, control_points_in);
  }
  const uint32_t vertices = variable.is_output ? context_.stage.invocations : kMaxPatchVertices;
  const Scalar vertex = min(element, vertices - 1);
  return {context_.batch_field(field, kI64), vertex * sizeof(SlotValues) + slot * sizeof(uint32_t),
          context_.word(ir::kUnbounded)};
}

Scalars Interface::load(const Pointer& pointer) {
  Variable& variable = variable_of(pointer);
  if (variable.home == Home::kPrivate) {
    // Demotion changes the one, and reporting a hit the other.
    const uint32_t built_in =
        variable.ports.size() == 1 ? variable.ports[0].computed.value_or(0) : 0;
    if (built_in == spv::BuiltInHelperInvocation || built_in == spv::BuiltInRayTmaxKHR)
      return {compute_built_in(context_, built_in, 0)};
    return context_.load_variable(pointer.variable(), pointer.offset, *pointer.pointee);
  }
  if (!variable.is_output) note_reach(pointer, variable, context_.stage.inputs_in_memory);
  Scalars values;
  for (uint32_t i = 0; i < pointer.pointee->scalar_count; ++i) {
    const Port& port = model_port(variable, pointer, i);
    Scalars words;
    for (uint32_t k = 0; k < port.slot_count(); ++k) {
      words.push_back(
          context_.emit({.op = Op::kLoad, .type = slot_type(port), .space = variable.space()},
                        location(variable, pointer, i, k)));
    }
    values.push_back(from_slots(port, words));
  }
  return values;
}

void Interface::store(const Pointer& pointer, const Scalars& scalars) {
  Variable& variable = variable_of(pointer);
  require(variable.is_output, "an input is written");
  note_reach(pointer, variable, context_.stage.info.outputs);
  if (variable.home == Home::kPrivate) {
    return context_.store_variable(pointer.variable(), pointer.offset, scalars);
  }
  for (uint32_t i = 0; i < scalars.size(); ++i) {
    const Scalars words = to_slots(context_, model_port(variable, pointer, i), scalars[i]);
    for (uint32_t k = 0; k < words.size(); ++k) {
      Scalars operands = location(variable, pointer, i, k);
      operands.push_back(words[k]);
      context_.emit({.op = Op::kStore, .space = variable.space()}, operands);
    }
  }
}

// With an index that is not constant, every candidate is interpolated and one is selected.
Scalars Interface::interpolate(const Pointer& pointer, InterpolateAt at, Scalar first,
                               Scalar second) {
  require(context_.stage.kind == VK_SHADER_STAGE_FRAGMENT_BIT &&
              pointer.storage == spv::StorageClassInput,
          "only a fragment shader's inputs can be interpolated");
  const Variable& variable = variable_of(pointer);
  Scalars values = load(pointer);
  const size_t end = std::min<size_t>(pointer.facts.reach_end, variable.ports.size());
  for (size_t index = pointer.facts.reach_begin; index < end; ++index) {
    const Port& port = variable.ports[index];
    if (port.computed || slot_type(port) != ir::Type::kF32 ||
        context_.stage.info.flat.contains(port.slot)) {
      continue;
    }
    const uint64_t immediate = uint64_t{static_cast<uint32_t>(at)} << 32 | port.slot;
    const Scalar word = context_.emit(
        {.op = Op::kInterpolate, .type = ir::Type::kF32, .immediate = immediate}, {first, second});
    const Scalar value = from_slots(port, {word});
    for (uint32_t i = 0; i < values.size(); ++i) {
      if (value.type() != values[i].type()) continue;
      values[i] = select(equal(pointer.offset + i, index), value, values[i]);
    }
  }
  return values;
}

// Which slots the shader writes is only known at its end, so the optimiser drops the others.
void Interface::write_outputs(uint32_t stream) {
  for (const auto& [number, variable] : variables_) {
    if (!variable.is_output || variable.home != Home::kPrivate) continue;
    const Scalars values = context_.load_variable(number, context_.word(0), *variable.type);
    for (size_t i = 0; i < variable.ports.size(); ++i) {
      const Port& port = variable.ports[i];
      if (port.computed || port.stream != stream) continue;
      uint64_t slot = port.slot;
      for (const Scalar word : to_slots(context_, port, values[i])) {
        context_.emit({.op = Op::kOutput, .immediate = slot++}, {word});
      }
    }
  }
}

void Interface::finish() {
  if (context_.builder.reachable() && context_.stage.kind != VK_SHADER_STAGE_GEOMETRY_BIT) {
    write_outputs(0);
  }
  StageInfo& info = context_.stage.info;
  info.clip_distances = count_up_to_last(info.outputs, slot::kClipDistance);
  info.cull_distances = count_up_to_last(info.outputs, slot::kCullDistance);
}

}  // namespace scoria::compiler::spirv
