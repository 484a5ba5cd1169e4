#include "rasterizer/compute/matrices.hpp"

#include "rasterizer/simd/rows.simd.hpp"
#include "rasterizer/texels/numbers.simd.hpp"
#include "rasterizer/texels/words.simd.hpp"

SCORIA_TIER_BEGIN
namespace {

struct Half {};

template <class Narrow>
SCORIA_INLINE void store_elements(U32 v, std::byte* destination) {
  if constexpr (sizeof(Narrow) == sizeof(uint32_t)) {
    v.store(destination);
  } else {
    const hn::Rebind<Narrow, Tag<int32_t>> narrow;
    const I32 low = (v & std::numeric_limits<Narrow>::max()).template as<int32_t>();
    SCORIA_EACH_PART(hn::StoreU(hn::DemoteTo(narrow, low.part[p]), narrow,
                                reinterpret_cast<Narrow*>(destination) + p * kPartLanes));
  }
}

struct Lines {
  std::byte* first;
  size_t stride;

  std::byte* operator[](uint32_t line) const { return first + line * stride; }
};

Lines lines_of(Register* rows) { return {reinterpret_cast<std::byte*>(rows), sizeof(Register)}; }

template <class Element, bool kTransposes>
SCORIA_INLINE void copy(Lines to, Lines from) {
  if constexpr (!kTransposes) {
    SCORIA_UNROLL for (uint32_t i = 0; i < kMatrixSize; ++i) {
      std::memcpy(to[i], from[i], kMatrixSize * sizeof(Element));
    }
  } else {
    constexpr uint32_t kInWord = sizeof(uint32_t) / sizeof(Element);
    for (uint32_t first = 0; first < kMatrixSize; first += 4 * kInWord) {
      const Columns words =
          load_rows<kLanes>([&](uint32_t line) { return from[line] + first * sizeof(Element); });
      SCORIA_UNROLL for (uint32_t i = 0; i < 4 * kInWord; ++i) {
        const int shift = static_cast<int>(i % kInWord * sizeof(Element) * 8);
        store_elements<Element>(words[i / kInWord].as<uint32_t>() >> shift, to[first + i]);
      }
    }
  }
}

template <class Element, bool kTransposes>
void load(MatrixRequest* request, std::byte* memory, uint32_t stride_bytes) {
  if (memory == nullptr) return void(std::memset(request->result, 0, sizeof request->result));
  copy<Element, kTransposes>(lines_of(request->result), {memory, stride_bytes});
}

template <class Element, bool kTransposes>
void store(MatrixRequest* request, std::byte* memory, uint32_t stride_bytes) {
  if (memory == nullptr) return;
  copy<Element, kTransposes>({memory, stride_bytes}, lines_of(request->operands));
}

template <class Element>
SCORIA_INLINE F32 read_row(const Register& row) {
  const auto* bytes = reinterpret_cast<const std::byte*>(&row);
  if constexpr (std::is_same_v<Element, float>) {
    return F32(row);
  } else if constexpr (!std::is_same_v<Element, Half>) {
    const I32 codes = load_widened<uint8_t>(bytes).template as<int32_t>();
    return to_float(std::is_signed_v<Element> ? codes << 24 >> 24 : codes);
  } else if constexpr (kTier == Tier::kBaseline) {
    return half_to_float(load_widened<uint16_t>(bytes));
  } else {
    const hn::Rebind<hwy::float16_t, Tag<float>> narrow;
    const auto* halves = reinterpret_cast<const hwy::float16_t*>(bytes);
    SCORIA_RETURN_PARTS(F32,
                        hn::PromoteTo(Tag<float>(), hn::Load(narrow, halves + p * kPartLanes)));
  }
}

SCORIA_INLINE void write_halves(F32 values, Register& row) {
  if constexpr (kTier == Tier::kBaseline) {
    store_elements<uint16_t>(float_to_half(values), reinterpret_cast<std::byte*>(&row));
  } else {
    const hn::Rebind<hwy::float16_t, Tag<float>> narrow;
    auto* halves = reinterpret_cast<hwy::float16_t*>(&row);
    SCORIA_EACH_PART(
        hn::Store(hn::DemoteTo(narrow, values.part[p]), narrow, halves + p * kPartLanes));
  }
}

// Sixteen products of bytes sum exactly in a float, which multiplies faster than an integer.
template <class A, class B, class Sum>
void multiply(MatrixRequest* request, std::byte*, uint32_t) {
  // Enough sums at a time to keep two multipliers busy, and few enough to stay in registers.
  constexpr uint32_t kRows = 8 / kParts;
  Register* a = request->operands;
  Register* b = a + kMatrixSize;
  const Register* c = b + kMatrixSize;
  if constexpr (!std::is_same_v<A, float>) {
    SCORIA_UNROLL for (uint32_t i = 0; i < kMatrixSize; ++i) {
      read_row<A>(a[i]).store(a[i]);
      read_row<B>(b[i]).store(b[i]);
    }
  }
  for (uint32_t first = 0; first < kMatrixSize; first += kRows) {
    asm("" : "+m"(*request));  // Or B would be loaded ahead of this loop, only to be spilled.
    F32 sums[kRows];
    SCORIA_UNROLL for (uint32_t i = 0; i < kRows; ++i) {
      if constexpr (std::is_same_v<Sum, int32_t>) {
        sums[i] = 0.0F;
      } else {
        sums[i] = read_row<Sum>(c[first + i]);
      }
    }
    SCORIA_UNROLL for (uint32_t k = 0; k < kMatrixSize; ++k) {
      const F32 row(b[k]);
      SCORIA_UNROLL for (uint32_t i = 0; i < kRows; ++i) {
        sums[i] = mul_add(a[first + i].f[k], row, sums[i]);
      }
    }
    SCORIA_UNROLL for (uint32_t i = 0; i < kRows; ++i) {
      Register& result = request->result[first + i];
      if constexpr (std::is_same_v<Sum, Half>) {
        write_halves(sums[i], result);
      } else if constexpr (std::is_same_v<Sum, float>) {
        sums[i].store(result);
      } else {
        (round_to_int(sums[i]) + I32(c[first + i])).store(result);
      }
    }
  }
}

}  // namespace

const MatrixRoutine* matrix_routines() {
  static constexpr MatrixRoutine kRoutines[] = {load<uint8_t, false>,
                                                load<uint16_t, false>,
                                                load<uint32_t, false>,
                                                load<uint8_t, true>,
                                                load<uint16_t, true>,
                                                load<uint32_t, true>,
                                                store<uint8_t, false>,
                                                store<uint16_t, false>,
                                                store<uint32_t, false>,
                                                store<uint8_t, true>,
                                                store<uint16_t, true>,
                                                store<uint32_t, true>,
                                                multiply<Half, Half, Half>,
                                                multiply<Half, Half, float>,
                                                multiply<float, float, float>,
                                                multiply<uint8_t, uint8_t, int32_t>,
                                                multiply<int8_t, uint8_t, int32_t>,
                                                multiply<uint8_t, int8_t, int32_t>,
                                                multiply<int8_t, int8_t, int32_t>};
  static_assert(std::size(kRoutines) == static_cast<size_t>(MatrixOp::kCount));
  return kRoutines;
}

SCORIA_TIER_END
