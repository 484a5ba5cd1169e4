// Moves between 16-byte rows in memory and vectors of lanes. Plain loads and a 4x4 transpose
// cost a fraction of four gathers.
#pragma once

#include "rasterizer/geometry/setup/primitive.hpp"
#include "rasterizer/simd/blocks.simd.hpp"

SCORIA_TIER_BEGIN

// The four components of a row, for each lane.
struct Columns {
  F32 column[4];

  SCORIA_INLINE const F32& operator[](uint32_t index) const { return column[index]; }
};

// Lanes 4q to 4q+3 come from the q-th address.
SCORIA_INLINE F32 load_quads(const void* a, const void* b, const void* c, const void* d) {
  return join_blocks(load_block(a), load_block(b), load_block(c), load_block(d)).as<float>();
}

SCORIA_INLINE Columns transposed(F32 a, F32 b, F32 c, F32 d) {
  U32 rows[4] = {a.as<uint32_t>(), b.as<uint32_t>(), c.as<uint32_t>(), d.as<uint32_t>()};
  transpose_quads(rows);
  return {{rows[0].as<float>(), rows[1].as<float>(), rows[2].as<float>(), rows[3].as<float>()}};
}

// Column k has lane k of each quad, in all four of the quad's lanes.
SCORIA_INLINE Columns spread_quads(F32 quads) {
  return {{shuffle_quads<0, 0, 0, 0>(quads), shuffle_quads<1, 1, 1, 1>(quads),
           shuffle_quads<2, 2, 2, 2>(quads), shuffle_quads<3, 3, 3, 3>(quads)}};
}

// Loads kRows rows from address(0), address(1)...: one for all lanes, one for each quad, or one
// for each lane.
template <uint32_t kRows, class Address>
SCORIA_INLINE Columns load_rows(Address address) {
  if constexpr (kRows == 1) {
    const auto* row = static_cast<const float*>(static_cast<const void*>(address(0)));
    return {{row[0], row[1], row[2], row[3]}};
  } else if constexpr (kRows == 4) {
    return spread_quads(load_quads(address(0), address(1), address(2), address(3)));
  } else {
    return transposed(load_quads(address(0), address(4), address(8), address(12)),
                      load_quads(address(1), address(5), address(9), address(13)),
                      load_quads(address(2), address(6), address(10), address(14)),
                      load_quads(address(3), address(7), address(11), address(15)));
  }
}

// A row for each lane, in the order that the transpose leaves them.
class alignas(64) LaneRows {
 public:
  template <class A, class B, class C, class D>
  SCORIA_INLINE void assign(Vector<A> a, Vector<B> b, Vector<C> c, Vector<D> d) {
    const Columns rows = transposed(a.template as<float>(), b.template as<float>(),
                                    c.template as<float>(), d.template as<float>());
    for (uint32_t k = 0; k < 4; ++k) rows[k].store(&rows_[k * 4]);
  }

  SCORIA_INLINE const Row& operator[](uint32_t lane) const {
    return rows_[(lane & 3) * 4 + (lane >> 2)];
  }

 private:
  Row rows_[kLanes];
};

// Writes the row of lane i to rows[i * stride].
template <class A, class B, class C, class D>
SCORIA_INLINE void store_rows(Row* rows, size_t stride, Vector<A> a, Vector<B> b, Vector<C> c,
                              Vector<D> d) {
  LaneRows transposed;
  transposed.assign(a, b, c, d);
#pragma GCC unroll 16
  for (uint32_t lane = 0; lane < kLanes; ++lane) rows[lane * stride] = transposed[lane];
}

SCORIA_TIER_END
