// The polynomials interpolate at Chebyshev nodes of the intervals named beside them.
#include "compiler/ir/math.hpp"

#include <cmath>
#include <limits>
#include <numbers>
#include <utility>

#include "compiler/ir/fold.hpp"

namespace scoria::compiler::ir {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr double kPi = std::numbers::pi;

// Coefficients start with the constant term.
Scalar polynomial(Scalar x, std::initializer_list<double> coefficients) {
  auto coefficient = std::rbegin(coefficients);
  Scalar sum = x.like(*coefficient);
  while (++coefficient != std::rend(coefficients)) sum = fma(sum, x, x.like(*coefficient));
  return sum;
}

// Keeps a NaN.
Scalar clamp(Scalar x, double low, double high) { return min(x.like(high), max(x.like(low), x)); }

uint32_t mantissa_bits(Scalar x) { return x.type() == Type::kF32 ? 23 : 52; }
int exponent_bias(Scalar x) { return x.type() == Type::kF32 ? 127 : 1023; }
uint64_t sign_bit(Scalar x) { return uint64_t{1} << (x.width() - 1); }

// A float of the same type as `model`.
Scalar power_of_two(Scalar exponent, Scalar model) {
  const Scalar biased = resize(exponent + exponent_bias(model), integer_type(model.width()));
  return bitcast(biased << mantissa_bits(model), model.type());
}

// x = remainder + turns * pi, where sine and cosine change sign with each half turn.
struct ReducedAngle {
  Scalar remainder;
  Scalar sign;

  explicit ReducedAngle(Scalar x) {
    // The first part of pi has so few bits that its product is exact even without FMA.
    constexpr double kPiHigh = 3.140625;
    const Scalar turns = round_even(x * (1 / kPi));
    remainder = fma(turns, x.like(kPiHigh - kPi), fma(turns, x.like(-kPiHigh), x));
    sign = turns.convert(Op::kFloatToSigned, Type::kI32) << 31;
  }
  Scalar with_sign(Scalar value) const { return bitcast(bits_of(value) ^ sign, Type::kF32); }
};

bool has_half_instructions(Scalar x) {
  return x.node->is_constant() || x.builder->function().stage.tier != Tier::kBaseline;
}

// Rounding to odd first lets a second rounding give what a single one would.
Scalar double_to_odd_float(Scalar x) {
  const Scalar nearest = x.convert(Op::kFloatResize, Type::kF32);
  const Scalar back = nearest.convert(Op::kFloatResize, Type::kF64);
  const Scalar bits = bits_of(nearest);
  const Scalar truncated = select(abs(x) < abs(back), bits - 1, bits);
  return bitcast(select(equal(x, back), bits, truncated | 1), Type::kF32);
}

// Whether log2() made the value.
bool is_logarithm(const Node* node) {
  if (node->op != Op::kSelect || node->operands[2]->op != Op::kSelect) return false;
  const Node* of_zero = node->operands[2]->operands[1];
  return of_zero->type == Type::kF32 && of_zero->is_constant(float_bits(-kInfinity, Type::kF32));
}

// In exp2(y * log2(x)), zero to the power of zero would be infinity times zero. Shaders want it to
// be one, and OpenGL's lighting needs that. The least float serves every other y as well.
Scalar with_finite_logarithm(Scalar exponent) {
  if (exponent.node->op != Op::kFMul) return exponent;
  Scalar factor{exponent.builder, exponent.node->operands[0]};
  Scalar logarithm{exponent.builder, exponent.node->operands[1]};
  if (is_logarithm(factor.node)) std::swap(factor, logarithm);
  if (!is_logarithm(logarithm.node) ||
      (factor.node->is_constant() && !factor.node->is_constant(0))) {
    return exponent;
  }
  return factor * max(exponent.like(std::numeric_limits<float>::lowest()), logarithm);
}

}  // namespace

Scalar fma(Scalar a, Scalar b, Scalar c) {
  return {a.builder, a.builder->apply(Op::kFma, {a.node, b.node, c.node})};
}

Scalar copy_sign(Scalar magnitude, Scalar sign) {
  return bitcast(bits_of(abs(magnitude)) | (bits_of(sign) & sign_bit(sign)), sign.type());
}

Scalar is_infinite(Scalar x) { return equal(abs(x), kInfinity); }

Scalar exp2(Scalar x) {
  x = clamp(with_finite_logarithm(x), -127, 128);  // Whose powers come out as zero and infinity.
  const Scalar whole = floor(x);
  const Scalar fraction_power = polynomial(  // [0, 1]
      x - whole,
      {1, 0.693147171, 0.240227204, 0.0554960236, 0.00965219506, 0.00126921661, 0.00020817915});
  // Adding 2^23 leaves the biased exponent in the low bits.
  const Scalar biased = whole.apply(Op::kFAdd, whole.like(0x1p23 + exponent_bias(x)), true);
  return fraction_power * bitcast(bits_of(biased) << 23, Type::kF32);
}

Scalar log2(Scalar x) {
  constexpr uint32_t kRootOfHalf = 0x3f3504f3;
  const Scalar shifted = bits_of(x) - kRootOfHalf;
  const Scalar exponent = signed_shift_right(shifted, 23).convert(Op::kSignedToFloat, Type::kF32);
  const Scalar t = bitcast((shifted & 0x7fffff) + kRootOfHalf, Type::kF32) - 1;
  const Scalar ratio = polynomial(  // [sqrt(1/2) - 1, sqrt(2) - 1]
      t, {1.442695, -0.721347468, 0.480910753, -0.360693268, 0.287903261, -0.239169881, 0.216078226,
          -0.20586188, 0.123109685});
  const Scalar finite = select(x < kInfinity, fma(ratio, t, exponent), x);
  return select(x > 0, finite, select(equal(x, 0), x.like(-kInfinity), x.like(NAN)));
}

Scalar exp(Scalar x) { return exp2(x * std::numbers::log2e); }

Scalar log(Scalar x) { return log2(x) * std::numbers::ln2; }

Scalar pow(Scalar x, Scalar y) {
  const double power = y.node->is_constant() ? float_value(y.node->immediate, y.type()) : 0;
  const double halves = 2 * std::abs(power);
  if (halves < 1 || halves > 512 || halves != std::floor(halves)) return exp2(y * log2(x));
  if (power < 0) return x.like(1) / pow(x, y.like(-power));
  if (power == 0.5) return sqrt(x);
  if (power == 1) return x;
  if (power != std::floor(power)) return pow(x, y.like(std::floor(power))) * sqrt(x);
  const Scalar root = pow(x, y.like(std::floor(power / 2)));
  return static_cast<int>(power) % 2 == 0 ? root * root : root * root * x;
}

Scalar sin(Scalar x) {
  const ReducedAngle angle(x);
  const Scalar r = angle.remainder;
  const Scalar tail = polynomial(  // [0, (pi / 2)^2]
      r * r, {-0.16666666, 0.00833324185, -0.00019822701, 2.63463173e-06});
  return angle.with_sign(clamp(fma(r * r * r, tail, r), -1, 1));
}

Scalar cos(Scalar x) {
  const ReducedAngle angle(x);
  const Scalar value = polynomial(  // [0, (pi / 2)^2]
      angle.remainder * angle.remainder,
      {1, -0.5, 0.0416666593, -0.00138886509, 2.47745237e-05, -2.62962196e-07});
  return angle.with_sign(max(x.like(-1), value));
}

Scalar atan2(Scalar y, Scalar x) {
  const Scalar larger = max(abs(x), abs(y));
  // Equal magnitudes cannot be divided when they are zero or infinite.
  const Scalar t = select(equal(abs(x), abs(y)), select(equal(x, 0), larger, x.like(1)),
                          min(abs(y), abs(x)) / larger);
  const Scalar octant = t * polynomial(t * t,  // [0, 1]
                                       {1, -0.333332673, 0.199934679, -0.141764298, 0.103942618,
                                        -0.0668908063, 0.0298522633, -0.00634397411});
  const Scalar quadrant = select(abs(x) < abs(y), x.like(kPi / 2) - octant, octant);
  return copy_sign(select(x < 0, x.like(kPi) - quadrant, quadrant), y);
}

Decomposed frexp(Scalar x) {
  const uint32_t shift = mantissa_bits(x);
  const uint64_t half_exponent = exponent_bias(x) - 1;
  const uint64_t kept = sign_bit(x) | ((uint64_t{1} << shift) - 1);
  const Scalar fraction = bitcast((bits_of(x) & kept) | half_exponent << shift, x.type());
  const Scalar exponent = resize(bits_of(abs(x)) >> shift, Type::kI32) - half_exponent;
  const Scalar is_zero = equal(x, 0);
  return {select(is_zero, x, fraction), select(is_zero, exponent.like(0), exponent)};
}

// Three factors take the largest number to zero, where one would leave the exponent's range.
Scalar ldexp(Scalar x, Scalar exponent) {
  const int bias = exponent_bias(x);
  for (int factor = 0; factor < 3; ++factor) {
    const Scalar part = signed_min(signed_max(exponent, 1 - bias), bias);
    x = x * power_of_two(part, x);
    exponent = exponent - part;
  }
  return x;
}

Scalar half_to_float(Scalar half) {
  if (has_half_instructions(half)) return half.convert(Op::kHalfToFloat, Type::kF32);
  require(half.type() == Type::kI16, "a half is not 16 bits wide");
  const Scalar bits = resize(half, Type::kI32);
  const Scalar magnitude = bits & 0x7fff;
  const Scalar denormal = bits_of(magnitude.convert(Op::kSignedToFloat, Type::kF32) * 0x1p-24);
  const Scalar rebiased = (magnitude << 13) + (112 << 23);
  const Scalar normal = select(magnitude < 0x7c00, rebiased, rebiased | 0x7f800000);
  return bitcast(select(magnitude < 0x400, denormal, normal) | (bits & 0x8000) << 16, Type::kF32);
}

Scalar float_to_half(Scalar x) {
  if (x.type() == Type::kF64) x = double_to_odd_float(x);
  if (has_half_instructions(x)) return x.convert(Op::kFloatToHalf, Type::kI16);
  const Scalar bits = bits_of(abs(x));
  const Scalar denormal = round_even(abs(x) * 0x1p24).convert(Op::kFloatToSigned, Type::kI32);
  const Scalar normal = min((bits - (112 << 23) + 0xfff + (bits >> 13 & 1)) >> 13, 0x7c00);
  const Scalar number = select(abs(x) < 0x1p-14, denormal, normal);
  const Scalar magnitude = select(is_nan(x), bits.like(0x7e00), number);
  return resize(magnitude | (bits_of(x) >> 16 & 0x8000), Type::kI16);
}

Scalar fusible_half_to_float(Scalar half) {
  if (!has_half_instructions(half)) return half_to_float(half);
  return {half.builder,
          half.builder->emit({.op = Op::kHalfToFloat, .type = Type::kF32, .immediate = kFusible},
                             {half.node})};
}

Scalar fusible_float_to_half(Scalar x) {
  if (x.type() != Type::kF32 || !has_half_instructions(x)) return float_to_half(x);
  return {x.builder,
          x.builder->emit({.op = Op::kFloatToHalf, .type = Type::kI16, .immediate = kFusible},
                          {x.node})};
}

Scalar float_to_half_toward_zero(Scalar x) {
  const Scalar nearest = float_to_half(x);
  const Scalar back = half_to_float(nearest).convert(Op::kFloatResize, x.type());
  return select(abs(x) < abs(back), nearest - 1, nearest);
}

Scalar float_to_integer(Scalar x, Type to, bool is_signed) {
  if (bit_width(to) < 32) return resize(x.convert(Op::kFloatToSigned, Type::kI32), to);
  if (is_signed) return x.convert(Op::kFloatToSigned, to);
  // Out of range, the tiers' instructions disagree, so saturate.
  const double limit = std::ldexp(1, static_cast<int>(bit_width(to)));
  const double largest = limit - std::ldexp(limit, -static_cast<int>(mantissa_bits(x)) - 1);
  const Scalar clamped = min(max(x, 0), largest);
  const Scalar converted = clamped.convert(Op::kFloatToUnsigned, to);
  return select(clamped < x, converted | all_ones(to), converted);
}

Scalar multiply_high(Scalar a, Scalar b, bool is_signed) {
  if (a.width() < 64) {
    const Type wide = integer_type(a.width() * 2);
    return resize((resize(a, wide, is_signed) * resize(b, wide, is_signed)) >> a.width(), a.type());
  }
  constexpr uint64_t kLow = 0xffffffff;
  const Scalar first = (a >> 32) * (b & kLow) + (((a & kLow) * (b & kLow)) >> 32);
  const Scalar second = (a & kLow) * (b >> 32) + (first & kLow);
  const Scalar high = (a >> 32) * (b >> 32) + (first >> 32) + (second >> 32);
  if (!is_signed) return high;
  return high - (signed_shift_right(a, 63) & b) - (signed_shift_right(b, 63) & a);
}

}  // namespace scoria::compiler::ir
