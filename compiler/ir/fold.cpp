#include "compiler/ir/fold.hpp"

#include <cstring>

#include "compiler/ir/evaluate.hpp"

namespace scoria::compiler::ir {
namespace {

using Folder = uint64_t (*)(const uint64_t (&operands)[3]);

template <Op kOp, Type kFrom, Type kTo>
uint64_t fold_typed(const uint64_t (&operands)[3]) {
  Host<kFrom> values[3];
  for (int i = 0; i < 3; ++i) std::memcpy(&values[i], &operands[i], sizeof values[i]);
  const Host<kTo> result = evaluate<kOp, kFrom, kTo>(values[0], values[1], values[2]);
  uint64_t bits = 0;
  std::memcpy(&bits, &result, sizeof result);
  return bits & all_ones(kTo);
}

class Folders {
 public:
  Folders() {
    for_each_typed_op([&]<Op kOp, Type kFrom, Type kTo> {
      folders_[index(kOp, kFrom, kTo)] = fold_typed<kOp, kFrom, kTo>;
    });
  }

  // Null for a conversion to the same type.
  Folder find(Op op, Type from, Type to) const { return folders_[index(op, from, to)]; }

 private:
  static size_t index(Op op, Type from, Type to) {
    return (static_cast<size_t>(op) * kTypeCount + static_cast<size_t>(from)) * kTypeCount +
           static_cast<size_t>(to);
  }

  Folder folders_[static_cast<size_t>(Op::kSelect) * kTypeCount * kTypeCount] = {};
};

}  // namespace

uint64_t float_bits(double value, Type type) {
  return type == Type::kF32 ? std::bit_cast<uint32_t>(static_cast<float>(value))
                            : std::bit_cast<uint64_t>(value);
}

double float_value(uint64_t bits, Type type) {
  return type == Type::kF32 ? std::bit_cast<float>(static_cast<uint32_t>(bits))
                            : std::bit_cast<double>(bits);
}

uint64_t fold(Op op, Type from, Type to, std::span<const uint64_t> operands) {
  static const Folders folders;
  uint64_t all[3] = {};
  std::ranges::copy(operands, all);
  const Folder folder = folders.find(op, from, to);
  return folder != nullptr ? folder(all) : all[0];
}

}  // namespace scoria::compiler::ir
