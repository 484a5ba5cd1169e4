// Without an instruction for it, LLVM would unroll an access into a block for each lane. A loop
// compiles far sooner, and skips inactive lanes.
#include "compiler/codegen/scattered.hpp"

namespace scoria::compiler::codegen {
namespace {

uint32_t bytes_of(const llvm::Type* type) { return type->getScalarSizeInBits() / 8; }

}  // namespace

Values gather(Lanes& lanes, llvm::Type* element, uint32_t count, Addresses addresses, Value* mask) {
  auto* type = llvm::FixedVectorType::get(element, kLanes);
  const uint32_t bytes = bytes_of(element);
  Values results;
  if (lanes.tier != Tier::kBaseline && bytes >= 4) {
    Value* predicate = lanes.to_predicate(mask);
    Value* offsets = lanes.splat(addresses.offset);
    for (uint32_t i = 0; i < count; ++i) {
      Value* pointers = lanes.offset(lanes.offset(addresses.base, i * bytes), offsets);
      results.push_back(
          lanes.CreateMaskedGather(type, pointers, kUnaligned, predicate, Lanes::zero(type)));
    }
    return results;
  }
  const AddressReader address(lanes, addresses);
  const auto result = [&](uint32_t i) { return lanes.temporary(AddressReader::kTemporaries + i); };
  for (uint32_t i = 0; i < count; ++i) lanes.CreateStore(Lanes::zero(type), result(i));
  lanes.for_each_lane(mask, [&](Value* lane) {
    Value* pointer = address[lane];
    for (uint32_t i = 0; i < count; ++i) {
      Value* value = lanes.CreateAlignedLoad(element, lanes.offset(pointer, i * bytes), kUnaligned);
      lanes.CreateStore(value, lanes.element(element, result(i), lane));
    }
  });
  for (uint32_t i = 0; i < count; ++i) results.push_back(lanes.CreateLoad(type, result(i)));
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
