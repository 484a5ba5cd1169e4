#include "compiler/spirv/large_values.hpp"

#include <algorithm>

namespace scoria::compiler::spirv {
namespace {

using Kind = Type::Kind;

// Up to this size, a constant in a variable does as well as a table.
constexpr uint64_t kMaxPlainConstantScalars = 16;
constexpr uint64_t kMaxUnrolledCopyScalars = 16;

bool is_read_only(const Pointer& pointer) {
  return pointer.storage == spv::StorageClassPushConstant || pointer.facts.read_only;
}

bool can_be_walked(const Pointer& pointer) {
  return !pointer.is_in_interface() && pointer.storage != spv::StorageClassUniformConstant;
}

Value held_at(const Type& type, const Pointer& pointer, bool is_contents) {
  Value value{&type, {pointer.base, pointer.offset, pointer.limit}, pointer.facts, is_contents};
  value.facts.true_pointee = pointer.pointee;
  value.facts.true_storage = pointer.storage;
  return value;
}

// A table that repeats one word, as a null constant's does, needs only that word.
uint32_t make_table(Context& context, const Value& constant) {
  const uint32_t variable = context.add_variable(*constant.type);
  std::vector<uint64_t>& table = context.builder.function().variables[variable].table;
  for (const Scalar scalar : constant.scalars) table.push_back(scalar.node->immediate);
  if (std::ranges::count(table, table[0]) == std::ssize(table)) table = {table[0]};
  return variable;
}

bool is_constant(const Context& context, Id id) {
  const Instruction definition = context.module.definition(id);
  return context.module.is_global(definition) && definition.op != spv::OpVariable;
}

// Nothing for a value that is only scalars.
std::optional<Pointer> home_of(Context& context, Id id) {
  const Value& value = context.value_as_held(id);
  if (value.is_in_memory) return pointer_in(context, value);
  if (value.scalars.size() <= kMaxPlainConstantScalars || !is_constant(context, id)) {
    return std::nullopt;
  }
  const auto [table, is_new] = context.constant_tables.try_emplace(id);
  if (is_new) table->second = make_table(context, value);
  return pointer_to_variable(context, table->second, *value.type);
}

Pointer part_of(Context& context, Pointer pointer, Scalar index) {
  step_into(context, pointer, index);
  return pointer;
}

void copy_elements(Context& context, const Pointer& target, const Pointer& source);

void copy_in_parts(Context& context, const Pointer& target, const Pointer& source) {
  const Type& type = *source.pointee;
  if (type.scalar_count <= kMaxUnrolledCopyScalars)
    return store(context, target, load(context, source));
  require(type.kind == target.pointee->kind && type.scalar_count == target.pointee->scalar_count,
          "a value does not match its type");
  if (type.kind != Kind::kStruct) return copy_elements(context, target, source);
  for (uint32_t i = 0; i < type.members.size(); ++i) {
    const Pointer to = part_of(context, target, context.word(i));
    copy_in_parts(context, to, part_of(context, source, context.word(i)));
  }
}

void copy_elements(Context& context, const Pointer& target, const Pointer& source) {
  ir::Builder& builder = context.builder;
  ir::Construct& done = builder.begin_scope();
  ir::Node* first = context.word(0).node;
  ir::Construct& loop = builder.begin_loop({&first, 1});
  const Scalar index{&builder, loop.phis[0]};
  const Pointer to = part_of(context, target, index);
  copy_in_parts(context, to, part_of(context, source, index));

  const Scalar next = index + 1;
  ir::Construct& test = builder.begin_if(equal(next, source.pointee->length).node);
  builder.exit(done);
  builder.begin_else();
  builder.exit(test);
  builder.end();
  builder.exit(loop, {&next.node, 1});
  builder.end();
  builder.end();
}

bool may_rename(Context& context, Id pointer, Id value, const Pointer& home) {
  const Instruction variable = context.module.definition(pointer);
  if (variable.op != spv::OpVariable) return false;
  const bool is_suited =
      is_constant(context, value)
          ? variable[0] == spv::StorageClassFunction || variable[0] == spv::StorageClassPrivate
          : variable[0] == spv::StorageClassFunction && is_read_only(home);
  const Value& known = context.value_as_held(pointer);
  // Code that has reached the variable itself would not follow it.
  if (!is_suited || (known.was_used && known.facts.true_pointee == nullptr)) return false;
  if (!context.write_counts) context.write_counts.emplace(context.module);
  return context.write_counts->is_written_once(pointer);
}

}  // namespace

Pointer pointer_to_variable(Context& context, uint32_t variable, const Type& type) {
  const Scalar zero = context.word(0);
  return {context.constant(ir::Type::kI64, variable), zero, zero, &type, spv::StorageClassFunction};
}

void define_in_place(Context& context, const Instruction& instruction, const Pointer& source) {
  const Type& type = context.types[instruction.type];
  if (!is_large(type)) return context.define(instruction, load(context, source));
  require(type.scalar_count == source.pointee->scalar_count, "a value does not match its type");
  context.define(instruction.result, held_at(type, source, true));
}

void define_by_load(Context& context, const Instruction& instruction, const Pointer& source) {
  const Type& type = context.types[instruction.type];
  if (!is_large(type) || !can_be_walked(source)) {
    return context.define(instruction, load(context, source));
  }
  if (is_read_only(source)) return define_in_place(context, instruction, source);
  const Pointer snapshot = pointer_to_variable(context, context.add_variable(type), type);
  copy_in_parts(context, snapshot, source);
  define_in_place(context, instruction, snapshot);
}

void copy(Context& context, const Pointer& target, const Pointer& source) {
  if (is_large(*source.pointee) && can_be_walked(target) && can_be_walked(source)) {
    return copy_in_parts(context, target, source);
  }
  store(context, target, load(context, source));
}

void assign(Context& context, const Pointer& target, Id value) {
  const auto home = is_large(*target.pointee) ? home_of(context, value) : std::nullopt;
  home ? copy(context, target, *home) : store(context, target, context.scalars(value));
}

void assign(Context& context, Id pointer, Id value) {
  const std::optional<Pointer> home = home_of(context, value);
  if (!home || !may_rename(context, pointer, value, *home)) {
    return assign(context, pointer_of(context, pointer), value);
  }
  const Type& type = *context.value_as_held(pointer).type;
  require(context.types.pointee(type).scalar_count == home->pointee->scalar_count,
          "a value does not match its type");
  context.define(pointer, held_at(type, *home, false));
}

bool translate_large_composite(Context& context, const Instruction& instruction) {
  const bool extracts = instruction.op == spv::OpCompositeExtract;
  const bool copies = instruction.op == spv::OpCopyObject || instruction.op == spv::OpCopyLogical;
  if (!(extracts || copies) || !context.value_as_held(instruction[0]).is_in_memory) return false;
  Pointer part = pointer_in(context, context.value_as_held(instruction[0]));
  for (size_t i = 1; extracts && i < instruction.size(); ++i) {
    step_into(context, part, context.word(instruction[i]));
  }
  define_in_place(context, instruction, part);
  return true;
}

}  // namespace scoria::compiler::spirv
