#include "compiler/spirv/rays/words.hpp"

#include "common/arithmetic.hpp"

namespace scoria::compiler::spirv {
namespace {

using ir::Op;
constexpr ir::Type kI32 = ir::Type::kI32;
constexpr ir::Type kI64 = ir::Type::kI64;
constexpr ir::Type kF32 = ir::Type::kF32;

// Gives the bit at which the next scalar starts, and moves `end` past it.
uint32_t place(ir::Type type, uint32_t& end) {
  const uint32_t bits = type == ir::Type::kBool ? 32 : bit_width(type);
  end = align_up(end, std::min(bits, 32U)) + bits;
  return end - bits;
}

}  // namespace

Scalars to_words(Context& context, const Scalars& scalars) {
  Scalars words;
  uint32_t end = 0;
  for (const Scalar scalar : scalars) {
    const uint32_t shift = place(scalar.type(), end) % 32;
    if (scalar.type() == ir::Type::kBool) {
      words.push_back(select(scalar, context.word(1), context.word(0)));
    } else if (scalar.width() >= 32) {
      words.append(reinterpret({scalar}, kI32));
    } else if (shift == 0) {
      words.push_back(resize(scalar, kI32));
    } else {
      words.back() = words.back() | resize(scalar, kI32) << shift;
    }
  }
  return words;
}

Scalars from_words(Context& context, const Scalars& words, const Type& type) {
  Scalars scalars;
  uint32_t end = 0;
  for (const ir::Type scalar : context.types.flatten(type)) {
    const uint32_t bit = place(scalar, end);
    const uint32_t width = bit_width(scalar);
    scalars.push_back(scalar == ir::Type::kBool ? ~equal(words[bit / 32], 0)
                      : width >= 32 ? reinterpret(words.slice(bit / 32, width / 32), scalar)[0]
                                    : resize(words[bit / 32] >> bit % 32, scalar));
  }
  return scalars;
}

uint32_t count_words(Context& context, const Type& type) {
  uint32_t end = 0;
  for (const ir::Type scalar : context.types.flatten(type)) place(scalar, end);
  return divide_up(end, 32);
}

Registers Registers::add(Context& context, uint32_t count) {
  return {context, context.builder.add_variable(count), context.word(0)};
}

Scalar Registers::read(uint32_t index, ir::Type type) const {
  return context.emit({.op = Op::kLoadVariable, .type = type, .immediate = variable},
                      {first + index});
}

Scalars Registers::read_words(uint32_t index, uint32_t count) const {
  Scalars words;
  for (uint32_t i = 0; i < count; ++i) words.push_back(read(index + i));
  return words;
}

void Registers::write(uint32_t index, const Scalars& words) const {
  require(std::ranges::all_of(words, [](Scalar word) { return word.width() == 32; }),
          "an operand of a ray tracing instruction is not 32 bits wide");
  context.store_variable(variable, first + index, words);
}

// Where lanes have different elements of an array, each round serves those that have one of them.
void Registers::call(RayOp op) const {
  const auto call_at = [&](Scalar index) {
    context.emit({.op = Op::kRayCall, .immediate = variable},
                 {index, context.word(static_cast<uint32_t>(op))});
  };
  if (first.node->is_constant()) return call_at(first);
  ir::Builder& builder = context.builder;
  ir::Construct& done = builder.begin_scope();
  ir::Construct& loop = builder.begin_loop({});
  const Scalar chosen = shuffle(first, context.first_active_lane());
  ir::Construct& test = builder.begin_if(equal(first, chosen).node);
  call_at(chosen);
  builder.exit(done);
  builder.begin_else();
  builder.exit(test);
  builder.end();
  if (builder.reachable()) builder.exit(loop);
  builder.end();
  builder.end();
}

void write_ray(const Registers& registers, const RayOperands& operands) {
  Context& context = registers.context;
  require(context.value(operands.structure).type->kind == Type::Kind::kAccelerationStructure,
          "an operand is not an acceleration structure");
  Scalars words = reinterpret({context.scalar(operands.structure)}, kI32);
  words.push_back(context.scalar(operands.flags));
  words.push_back(context.scalar(operands.cull_mask) & 0xff);
  for (const Id id : {operands.origin, operands.t_min, operands.direction, operands.t_max})
    words.append(context.scalars(id));
  require(words.size() == kRegistersIn<Ray>, "a ray has too few or too many components");
  registers.write(0, words);
}

Scalars HitReader::vector(uint32_t index) const {
  return {read_(index, kF32), read_(index + 1, kF32), read_(index + 2, kF32)};
}

Scalar HitReader::address(uint32_t index) const {
  return reinterpret({hit_word(index, kI32), hit_word(index + 1, kI32)}, kI64)[0];
}

Scalars HitReader::matrix(uint32_t offset_bytes) const {
  const Scalar transforms = address(SCORIA_REGISTER_OF(RayHit, transforms));
  Scalars columns(12);
  for (uint32_t row = 0; row < 3; ++row) {
    const Scalars values = context_.emit_several(
        {.op = Op::kLoad, .type = kF32, .count = 4, .space = ir::Space::kDriver},
        {transforms, context_.word(offset_bytes + row * sizeof(float[4])),
         context_.word(ir::kUnbounded)});
    for (uint32_t column = 0; column < 4; ++column) columns[column * 3 + row] = values[column];
  }
  return columns;
}

Scalars HitReader::in_object_space(const Scalars& world, bool is_point) const {
  const Scalars columns = world_to_object();
  Scalars moved;
  for (uint32_t row = 0; row < 3; ++row) {
    const Scalar turned = dot({columns[row], columns[3 + row], columns[6 + row]}, world);
    moved.push_back(is_point ? turned + columns[9 + row] : turned);
  }
  return moved;
}

Scalars HitReader::triangle_corners() const {
  const Scalar first = address(SCORIA_REGISTER_OF(RayHit, corners));
  const Scalar stride = hit_word(SCORIA_REGISTER_OF(RayHit, corner_stride), kI32);
  Scalars coordinates;
  for (uint32_t i = 0; i < 9; ++i) {
    coordinates.push_back(
        context_.emit({.op = Op::kLoad, .type = kF32, .space = ir::Space::kDriver},
                      {first, stride * i, context_.word(ir::kUnbounded)}));
  }
  return coordinates;
}

}  // namespace scoria::compiler::spirv
