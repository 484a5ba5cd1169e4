// Work on some of the lanes at a time. Where 16 lanes take several registers, a kernel with many
// live values would spill them; a slice of one register has room for two or four times as many.
//
// A slice's values are ordinary vectors, in which its parts repeat. Only the first are stored, so
// the compiler drops all work on the others, and every lane-wise operation serves unchanged.
#pragma once

#include "rasterizer/simd/blocks.simd.hpp"

SCORIA_TIER_BEGIN

template <uint32_t kCount>
struct Slice {
  template <class T>
  SCORIA_INLINE Vector<T> load(const Register& source) const {
    const T* lanes = reinterpret_cast<const T*>(&source) + first_lane;
    SCORIA_RETURN_PARTS(Vector<T>, hn::LoadU(Tag<T>(), lanes + p % kCount * kPartLanes));
  }
  SCORIA_INLINE F32 floats(const Register& source) const { return load<float>(source); }
  SCORIA_INLINE U32 words(const Register& source) const { return load<uint32_t>(source); }

  template <class T>
  SCORIA_INLINE void store(Vector<T> value, Register& destination) const {
    T* lanes = reinterpret_cast<T*>(&destination) + first_lane;
    SCORIA_UNROLL for (uint32_t p = 0; p < kCount; ++p) {
      hn::StoreU(value.part[p], Tag<T>(), lanes + p * kPartLanes);
    }
  }

  // Fills each quad from address(lane, 0), address(lane, 1)..., where `lane` is the quad's first.
  template <class Piece, class Address>
  SCORIA_INLINE U32 load_pieces(Address address) const {
    constexpr uint32_t kInQuad = sizeof(Block) / sizeof(Piece);
    U32 result;
    SCORIA_UNROLL for (uint32_t p = 0; p < kCount; ++p) {
      const auto nth = [&](size_t i) {
        return address(first_lane + p * kPartLanes + i / kInQuad * 4, i % kInQuad);
      };
      if constexpr (kInQuad == 1) {
        Block blocks[kPartLanes / 4];
        SCORIA_UNROLL for (size_t i = 0; i < kPartLanes / 4; ++i) blocks[i] = load_block(nth(i));
        result.part[p] = native::join(blocks);
      } else {
        result.part[p] = native::load_pieces<Piece>(nth);
      }
    }
    SCORIA_UNROLL for (uint32_t p = kCount; p < kParts; ++p) {
      result.part[p] = result.part[p % kCount];
    }
    return result;
  }

  size_t first_lane = 0;
};

using WholeSlice = Slice<kParts>;

// Calls work(slice) for each slice of kCount registers.
template <uint32_t kCount = 1, class Work>
SCORIA_INLINE void for_each_slice(Work work) {
  _Pragma("GCC unroll 2") for (size_t lane = 0; lane < kLanes; lane += kCount * kPartLanes) {
    work(Slice<kCount>{lane});
  }
}

SCORIA_TIER_END
