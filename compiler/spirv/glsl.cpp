// The GLSL.std.450 instruction set.
#include <spirv/unified1/GLSL.std.450.h>

#include <numbers>

#include "compiler/ir/math.hpp"
#include "compiler/spirv/interface.hpp"

namespace scoria::compiler::spirv {
namespace {

using ir::Op;
constexpr ir::Type kI32 = ir::Type::kI32;
constexpr ir::Type kF32 = ir::Type::kF32;

Scalar clamp(Scalar x, double low, double high) { return min(max(x, low), high); }
Scalar number_min(Scalar a, Scalar b) { return select(is_nan(b), a, min(a, b)); }
Scalar number_max(Scalar a, Scalar b) { return select(is_nan(b), a, max(a, b)); }
Scalar cosine_from_sine(Scalar x) { return sqrt((x.like(1) - x) * (x + 1)); }
Scalar highest_bit(Scalar x) { return x.like(x.width() - 1) - x.apply(Op::kLeadingZeros); }

Scalar hyperbolic_tangent(Scalar x) {
  const Scalar power = exp(min(x.like(10), x) * 2);  // Past ten, the result is one.
  return (power - 1) / (power + 1);
}

Scalar smooth_step(Scalar low, Scalar high, Scalar x) {
  const Scalar t = clamp((x - low) / (high - low), 0, 1);
  return t * t * (t.like(3) - t * 2);
}

Scalar compute_transcendental(uint32_t op, const Scalars& operands) {
  const Scalar x = operands[0];
  const Scalar one = x.like(1);
  require(x.type() == kF32, "a transcendental function's operand is not a 16- or 32-bit float");
  switch (op) {
    case GLSLstd450Radians: return x * (std::numbers::pi / 180);
    case GLSLstd450Degrees: return x * (180 / std::numbers::pi);
    case GLSLstd450Sin: return sin(x);
    case GLSLstd450Cos: return cos(x);
    case GLSLstd450Tan: return sin(x) / cos(x);
    case GLSLstd450Asin: return atan2(x, cosine_from_sine(x));
    case GLSLstd450Acos: return atan2(cosine_from_sine(x), x);
    case GLSLstd450Atan: return atan2(x, one);
    case GLSLstd450Atan2: return atan2(x, operands[1]);
    case GLSLstd450Sinh: return (exp(x) - exp(-x)) * 0.5;
    case GLSLstd450Cosh: return (exp(x) + exp(-x)) * 0.5;
    case GLSLstd450Tanh: return hyperbolic_tangent(x);
    case GLSLstd450Asinh: return copy_sign(log(abs(x) + sqrt(x * x + 1)), x);
    case GLSLstd450Acosh: return log(x + sqrt(x * x - 1));
    case GLSLstd450Atanh: return log((one + x) / (one - x)) * 0.5;
    case GLSLstd450Pow: return pow(x, operands[1]);
    case GLSLstd450Exp: return exp(x);
    case GLSLstd450Log: return log(x);
    case GLSLstd450Exp2: return exp2(x);
    default: return log2(x);
  }
}

Scalar compute(uint32_t op, const Scalars& operands) {
  if (op >= GLSLstd450Radians && op <= GLSLstd450Log2) return compute_transcendental(op, operands);
  const Scalar x = operands[0];
  switch (op) {
    case GLSLstd450Round:
    case GLSLstd450RoundEven: return round_even(x);
    case GLSLstd450Trunc: return x.apply(Op::kTrunc);
    case GLSLstd450Floor: return floor(x);
    case GLSLstd450Ceil: return x.apply(Op::kCeil);
    case GLSLstd450Fract: return x - floor(x);
    case GLSLstd450FAbs: return abs(x);
    case GLSLstd450SAbs: return signed_max(x, -x);
    case GLSLstd450FSign: return select(x > 0, x.like(1), select(x < 0, x.like(-1), x.like(0)));
    case GLSLstd450SSign: return signed_min(signed_max(x, -1), 1);
    case GLSLstd450Sqrt: return sqrt(x);
    case GLSLstd450InverseSqrt: return x.like(1) / sqrt(x);
    case GLSLstd450FMin:
    case GLSLstd450UMin: return min(x, operands[1]);
    case GLSLstd450FMax:
    case GLSLstd450UMax: return max(x, operands[1]);
    case GLSLstd450SMin: return signed_min(x, operands[1]);
    case GLSLstd450SMax: return signed_max(x, operands[1]);
    case GLSLstd450NMin: return number_min(x, operands[1]);
    case GLSLstd450NMax: return number_max(x, operands[1]);
    case GLSLstd450FClamp:
    case GLSLstd450UClamp: return min(max(x, operands[1]), operands[2]);
    case GLSLstd450SClamp: return signed_min(signed_max(x, operands[1]), operands[2]);
    case GLSLstd450NClamp: return number_min(number_max(x, operands[1]), operands[2]);
    case GLSLstd450FMix: return x * (x.like(1) - operands[2]) + operands[1] * operands[2];
    case GLSLstd450Step: return select(operands[1] < x, x.like(0), x.like(1));
    case GLSLstd450SmoothStep: return smooth_step(x, operands[1], operands[2]);
    case GLSLstd450Fma: return fma(x, operands[1], operands[2]);
    case GLSLstd450Ldexp: {
      const Scalar exponent = resize(operands[1], ir::Type::kI64, true);
      if (operands[1].width() < 64) return ldexp(x, resize(operands[1], kI32, true));
      return ldexp(x, resize(signed_min(signed_max(exponent, -4096), 4096), kI32));
    }
    case GLSLstd450FindILsb: return select(equal(x, 0), x.like(-1), x.apply(Op::kTrailingZeros));
    case GLSLstd450FindUMsb: return highest_bit(x);
    case GLSLstd450FindSMsb: return highest_bit(x ^ signed_shift_right(x, x.width() - 1));
    default: reject("the GLSL.std.450 instruction " + std::to_string(op) + " is not supported");
  }
}

bool keeps_signed_zeros(const Context& context, Id result) {
  const auto mode = context.module.decoration(result, spv::DecorationFPFastMathMode);
  return mode ? demands_signed_zeros(*mode) : context.keeps_signed_zeros_by_default;
}

// Like `compute`, but -0 is less than +0. Equal numbers differ in no bit but the sign of zero.
Scalar compute_with_signed_zeros(uint32_t op, const Scalars& x) {
  const auto choose = [](uint32_t choice, Scalar a, Scalar b) {
    const bool is_minimum = choice == GLSLstd450FMin || choice == GLSLstd450NMin;
    const Scalar bits = is_minimum ? bits_of(a) | bits_of(b) : bits_of(a) & bits_of(b);
    return select(equal(a, b), bitcast(bits, a.type()), compute(choice, {a, b}));
  };
  switch (op) {
    case GLSLstd450FMin:
    case GLSLstd450FMax:
    case GLSLstd450NMin:
    case GLSLstd450NMax: return choose(op, x[0], x[1]);
    case GLSLstd450FClamp: return choose(GLSLstd450FMin, choose(GLSLstd450FMax, x[0], x[1]), x[2]);
    case GLSLstd450NClamp: return choose(GLSLstd450NMin, choose(GLSLstd450NMax, x[0], x[1]), x[2]);
    default: return compute(op, x);
  }
}

Scalars scaled(Scalars vector, Scalar factor) {
  for (Scalar& component : vector) component = component * factor;
  return vector;
}

Scalars difference(Scalars a, const Scalars& b) {
  for (size_t i = 0; i < a.size(); ++i) a[i] = a[i] - b[i];
  return a;
}

Scalar length(const Scalars& v) { return v.size() == 1 ? abs(v[0]) : sqrt(dot(v, v)); }

Scalars refract(const Scalars& incident, const Scalars& normal, Scalar ratio) {
  ratio = ratio.convert(Op::kFloatResize, incident[0].type());
  const Scalar one = ratio.like(1);
  const Scalar cosine = dot(normal, incident);
  const Scalar k = one - ratio * ratio * (one - cosine * cosine);
  const Scalar along_normal = ratio * cosine + sqrt(k);
  Scalars result = difference(scaled(incident, ratio), scaled(normal, along_normal));
  for (Scalar& component : result) component = select(k < 0, k.like(0), component);
  return result;
}

Scalars compute_geometric(uint32_t op, const std::vector<Scalars>& operands) {
  const auto operand = [&](size_t i) -> const Scalars& {
    require(i < operands.size(), "an instruction has too few operands");
    return operands[i];
  };
  const Scalars& a = operand(0);
  switch (op) {
    case GLSLstd450Length: return {length(a)};
    case GLSLstd450Distance: return {length(difference(a, operand(1)))};
    case GLSLstd450Cross: {
      const Scalars& b = operand(1);
      return {a[1] * b[2] - b[1] * a[2], a[2] * b[0] - b[2] * a[0], a[0] * b[1] - b[0] * a[1]};
    }
    case GLSLstd450Normalize: return scaled(a, a[0].like(1) / length(a));
    case GLSLstd450FaceForward: {
      const Scalar faces = dot(operand(2), operand(1)) < 0;
      Scalars result = a;
      for (Scalar& component : result) component = select(faces, component, -component);
      return result;
    }
    case GLSLstd450Reflect: return difference(a, scaled(operand(1), dot(operand(1), a) * 2));
    default: return refract(a, operand(1), operand(2)[0]);
  }
}

// Expands by minors. Equal ones are shared as they are built.
class SquareMatrix {
 public:
  SquareMatrix(Scalars elements, size_t size) : elements_(std::move(elements)), size_(size) {
    require(size >= 1 && size <= 4 && elements_.size() == size * size, "a matrix is not square");
  }

  Scalar determinant() const {
    if (size_ == 1) return elements_[0];
    Scalar sum = elements_[0] * without(0, 0).determinant();
    for (size_t row = 1; row < size_; ++row) {
      const Scalar term = elements_[row] * without(0, row).determinant();
      sum = row % 2 == 0 ? sum + term : sum - term;
    }
    return sum;
  }

  Scalars inverse() const {
    const Scalar scale = elements_[0].like(1) / determinant();
    Scalars result;
    for (size_t column = 0; column < size_; ++column) {
      for (size_t row = 0; row < size_; ++row) {
        const Scalar minor = without(row, column).determinant();
        result.push_back(minor * ((row + column) % 2 == 0 ? scale : -scale));
      }
    }
    return result;
  }

 private:
  SquareMatrix without(size_t column, size_t row) const {
    Scalars rest;
    for (size_t i = 0; i < elements_.size(); ++i) {
      if (i / size_ != column && i % size_ != row) rest.push_back(elements_[i]);
    }
    return {rest, size_ - 1};
  }

  Scalars elements_;
  size_t size_;
};

Scalars pack_normalized(Scalars vector, ir::Type field, bool is_signed) {
  const double largest = static_cast<double>(all_ones(field) >> (is_signed ? 1 : 0));
  for (Scalar& x : vector) {
    x = float_to_integer(round_even(clamp(x, is_signed ? -1 : 0, 1) * largest), field, true);
  }
  return reinterpret(vector, kI32);
}

// One correction makes the product the rounded quotient, at a fraction of a division's cost.
Scalar divide_code(Scalar code, double largest) {
  if (code.builder->function().stage.tier == Tier::kBaseline) return code / largest;
  const Scalar step = code.like(1 / largest);
  const Scalar estimate = code.apply(Op::kFMul, step, true);
  return fma(fma(estimate, code.like(-largest), code), step, estimate);
}

Scalars unpack_normalized(const Scalars& packed, ir::Type field, bool is_signed) {
  const double largest = static_cast<double>(all_ones(field) >> (is_signed ? 1 : 0));
  Scalars vector = reinterpret(packed, field);
  for (Scalar& x : vector) {
    x = divide_code(resize(x, kI32, is_signed).convert(Op::kSignedToFloat, kF32), largest);
    if (is_signed) x = max(x, -1);
  }
  return vector;
}

Scalars compute_packing(uint32_t op, Scalars x) {
  switch (op) {
    case GLSLstd450PackSnorm4x8: return pack_normalized(x, ir::Type::kI8, true);
    case GLSLstd450PackUnorm4x8: return pack_normalized(x, ir::Type::kI8, false);
    case GLSLstd450PackSnorm2x16: return pack_normalized(x, ir::Type::kI16, true);
    case GLSLstd450PackUnorm2x16: return pack_normalized(x, ir::Type::kI16, false);
    case GLSLstd450PackHalf2x16:
      return reinterpret({float_to_half(x[0]), float_to_half(x[1])}, kI32);
    case GLSLstd450PackDouble2x32: return reinterpret(x, ir::Type::kF64);
    case GLSLstd450UnpackSnorm4x8: return unpack_normalized(x, ir::Type::kI8, true);
    case GLSLstd450UnpackUnorm4x8: return unpack_normalized(x, ir::Type::kI8, false);
    case GLSLstd450UnpackSnorm2x16: return unpack_normalized(x, ir::Type::kI16, true);
    case GLSLstd450UnpackUnorm2x16: return unpack_normalized(x, ir::Type::kI16, false);
    case GLSLstd450UnpackHalf2x16:
      x = reinterpret(x, ir::Type::kI16);
      return {half_to_float(x[0]), half_to_float(x[1])};
    default: return reinterpret(x, kI32);
  }
}

// Modf and Frexp give their second result through a pointer, or both in a struct.
void translate_decomposition(Context& context, const Instruction& instruction) {
  const uint32_t op = instruction[1];
  const bool is_modf = op == GLSLstd450Modf || op == GLSLstd450ModfStruct;
  const bool gives_struct = op == GLSLstd450ModfStruct || op == GLSLstd450FrexpStruct;
  const Type& result = context.types[instruction.type];
  require(!gives_struct || result.members.size() == 2, "a result is not a struct of two members");
  const Type& second_type =
      gives_struct ? *result.members[1].type : *pointer_of(context, instruction[3]).pointee;
  Scalars first;
  Scalars second;
  for (const Scalar x : context.numbers(instruction[2])) {
    if (is_modf) {
      second.push_back(x.apply(Op::kTrunc));
      first.push_back(copy_sign(select(is_infinite(x), x.like(0), x - second.back()), x));
    } else {
      const ir::Decomposed parts = frexp(x);
      first.push_back(parts.fraction);
      second.push_back(resize(parts.exponent, second_type.scalar, true));
    }
  }
  first = narrowed(*context.value(instruction[2]).type, first);
  second = narrowed(second_type, second);
  if (gives_struct) {
    first.append(second);
  } else {
    store(context, pointer_of(context, instruction[3]), second);
  }
  context.define(instruction, first);
}

Scalars interpolate(Context& context, const Instruction& instruction) {
  const auto at = static_cast<InterpolateAt>(instruction[1] - GLSLstd450InterpolateAtCentroid);
  Scalars operands = at == InterpolateAt::kCentroid ? Scalars{} : context.numbers(instruction[3]);
  operands.resize(2, context.word(0));
  return context.interface->interpolate(pointer_of(context, instruction[2]), at, operands[0],
                                        operands[1]);
}

}  // namespace

void translate_glsl(Context& context, const Instruction& instruction) {
  const uint32_t op = instruction[1];
  if (op == GLSLstd450Modf || op == GLSLstd450ModfStruct || op == GLSLstd450Frexp ||
      op == GLSLstd450FrexpStruct) {
    translate_decomposition(context, instruction);
  } else if (op == GLSLstd450Determinant || op == GLSLstd450MatrixInverse) {
    const SquareMatrix matrix(context.numbers(instruction[2]),
                              context.value(instruction[2]).type->length);
    context.define_numbers(instruction, op == GLSLstd450Determinant ? Scalars{matrix.determinant()}
                                                                    : matrix.inverse());
  } else if (op >= GLSLstd450PackSnorm4x8 && op <= GLSLstd450UnpackDouble2x32) {
    context.define(instruction, compute_packing(op, context.scalars(instruction[2])));
  } else if (op >= GLSLstd450Length && op <= GLSLstd450Refract) {
    std::vector<Scalars> operands;
    for (const Id id : instruction.operands.subspan(2)) operands.push_back(context.numbers(id));
    context.define_numbers(instruction, compute_geometric(op, operands));
  } else if (op >= GLSLstd450InterpolateAtCentroid && op <= GLSLstd450InterpolateAtOffset) {
    context.define(instruction, interpolate(context, instruction));
  } else {
    const auto function =
        keeps_signed_zeros(context, instruction.result) ? compute_with_signed_zeros : compute;
    map_components(context, instruction, 2, [&](const Scalars& x) { return function(op, x); });
  }
}

}  // namespace scoria::compiler::spirv
