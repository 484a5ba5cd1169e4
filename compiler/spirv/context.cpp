#include "compiler/spirv/context.hpp"

#include <spirv/unified1/GLSL.std.450.h>

#include <algorithm>

#include "compiler/ir/math.hpp"
#include "compiler/remark_sets.hpp"
#include "compiler/spirv/interface.hpp"
#include "compiler/spirv/large_values.hpp"
#include "compiler/spirv/rays/ray_stage.hpp"

namespace scoria::compiler::spirv {
namespace {

// Whether an operand with more precision only gives a result with more. Comparisons, conversions
// and the operations that round must see a half as it would be stored.
bool is_continuous(const Instruction& instruction) {
  const spv::Op op = instruction.op;
  if (op != spv::OpExtInst) {
    return op == spv::OpFNegate || op == spv::OpFAdd || op == spv::OpFSub || op == spv::OpFMul ||
           op == spv::OpFDiv || (op >= spv::OpVectorTimesScalar && op <= spv::OpDot);
  }
  const uint32_t name = instruction[1];
  return name == GLSLstd450FAbs || (name >= GLSLstd450Radians && name <= GLSLstd450InverseSqrt) ||
         (name >= GLSLstd450FMin && name <= GLSLstd450FMix) || name == GLSLstd450SmoothStep ||
         name == GLSLstd450Fma || (name >= GLSLstd450Length && name <= GLSLstd450Normalize) ||
         name == GLSLstd450Reflect || (name >= GLSLstd450NMin && name <= GLSLstd450NClamp);
}

using ir::Op;

bool means_nothing(spv::Op op) {
  switch (op) {
    case spv::OpNop:
    case spv::OpSource:
    case spv::OpSourceContinued:
    case spv::OpSourceExtension:
    case spv::OpModuleProcessed:
    case spv::OpName:
    case spv::OpMemberName:
    case spv::OpString:
    case spv::OpLine:
    case spv::OpNoLine:
    case spv::OpAssumeTrueKHR:
    case spv::OpExtInstWithForwardRefsKHR: return true;
    default: return false;
  }
}

bool is_precise(const Context& context, Id result) {
  if (context.module.decoration(result, spv::DecorationNoContraction)) return true;
  const auto mode = context.module.decoration(result, spv::DecorationFPFastMathMode);
  return mode ? demands_precision(*mode) : context.is_precise_by_default;
}

bool translate_extended(Context& context, const Instruction& instruction) {
  if (instruction.op != spv::OpExtInst) return false;
  const Instruction import = context.module.definition(instruction[0]);
  require(import.op == spv::OpExtInstImport, "an extended instruction names no instruction set");
  const std::string set = import.string_at(0);
  context.builder.budget().spend(set.size() / 64);
  if (set == "GLSL.std.450") {
    translate_glsl(context, instruction);
  } else if (!is_remark_set(set)) {
    reject("the instruction set " + set + " is not supported");
  }
  return true;
}

bool translate_signal(Context& context, const Instruction& instruction) {
  const ir::Stage& stage = context.stage;
  const auto geometry_call = [&](Op op, uint64_t stream) {
    require(stage.kind == VK_SHADER_STAGE_GEOMETRY_BIT, "only geometry shaders emit vertices");
    require(stream < kMaxStreams, "a vertex stream is out of range");
    if (op == Op::kEmitVertex) context.interface->write_outputs(static_cast<uint32_t>(stream));
    context.emit({.op = op, .immediate = stream});
  };
  // One thread runs a whole workgroup, so only a wider scope needs the processor to keep order.
  const auto spans_threads = [&](Id scope) -> uint64_t {
    const uint64_t value = context.constant_integer(scope);
    return value == spv::ScopeCrossDevice || value == spv::ScopeDevice ||
           value == spv::ScopeQueueFamily;
  };
  switch (instruction.op) {
    case spv::OpControlBarrier: {
      const bool waits = context.constant_integer(instruction[0]) != spv::ScopeSubgroup &&
                         stage.invocations > kLanes;
      context.emit(
          {.op = waits ? Op::kBarrier : Op::kFence, .immediate = spans_threads(instruction[1])});
      break;
    }
    // One thread runs the fragments of a pixel, in their order.
    case spv::OpBeginInvocationInterlockEXT:
    case spv::OpEndInvocationInterlockEXT: context.emit({.op = Op::kFence}); break;
    case spv::OpMemoryBarrier:
      context.emit({.op = Op::kFence, .immediate = spans_threads(instruction[0])});
      break;
    case spv::OpEmitVertex: geometry_call(Op::kEmitVertex, 0); break;
    case spv::OpEndPrimitive: geometry_call(Op::kEndPrimitive, 0); break;
    case spv::OpEmitStreamVertex:
      geometry_call(Op::kEmitVertex, context.constant_integer(instruction[0]));
      break;
    case spv::OpEndStreamPrimitive:
      geometry_call(Op::kEndPrimitive, context.constant_integer(instruction[0]));
      break;
    case spv::OpKill:
    case spv::OpTerminateInvocation:
    case spv::OpDemoteToHelperInvocation:
      require(stage.kind == VK_SHADER_STAGE_FRAGMENT_BIT, "only fragment shaders discard");
      context.emit({.op = Op::kDemote});
      break;
    case spv::OpReadClockKHR:
      context.define(instruction,
                     reinterpret({context.emit({.op = Op::kClock, .type = ir::Type::kI64})},
                                 context.types[instruction.type].scalar));
      break;
    case spv::OpIsHelperInvocationEXT:
      context.define(instruction, {context.emit({.op = Op::kIsHelper, .type = ir::Type::kBool})});
      break;
    default: return false;
  }
  return true;
}

}  // namespace

Context::Context(const Module& module, const StageKey& key, ir::Function& function)
    : module(module),
      key(key),
      stage(function.stage),
      builder(function),
      types(module, builder.budget(), [this](Id id) { return constant_integer(id); }),
      interface(std::make_unique<Interface>(*this)) {
  if (is_ray_stage(stage.kind)) ray_stage = std::make_unique<RayStage>(*this);
}

Context::~Context() = default;

void Context::translate(const Instruction& instruction) {
  builder.budget().spend(2 + instruction.size() / 4);
  taken_apart_.clear();
  const bool precise = instruction.result != 0 && is_precise(*this, instruction.result);
  builder.set_precise(precise);
  may_fuse_halves = !precise && !stage.is_invariant && !controls_halves;
  fuses_halves_ = may_fuse_halves && is_continuous(instruction);
  for (const auto group :
       {translate_access, translate_pointer, translate_atomic, translate_large_composite,
        translate_composite, translate_arithmetic, translate_conversion, translate_linear_algebra,
        translate_extended, translate_image, translate_cross_lane, translate_cooperative_matrix,
        translate_signal, translate_ray_query, translate_mesh_counts}) {
    if (group(*this, instruction)) return;
  }
  if (ray_stage && ray_stage->translate(instruction)) return;
  if (!means_nothing(instruction.op)) {
    reject("the instruction with opcode " + std::to_string(instruction.op) + " is not supported");
  }
}

Value& Context::find_value(Id id) {
  auto found = values_.find(id);
  if (found == values_.end()) {
    const Instruction definition = module.definition(id);
    if (module.is_global(definition)) translate_global(definition);
    found = values_.find(id);
    if (found == values_.end()) reject("the id " + std::to_string(id) + " has no value here");
  }
  return found->second;
}

const Value& Context::value(Id id) {
  Value& found = find_value(id);
  found.was_used = true;
  if (!found.is_in_memory) return found;
  Value whole{found.type, load(*this, pointer_in(*this, found))};
  check_fit(*whole.type, whole.scalars);
  return taken_apart_.emplace_back(std::move(whole));
}

void Context::translate_global(const Instruction& instruction) {
  const DepthGuard guard(constant_depth_, kMaxTypeNesting, "constants are nested too deeply");
  if (instruction.op == spv::OpVariable) {
    translate_pointer(*this, instruction);
  } else if (translate_constant(instruction)) {
    const auto found = values_.find(instruction.result);
    const auto is_leaf = [](Scalar s) { return s.node->effect() == ir::Effect::kLeaf; };
    require(found != values_.end() && std::ranges::all_of(found->second.scalars, is_leaf),
            "a constant is made of values that are not constant");
  }
}

bool Context::translate_constant(const Instruction& instruction) {
  const auto specialized = [&](uint64_t bits) {
    const auto id = module.decoration(instruction.result, spv::DecorationSpecId);
    if (!id || instruction.op < spv::OpSpecConstantTrue) return bits;
    const auto found =
        std::ranges::lower_bound(key.specialization, *id, {}, &SpecializationConstant::id);
    return found != key.specialization.end() && found->id == *id ? found->bits : bits;
  };
  Instruction equivalent = instruction;
  switch (instruction.op) {
    case spv::OpConstantTrue:
    case spv::OpSpecConstantTrue:
      define(instruction, {constant(ir::Type::kBool, specialized(1) != 0)});
      return true;
    case spv::OpConstantFalse:
    case spv::OpSpecConstantFalse:
      define(instruction, {constant(ir::Type::kBool, specialized(0) != 0)});
      return true;
    case spv::OpConstant:
    case spv::OpSpecConstant: {
      const uint64_t high = instruction.size() > 1 ? instruction[1] : 0;
      const uint64_t bits = specialized(high << 32 | instruction[0]);
      define(instruction, {constant(types[instruction.type].scalar, bits)});
      return true;
    }
    case spv::OpConstantNull:
    case spv::OpUndef: {  // As zero, since a specialization constant may be made of it.
      Scalars zeroes;
      for (const ir::Type type : types.flatten(types[instruction.type])) {
        zeroes.push_back(constant(type, 0));
      }
      define(instruction, std::move(zeroes));
      return true;
    }
    case spv::OpConstantComposite:
    case spv::OpSpecConstantComposite: equivalent.op = spv::OpCompositeConstruct; break;
    case spv::OpConstantCompositeReplicateEXT:
    case spv::OpSpecConstantCompositeReplicateEXT:
      equivalent.op = spv::OpCompositeConstructReplicateEXT;
      break;
    case spv::OpSpecConstantOp:
      equivalent.op = static_cast<spv::Op>(instruction[0] & spv::OpCodeMask);
      equivalent.operands = instruction.operands.subspan(1);
      break;
    default: return false;
  }
  return translate_composite(*this, equivalent) || translate_arithmetic(*this, equivalent) ||
         translate_conversion(*this, equivalent) ||
         (equivalent.op == spv::OpCooperativeMatrixLengthKHR &&
          translate_cooperative_matrix(*this, equivalent));
}

// A pointer that goes on through a select or a variable no longer shows that it is at a descriptor.
Scalars Context::scalars(Id id) {
  const Value& source = value(id);
  builder.budget().spend(source.scalars.size() / 4);
  if (source.type->kind != Type::Kind::kPointer) return source.scalars;
  const Pointer pointer = pointer_of(*this, id);
  return {pointer.base, pointer.offset, pointer.limit};
}

Scalars Context::numbers(Id id) {
  const Value& source = value(id);
  Scalars result = source.scalars;
  if (source.type->is_half) {
    std::ranges::transform(result, result.begin(),
                           fuses_halves_ ? ir::fusible_half_to_float : ir::half_to_float);
  }
  return result;
}

uint64_t Context::constant_integer(Id id) {
  const Scalar number = scalar(id);
  require(number.node->is_constant(), "an operand that must be constant is not");
  return number.node->immediate;
}

void Context::check_fit(const Type& type, const Scalars& scalars) {
  builder.budget().spend(scalars.size() / 2);
  require(std::ranges::equal(scalars, types.flatten(type), {}, &Scalar::type),
          "a value does not match its type");
}

void Context::define(const Instruction& instruction, Scalars scalars, PointerFacts facts) {
  const Type& type = types[instruction.type];
  check_fit(type, scalars);
  values_[instruction.result] = {&type, std::move(scalars), facts};
}

void Context::define_numbers(const Instruction& instruction, Scalars numbers) {
  const Type& type = types[instruction.type];
  if (!type.is_half || !fuses_halves_)
    return define(instruction, narrowed(type, std::move(numbers)));
  std::ranges::transform(numbers, numbers.begin(), ir::fusible_float_to_half);
  define(instruction, std::move(numbers));
}

Scalars narrowed(const Type& type, Scalars numbers) {
  if (type.is_half) std::ranges::transform(numbers, numbers.begin(), ir::float_to_half);
  return numbers;
}

Scalars Context::undefined(const Type& type) {
  Scalars result;
  for (const ir::Type scalar : types.flatten(type)) {
    result.push_back({&builder, builder.undefined(scalar)});
  }
  return result;
}

Scalar Context::emit(const ir::Operation& operation, const Scalars& operands) {
  std::vector<ir::Node*> nodes;
  nodes.reserve(operands.size());
  for (const Scalar operand : operands) nodes.push_back(operand.node);
  return {&builder, builder.emit(operation, nodes)};
}

Scalars Context::emit_several(const ir::Operation& operation, const Scalars& operands) {
  const Scalar whole = emit(operation, operands);
  if (operation.count == 1) return {whole};
  Scalars results;
  for (uint32_t i = 0; i < operation.count; ++i) {
    results.push_back(emit({.op = Op::kResult, .type = operation.type, .immediate = i}, {whole}));
  }
  return results;
}

Scalar Context::first_active_lane() {
  const Scalar active = emit({.op = Op::kIsActive, .type = ir::Type::kBool});
  return emit({.op = Op::kBallot, .type = ir::Type::kI32}, {active}).apply(Op::kTrailingZeros);
}

Scalar Context::input(uint32_t slot, ir::Type type) {
  require(stage.invocations == 0, "this stage has no such input");
  return emit({.op = Op::kInput, .type = type, .immediate = slot});
}

Scalar Context::field(Scalar address, size_t offset, ir::Type type, ir::Space space) {
  return emit({.op = Op::kLoad, .type = type, .space = space, .immediate = offset},
              {address, word(0), word(ir::kUnbounded)});
}

Scalar Context::batch_field(size_t offset, ir::Type type) {
  const Scalar batch = emit({.op = Op::kBatch, .type = ir::Type::kI64});
  return field(batch, offset, type, ir::Space::kInvariant);
}

uint32_t Context::add_variable(const Type& type) {
  return builder.add_variable(static_cast<uint32_t>(type.scalar_count));
}

Scalars Context::load_variable(uint32_t variable, Scalar first, const Type& type) {
  require(type.scalar_count <= builder.function().variables[variable].length,
          "a load is larger than its variable");
  const bool is_table = !builder.function().variables[variable].table.empty();
  Scalars result;
  for (const ir::Type scalar : types.flatten(type)) {
    result.push_back(emit({.op = is_table ? Op::kLoadTable : Op::kLoadVariable,
                           .type = scalar,
                           .immediate = variable},
                          {first + result.size()}));
  }
  return result;
}

void Context::store_variable(uint32_t variable, Scalar first, const Scalars& scalars) {
  require(scalars.size() <= builder.function().variables[variable].length,
          "a store is larger than its variable");
  for (size_t i = 0; i < scalars.size(); ++i) {
    emit({.op = Op::kStoreVariable, .immediate = variable}, {first + i, scalars[i]});
  }
}

}  // namespace scoria::compiler::spirv
