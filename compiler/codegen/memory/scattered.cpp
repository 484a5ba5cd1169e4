// Without an instruction for it, LLVM would unroll an access into a block for each lane. A loop
// compiles far sooner, and skips inactive lanes.
#include "compiler/codegen/memory/scattered.hpp"

#include <llvm/Analysis/VectorUtils.h>

#include <bit>

namespace scoria::compiler::codegen {
namespace {

// More gather instructions than this are slower than one loop.
constexpr int kMaxGathers = 1;

uint32_t bytes_of(const llvm::Type* type) { return type->getScalarSizeInBits() / 8; }

// Copies each lane's elements in one piece, and sorts them afterwards.
Values gather_in_loop(Lanes& lanes, llvm::Type* element, uint32_t count, Addresses addresses,
                      Value* mask) {
  const uint32_t step = std::bit_ceil(count);
  auto* piece = llvm::FixedVectorType::get(element, count);
  auto* all = llvm::FixedVectorType::get(element, step * kLanes);
  const AddressReader address(lanes, addresses);
  Value* copy = lanes.temporary(AddressReader::kTemporaries);
  if (!Lanes::is_full(mask)) lanes.CreateAlignedStore(Lanes::zero(all), copy, kUnaligned);
  lanes.for_each_lane(mask, [&](Value* lane) {
    Value* elements =
        lanes.CreateAlignedLoad(count == 1 ? element : piece, address[lane], kUnaligned);
    lanes.CreateAlignedStore(elements, lanes.element(piece, copy, lane), kUnaligned);
  });
  Value* pieces = lanes.CreateAlignedLoad(all, copy, kUnaligned);
  Values results;
  for (uint32_t i = 0; i < count; ++i) {
    results.push_back(lanes.CreateShuffleVector(pieces, llvm::createStrideMask(i, step, kLanes)));
  }
  return results;
}

}  // namespace

Values gather(Lanes& lanes, llvm::Type* element, uint32_t wanted, Addresses addresses,
              Value* mask) {
  const uint32_t count = std::bit_width(wanted);
  const uint32_t bytes = bytes_of(element);
  if (!has_wide_vectors(lanes.tier) || bytes < 4 || std::popcount(wanted) > kMaxGathers) {
    return gather_in_loop(lanes, element, count, addresses, mask);
  }
  auto* type = llvm::FixedVectorType::get(element, kLanes);
  Value* predicate = lanes.to_predicate(mask);
  Value* offsets = lanes.splat(addresses.offset);
  Values results;
  for (uint32_t i = 0; i < count; ++i) {
    Value* pointers = lanes.offset(lanes.offset(addresses.base, i * bytes), offsets);
    results.push_back(
        lanes.CreateMaskedGather(type, pointers, kUnaligned, predicate, Lanes::zero(type)));
  }
  return results;
}

// Scatter instructions are no faster than this loop on AMD's CPUs.
void scatter(Lanes& lanes, llvm::ArrayRef<Value*> values, Addresses addresses, Value* mask) {
  const AddressReader address(lanes, addresses);
  llvm::SmallVector<LaneReader, 4> readers;
  for (Value* value : values) {
    readers.emplace_back(lanes, value, AddressReader::kTemporaries + readers.size());
  }
  lanes.for_each_lane(mask, [&](Value* lane) {
    Value* pointer = address[lane];
    for (uint32_t i = 0; i < readers.size(); ++i) {
      Value* value = readers[i][lane];
      lanes.CreateAlignedStore(value, lanes.offset(pointer, i * bytes_of(value->getType())),
                               kUnaligned);
    }
  });
}

}  // namespace scoria::compiler::codegen
