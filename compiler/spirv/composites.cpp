// Instructions that only rearrange scalars.
#include "compiler/spirv/context.hpp"

namespace scoria::compiler::spirv {
namespace {

struct Part {
  uint64_t first_scalar = 0;
  const Type* type;
};

Part find_part(const Type& whole, std::span<const uint32_t> indices) {
  Part part{.type = &whole};
  for (const uint32_t index : indices) {
    const Type& type = *part.type;
    if (type.kind == Type::Kind::kStruct && index < type.members.size()) {
      part = {part.first_scalar + type.members[index].first_scalar, type.members[index].type};
    } else {
      require(type.has_elements() && index < type.length, "a composite has no such part");
      part = {part.first_scalar + index * type.element->scalar_count, type.element};
    }
  }
  return part;
}

Scalars construct(Context& context, const Instruction& instruction) {
  Scalars result;
  for (const Id part : instruction.operands) result.append(context.scalars(part));
  const Type& type = context.types[instruction.type];
  if (type.is_cooperative) result.resize(type.length, result[0]);
  return result;
}

Scalars replicate(Context& context, const Instruction& instruction) {
  const Scalars part = context.scalars(instruction[0]);
  const size_t count = context.types.flatten(context.types[instruction.type]).size();
  Scalars result;
  while (!part.empty() && result.size() < count) result.append(part);
  return result;
}

Scalars extract(Context& context, const Instruction& instruction) {
  const Value& whole = context.value(instruction[0]);
  const Part part = find_part(*whole.type, instruction.operands.subspan(1));
  return whole.scalars.slice(part.first_scalar, part.type->scalar_count);
}

Scalars insert(Context& context, const Instruction& instruction) {
  const Scalars values = context.scalars(instruction[0]);
  const Value& whole = context.value(instruction[1]);
  const Part part = find_part(*whole.type, instruction.operands.subspan(2));
  Scalars result = whole.scalars;
  for (size_t i = 0; i < values.size(); ++i) result[part.first_scalar + i] = values[i];
  return result;
}

Scalars shuffle_vectors(Context& context, const Instruction& instruction) {
  constexpr uint32_t kAnyComponent = ~0U;
  Scalars both = context.scalars(instruction[0]);
  both.append(context.scalars(instruction[1]));
  Scalars result;
  for (const uint32_t index : instruction.operands.subspan(2)) {
    result.push_back(both[index == kAnyComponent ? 0 : index]);
  }
  return result;
}

Scalars extract_dynamic(Context& context, const Instruction& instruction) {
  const Scalars vector = context.scalars(instruction[0]);
  const Scalar index = context.scalar(instruction[1]);
  Scalar result = vector[0];
  for (size_t i = 1; i < vector.size(); ++i) result = select(equal(index, i), vector[i], result);
  return {result};
}

Scalars insert_dynamic(Context& context, const Instruction& instruction) {
  Scalars vector = context.scalars(instruction[0]);
  const Scalar value = context.scalar(instruction[1]);
  const Scalar index = context.scalar(instruction[2]);
  for (size_t i = 0; i < vector.size(); ++i) vector[i] = select(equal(index, i), value, vector[i]);
  return vector;
}

Scalars select_each(Context& context, const Instruction& instruction) {
  const Scalars conditions = context.scalars(instruction[0]);
  Scalars result = context.scalars(instruction[1]);
  const Scalars others = context.scalars(instruction[2]);
  for (size_t i = 0; i < result.size(); ++i) {
    result[i] = select(conditions[conditions.size() == 1 ? 0 : i], result[i], others[i]);
  }
  return result;
}

Scalars transpose(Context& context, const Instruction& instruction) {
  const Value& matrix = context.value(instruction[0]);
  require(matrix.type->kind == Type::Kind::kMatrix, "what is transposed is not a matrix");
  const uint32_t rows = matrix.type->element->length;
  Scalars result;
  for (uint32_t row = 0; row < rows; ++row) {
    for (uint32_t column = 0; column < matrix.type->length; ++column) {
      result.push_back(matrix.scalars[column * rows + row]);
    }
  }
  return result;
}

Scalars any_or_all(Context& context, const Instruction& instruction) {
  const Scalars vector = context.scalars(instruction[0]);
  Scalar result = vector[0];
  for (const Scalar next : vector)
    result = instruction.op == spv::OpAny ? result | next : result & next;
  return {result};
}

}  // namespace

bool translate_composite(Context& context, const Instruction& instruction) {
  Scalars result;
  PointerFacts facts;
  switch (instruction.op) {
    case spv::OpUndef: result = context.undefined(context.types[instruction.type]); break;
    case spv::OpCompositeConstruct:
    case spv::OpSampledImage: result = construct(context, instruction); break;
    case spv::OpCompositeConstructReplicateEXT: result = replicate(context, instruction); break;
    case spv::OpImage: result = {context.scalar(instruction[0])}; break;
    case spv::OpCompositeExtract: result = extract(context, instruction); break;
    case spv::OpCompositeInsert: result = insert(context, instruction); break;
    case spv::OpVectorShuffle: result = shuffle_vectors(context, instruction); break;
    case spv::OpVectorExtractDynamic: result = extract_dynamic(context, instruction); break;
    case spv::OpVectorInsertDynamic: result = insert_dynamic(context, instruction); break;
    case spv::OpTranspose: result = transpose(context, instruction); break;
    case spv::OpAny:
    case spv::OpAll: result = any_or_all(context, instruction); break;
    case spv::OpSelect:
      result = select_each(context, instruction);
      facts = context.value(instruction[1]).facts;
      break;
    case spv::OpCopyObject:
    case spv::OpCopyLogical:
    case spv::OpExpectKHR:
      result = context.value(instruction[0]).scalars;
      facts = context.value(instruction[0]).facts;
      break;
    default: return false;
  }
  context.define(instruction, std::move(result), facts);
  return true;
}

}  // namespace scoria::compiler::spirv
