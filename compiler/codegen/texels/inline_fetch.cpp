#include "compiler/codegen/texels/inline_fetch.hpp"

#include <bit>
#include <cstddef>

#include "common/abi/descriptor.hpp"

namespace scoria::compiler::codegen {
namespace {

InlineTexels expected_texels(const ir::Node& read) {
  const auto call = std::bit_cast<ir::TexelCall>(read.immediate);
  return call.action == ir::TexelAction::kFetch ? InlineTexels{call.variant} : InlineTexels::kNone;
}

// The square's place along one axis. A filter's reads have few different ones, so this stands
// where the coordinate is made: outside loops, and where LLVM can share it.
struct Axis {
  Axis(Lanes& lanes, Value* coordinate, uint32_t axis) {
    const Lanes::InsertPointGuard guard(lanes);
    if (auto* made = llvm::dyn_cast<llvm::Instruction>(coordinate)) {
      lanes.SetInsertPoint(made->getParent(), llvm::isa<llvm::PHINode>(made)
                                                  ? made->getParent()->getFirstInsertionPt()
                                                  : std::next(made->getIterator()));
    }
    uint32_t in_cell[kLanes];
    for (uint32_t i = 0; i < kLanes; ++i) in_cell[i] = (i >> axis & 1) | (i >> (axis + 1) & 2);
    Value* places = llvm::ConstantDataVector::get(lanes.getContext(), in_cell);
    first = lanes.CreateExtractElement(coordinate, uint64_t{0});
    Value* firsts = lanes.splat(first);
    Value* strays = lanes.CreateICmpNE(coordinate, lanes.CreateAdd(firsts, places));
    first = lanes.CreateSelect(lanes.any(lanes.from_predicate(strays)), lanes.getInt32(~0U), first);
  }

  Value* fits(Lanes& lanes, Value* size) const {
    Value* starts =
        lanes.CreateBinaryIntrinsic(llvm::Intrinsic::usub_sat, size, lanes.getInt32(kCellSize - 1));
    return lanes.CreateICmpULT(first, starts);
  }

  Value* first;  // Out of bounds, unless the lanes lie as in a cell.
};

// The same bits as the routines give.
Value* decode(Lanes& lanes, const ir::Node& read, Value* words, uint32_t channel) {
  llvm::Type* type = lanes.vector_type(read.type);
  if (expected_texels(read) == InlineTexels::kRgba8Unorm) {
    // Only the top byte needs a shift; a power of two in the factor stands in for the others'.
    const uint32_t shift = 8 * (channel % 3);
    Value* code =
        channel == 3 ? lanes.CreateLShr(words, 24) : lanes.CreateAnd(words, 0xffU << shift);
    Value* factor = llvm::ConstantFP::get(type, 1 / 255.0F / static_cast<float>(1U << shift));
    return lanes.CreateFMul(lanes.CreateSIToFP(code, type), factor);
  }
  if (channel == 0) return lanes.CreateBitCast(words, type);
  if (channel < 3) return Lanes::zero(type);
  return is_float(read.type) ? llvm::ConstantFP::get(type, 1) : llvm::ConstantInt::get(type, 1);
}

}  // namespace

bool may_fetch_inline(const ir::Node& read) { return expected_texels(read) != InlineTexels::kNone; }

Values fetch_inline(Emitter& emitter, const ir::Node& read, llvm::function_ref<Values()> by_call) {
  Lanes& lanes = emitter.lanes;
  llvm::Type* pointer = lanes.getPtrTy();
  llvm::Type* word = lanes.getInt32Ty();
  Value* descriptor = lanes.CreateIntToPtr(emitter.value(read.operands[0]), pointer);
  Value* texture =
      lanes.load_invariant(pointer, lanes.offset(descriptor, offsetof(ImageDescriptor, texture)));
  const auto field = [&](llvm::Type* type, size_t offset) {
    return lanes.load_invariant(type, lanes.offset(texture, offset));
  };
  constexpr size_t kSurface = offsetof(Texture, levels);

  Value* texels = field(lanes.getInt8Ty(), offsetof(Texture, inline_texels));
  Value* is_expected = lanes.CreateICmpEQ(texels, lanes.getInt8(uint8_t(expected_texels(read))));
  Value* width = field(word, kSurface + offsetof(Surface, width));
  Value* height = field(word, kSurface + offsetof(Surface, height));
  Value* row_pitch = field(word, kSurface + offsetof(Surface, row_pitch));
  Value* data = field(pointer, kSurface + offsetof(Surface, data));
  height = lanes.CreateSelect(is_expected, height, Lanes::zero(word));
  const Axis x(lanes, emitter.vector(read.operands[2]), 0);
  const Axis y(lanes, emitter.vector(read.operands[3]), 1);

  const auto read_square = [&] {
    Value* pitch = lanes.CreateZExt(row_pitch, lanes.getInt64Ty());
    Value* row = lanes.offset(lanes.element(word, data, x.first),
                              lanes.CreateMul(lanes.CreateZExt(y.first, pitch->getType()), pitch));
    Values rows;
    int order[kLanes];
    for (uint32_t down = 0; down < kCellSize; ++down, row = lanes.offset(row, pitch)) {
      rows.push_back(
          lanes.CreateAlignedLoad(llvm::FixedVectorType::get(word, kCellSize), row, kUnaligned));
      for (uint32_t across = 0; across < kCellSize; ++across) {
        order[index_in_cell(across, down)] = static_cast<int>(down * kCellSize + across);
      }
    }
    Value* words = lanes.CreateShuffleVector(lanes.concatenate(rows), order);
    Values results;
    for (uint32_t c = 0; c < read.count; ++c) results.push_back(decode(lanes, read, words, c));
    return results;
  };
  Value* fits_across = x.fits(lanes, width);
  return lanes.either(lanes.CreateAnd(fits_across, y.fits(lanes, height)), read_square, by_call);
}

}  // namespace scoria::compiler::codegen
