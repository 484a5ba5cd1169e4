#include "compiler/codegen/memory/unrolled.hpp"

#include <llvm/Analysis/VectorUtils.h>

#include <bit>

#include "common/arithmetic.hpp"

namespace scoria::compiler::codegen {
namespace {

constexpr uint32_t kHalf = kLanes / 2;
constexpr uint32_t kWordBytes = 4;
// Asked just before each load, since sixteen addresses at once would not fit in registers.
using Pointers = llvm::function_ref<Value*(uint32_t lane)>;
using Order = llvm::SmallVector<int, kLanes>;

uint32_t bytes_of(const llvm::Type* type) { return type->getScalarSizeInBits() / 8; }

llvm::Type* vector_of(llvm::Type* element, uint32_t count) {
  return llvm::FixedVectorType::get(element, count);
}

// In each quad, two lanes of `low` and then two of `high`: what one x86 instruction does.
Value* shuffle_quads(Lanes& lanes, Value* low, Value* high, int first, int second) {
  Order order;
  for (int quad = 0; quad < int{kLanes}; quad += 4) {
    for (const int source : {0, int{kLanes}}) {
      order.append({source + quad + first, source + quad + second});
    }
  }
  return lanes.CreateShuffleVector(low, high, order);
}

// Lane j of a quad of rows[i] trades places with lane i of that quad of rows[j].
Values transpose_quads(Lanes& lanes, const Values& rows) {
  Values columns;
  for (const int pair : {0, 2}) {
    Value* front = shuffle_quads(lanes, rows[0], rows[1], pair, pair + 1);
    Value* back = shuffle_quads(lanes, rows[2], rows[3], pair, pair + 1);
    for (const int k : {0, 1}) columns.push_back(shuffle_quads(lanes, front, back, k, k + 2));
  }
  return columns;
}

Value* load_word(Lanes& lanes, Pointers pointers, uint32_t bytes) {
  Value* words = llvm::PoisonValue::get(lanes.vector_type(ir::Type::kI32));
  for (uint32_t lane = 0; lane < kLanes; ++lane) {
    Value* piece = lanes.CreateAlignedLoad(lanes.getIntNTy(bytes * 8), pointers(lane), kUnaligned);
    words = lanes.CreateInsertElement(words, lanes.CreateZExt(piece, lanes.getInt32Ty()), lane);
  }
  return words;
}

Values load_two_words(Lanes& lanes, Pointers pointers) {
  Values rows;
  for (const uint32_t start : {0, 2}) {
    Value* pairs = llvm::PoisonValue::get(vector_of(lanes.getDoubleTy(), kHalf));
    for (uint32_t i = 0; i < kHalf; ++i) {
      Value* pointer = pointers(i / 2 * 4 + start + i % 2);
      pairs = lanes.CreateInsertElement(
          pairs, lanes.CreateAlignedLoad(lanes.getDoubleTy(), pointer, kUnaligned), i);
    }
    rows.push_back(lanes.CreateBitCast(pairs, lanes.vector_type(ir::Type::kF32)));
  }
  return {shuffle_quads(lanes, rows[0], rows[1], 0, 2),
          shuffle_quads(lanes, rows[0], rows[1], 1, 3)};
}

Values load_more_words(Lanes& lanes, Pointers pointers, uint32_t count) {
  Values rows;
  for (uint32_t k = 0; k < 4; ++k) {
    Values quads;
    for (uint32_t lane = k; lane < kLanes; lane += 4) {
      Value* piece =
          lanes.CreateAlignedLoad(vector_of(lanes.getFloatTy(), count), pointers(lane), kUnaligned);
      quads.push_back(count == 4 ? piece : lanes.CreateShuffleVector(piece, Order{0, 1, 2, -1}));
    }
    rows.push_back(lanes.concatenate(quads));
  }
  return transpose_quads(lanes, rows);
}

Values load_pieces(Lanes& lanes, llvm::Type* element, uint32_t count, Pointers pointers) {
  const uint32_t bytes = bytes_of(element) * count;
  const Values words = bytes <= kWordBytes       ? Values{load_word(lanes, pointers, bytes)}
                       : bytes == 2 * kWordBytes ? load_two_words(lanes, pointers)
                                                 : load_more_words(lanes, pointers, count);
  Values results;
  for (uint32_t at = 0; at < bytes; at += bytes_of(element)) {
    Value* word = lanes.CreateBitCast(words[at / kWordBytes], lanes.vector_type(ir::Type::kI32));
    if (at % kWordBytes != 0) word = lanes.CreateLShr(word, uint64_t{at % kWordBytes} * 8);
    results.push_back(lanes.CreateTruncOrBitCast(word, vector_of(element, kLanes)));
  }
  return results;
}

// Each lane's elements, side by side in as few words as they fill.
Values pack_words(Lanes& lanes, llvm::ArrayRef<Value*> values) {
  const uint32_t bytes = bytes_of(values[0]->getType());
  llvm::Type* type = lanes.vector_type(ir::Type::kI32);
  Values words;
  for (uint32_t i = 0; i < values.size(); ++i) {
    Value* word = lanes.CreateZExtOrBitCast(lanes.splat(values[i]), type);
    const uint64_t shift = uint64_t{i * bytes % kWordBytes} * 8;
    if (shift != 0) word = lanes.CreateOr(words.pop_back_val(), lanes.CreateShl(word, shift));
    words.push_back(word);
  }
  return words;
}

// The vectors of memory that hold all that half of the lanes want.
class Windows {
 public:
  Windows(llvm::Type* element, uint32_t count, const passes::Pattern& pattern, uint32_t half)
      : element_(element),
        element_bytes_(static_cast<int32_t>(bytes_of(element))),
        length_(element_bytes_ == 1 ? 16 : kHalf) {
    for (uint32_t i = 0; i < kHalf; ++i) places_[i] = pattern.from_first(half * kHalf + i);
    std::vector<int32_t> wanted;
    for (const int32_t place : places_) {
      is_aligned_ &= place % element_bytes_ == 0;
      for (uint32_t k = 0; k < count; ++k) wanted.push_back(place + k * element_bytes_);
    }
    std::ranges::sort(wanted);
    for (const int32_t place : wanted) {
      if (starts_.empty() || !holds(starts_.back(), place)) starts_.push_back(place);
    }
    // Each result takes a shuffle and a blend for each window.
    is_cheap_ = starts_.size() <= (count == 1 ? 4U : 2U);
  }

  bool pay() const { return is_aligned_ && is_cheap_; }

  Value* pick(Lanes& lanes, Value* first, uint32_t index) const {
    Value* result = llvm::PoisonValue::get(vector_of(element_, kHalf));
    for (const int32_t start : starts_) {
      Order taken;
      Order blend;
      for (uint32_t i = 0; i < kHalf; ++i) {
        const int32_t place = places_[i] + static_cast<int32_t>(index) * element_bytes_;
        taken.push_back(holds(start, place) ? (place - start) / element_bytes_ : -1);
        blend.push_back(static_cast<int>(holds(start, place) ? kHalf + i : i));
      }
      Value* window = lanes.CreateAlignedLoad(
          vector_of(element_, length_), lanes.offset(first, lanes.getInt32(start)), kUnaligned);
      result = lanes.CreateShuffleVector(result, lanes.CreateShuffleVector(window, taken), blend);
    }
    return result;
  }

 private:
  bool holds(int32_t start, int32_t place) const {
    return place >= start && place - start < static_cast<int32_t>(length_) * element_bytes_;
  }

  llvm::Type* element_;
  int32_t element_bytes_;
  uint32_t length_;
  std::array<int32_t, kHalf> places_;  // In bytes from the first lane's, as are the starts.
  std::vector<int32_t> starts_;
  bool is_aligned_ = true;
  bool is_cheap_ = false;
};

}  // namespace

bool is_unrollable(llvm::Type* element, uint32_t count) {
  return bytes_of(element) == kWordBytes || (bytes_of(element) < kWordBytes && count != 3);
}

Values gather_all(Lanes& lanes, llvm::Type* element, uint32_t count, Addresses addresses) {
  // Only there is the instruction faster than sixteen loads.
  if (lanes.tier == Tier::kAvx512 && count == 1 && bytes_of(element) == kWordBytes) {
    return gather(lanes, element, 1, addresses, lanes.full_mask());
  }
  const AddressReader address(lanes, addresses);
  return load_pieces(lanes, element, count,
                     [&](uint32_t lane) { return address[lanes.getInt32(lane)]; });
}

void scatter_all(Lanes& lanes, llvm::ArrayRef<Value*> values, Addresses addresses) {
  const uint32_t bytes = bytes_of(values[0]->getType()) * static_cast<uint32_t>(values.size());
  Values rows = pack_words(lanes, values);
  const uint32_t step = std::bit_ceil(static_cast<uint32_t>(rows.size()));
  // Each row holds every step-th pair or quad of lanes, which takes no shuffle across quads.
  if (step == 4) {
    rows.resize(4, rows.back());
    rows = transpose_quads(lanes, rows);
  } else if (step == 2) {
    Values pairs;
    for (const int first : {0, 2}) {
      Order order;
      for (int i = 0; i < int{kLanes}; ++i) {
        order.push_back(i / 4 * 4 + first + i / 2 % 2 + i % 2 * int{kLanes});
      }
      pairs.push_back(lanes.CreateShuffleVector(rows[0], rows[1], order));
    }
    rows = pairs;
  }
  Value* copy = lanes.temporary(AddressReader::kTemporaries);
  for (uint32_t k = 0; k < step; ++k) {
    lanes.CreateAlignedStore(rows[k], lanes.offset(copy, k * sizeof(Register)), kUnaligned);
  }

  llvm::Type* piece = bytes <= 2 * kWordBytes ? lanes.getIntNTy(bytes * 8)
                                              : vector_of(lanes.getInt32Ty(), bytes / kWordBytes);
  const AddressReader address(lanes, addresses);
  const uint32_t in_quad = 4 / step;
  for (uint32_t lane = 0; lane < kLanes; ++lane) {
    const uint64_t word = lane % 4 / in_quad * kLanes + lane / 4 * 4 + lane % in_quad * step;
    Value* data = lanes.CreateAlignedLoad(piece, lanes.offset(copy, word * kWordBytes), kUnaligned);
    lanes.CreateAlignedStore(data, address[lanes.getInt32(lane)], kUnaligned);
  }
}

Values load_by_pattern(Lanes& lanes, llvm::Type* element, uint32_t count, Value* first,
                       const passes::Pattern& pattern) {
  const Windows halves[] = {{element, count, pattern, 0}, {element, count, pattern, 1}};
  if (!halves[0].pay() || !halves[1].pay()) {
    return load_pieces(lanes, element, count, [&](uint32_t lane) {
      return lanes.offset(first, lanes.getInt32(pattern.from_first(lane)));
    });
  }
  Values results;
  for (uint32_t i = 0; i < count; ++i) {
    Value* parts[] = {halves[0].pick(lanes, first, i), halves[1].pick(lanes, first, i)};
    results.push_back(lanes.concatenate(parts));
  }
  return results;
}

}  // namespace scoria::compiler::codegen
