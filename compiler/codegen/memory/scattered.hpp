// Memory accesses with an address for each lane.
#pragma once

#include "compiler/codegen/lanes.hpp"

namespace scoria::compiler::codegen {

// A pointer and a signed 32-bit offset in bytes, of which either may be a vector.
struct Addresses {
  Value* base;
  Value* offset;
};

// Gives one lane's address inside a loop over lanes.
class AddressReader {
 public:
  static constexpr uint32_t kTemporaries = 2;  // It takes the first ones.

  AddressReader(Lanes& lanes, Addresses addresses)
      : lanes_(lanes), bases_(lanes, addresses.base, 0), offsets_(lanes, addresses.offset, 1) {}

  Value* operator[](Value* lane) const {
    Value* base = bases_[lane];
    return lanes_.offset(base, offsets_[lane]);
  }
  Value* offset(Value* lane) const { return offsets_[lane]; }

 private:
  Lanes& lanes_;
  LaneReader bases_;
  LaneReader offsets_;
};

// Each lane has up to four neighbouring elements, and `wanted` has a bit for those that matter.
// Lanes outside the mask give zero.
Values gather(Lanes& lanes, llvm::Type* element, uint32_t wanted, Addresses addresses, Value* mask);

// Where lanes share an address, the highest wins.
void scatter(Lanes& lanes, llvm::ArrayRef<Value*> values, Addresses addresses, Value* mask);

}  // namespace scoria::compiler::codegen
