// Image instructions, as calls of the routines that descriptors point to; see
// common/abi/texture.hpp.
#include <array>
#include <bit>
#include <cstddef>

#include "common/abi/shader_abi.hpp"
#include "common/abi/texture.hpp"
#include "compiler/spirv/pointer.hpp"

namespace scoria::compiler::spirv {
namespace {

using ir::Op;
using ir::TexelAction;
constexpr ir::Type kI32 = ir::Type::kI32;
constexpr ir::Type kI64 = ir::Type::kI64;
constexpr ir::Type kF32 = ir::Type::kF32;

// The ids of an instruction's optional operands; zero for those that it lacks.
struct ImageOperands {
  Id bias = 0, lod = 0, ddx = 0, ddy = 0, offset = 0, offsets = 0, sample = 0, min_lod = 0;

  ImageOperands(const Instruction& instruction, size_t next) {
    const uint32_t mask = next < instruction.size() ? instruction[next++] : 0;
    const auto take = [&](uint32_t bit, Id& id) {
      if ((mask & bit) != 0) id = instruction[next++];
    };
    take(spv::ImageOperandsBiasMask, bias);
    take(spv::ImageOperandsLodMask, lod);
    take(spv::ImageOperandsGradMask, ddx);
    take(spv::ImageOperandsGradMask, ddy);
    take(spv::ImageOperandsConstOffsetMask, offset);
    take(spv::ImageOperandsOffsetMask, offset);
    take(spv::ImageOperandsConstOffsetsMask, offsets);
    take(spv::ImageOperandsSampleMask, sample);
    take(spv::ImageOperandsMinLodMask, min_lod);
    take(spv::ImageOperandsOffsetsMask, offsets);
  }
};

class Image {
 public:
  Image(Context& context, const Type& type, const Scalars& descriptors)
      : context_(context),
        type_(type.kind == Type::Kind::kSampledImage ? *type.element : type),
        descriptors_(descriptors) {
    require(type_.kind == Type::Kind::kImage, "an operand is not an image");
  }
  Image(Context& context, Id id, bool asks_residency = false)
      : Image(context, *context.value(id).type, context.scalars(id)) {
    if (asks_residency) absent_ = context.word(0);
  }

  Scalars sample(const Instruction& instruction) {
    const uint32_t variant = instruction.op - spv::OpImageSampleImplicitLod;
    const bool compares = (variant & 2) != 0;
    const bool projects = (variant & 4) != 0;
    Scalars coordinates = context_.numbers(instruction[1]);
    Scalars reference = compares ? context_.numbers(instruction[2]) : Scalars{};
    if (projects) {
      const Scalar divisor = coordinates[dimensions()];
      for (Scalar& coordinate : coordinates) coordinate = coordinate / divisor;
      for (Scalar& depth : reference) depth = depth / divisor;
    }
    set_sample_operands(coordinates, reference, ImageOperands(instruction, compares ? 3 : 2));
    if ((flags_ & (texel_operand::kLod | texel_operand::kGradients)) == 0) need_quads();

    SampleOp op = SampleOp::kGeneral;
    if (flags_ == 0) op = SampleOp::kImplicitLod;
    if (flags_ == texel_operand::kLod) op = SampleOp::kExplicitLod;
    if ((flags_ & ~texel_operand::kLod) == texel_operand::kReference) op = SampleOp::kCompare;
    return call_sampler(op, instruction);
  }

  Scalars gather(const Instruction& instruction) {
    const bool compares = instruction.op == spv::OpImageDrefGather;
    const ImageOperands operands(instruction, 3);
    set_sample_operands(context_.numbers(instruction[1]),
                        compares ? context_.numbers(instruction[2]) : Scalars{}, operands);
    if (!compares) {
      flags_ |= context_.constant_integer(instruction[2]) % 4
                << texel_operand::kGatherComponentShift;
    }
    if (operands.offsets == 0) return call_sampler(SampleOp::kGather, instruction);
    Scalars texels;
    for (size_t i = 0; i < 4; ++i) {
      set(offsetof(TexelRequest, offset), integers(operands.offsets).slice(2 * i, 2),
          texel_operand::kOffset);
      texels.push_back(call_sampler(SampleOp::kGather, instruction)[3]);
    }
    return texels;
  }

  Scalars query_lod(const Instruction& instruction) {
    need_quads();
    Scalars coordinates = context_.numbers(instruction[1]).slice(0, dimensions());
    if (type_.is_arrayed) coordinates.push_back(context_.word(0));
    set(offsetof(TexelRequest, coordinate), coordinates);
    return call_sampler(SampleOp::kQueryLod, instruction);
  }

  Scalars fetch(const Instruction& instruction) {
    set_texel_address(instruction[1], ImageOperands(instruction, 2));
    return read({.action = TexelAction::kFetch,
                 .variant = static_cast<uint8_t>(likely_texels(instruction))},
                instruction);
  }

  void write(const Instruction& instruction) {
    set_texel_address(instruction[1], ImageOperands(instruction, 3));
    const bool is_signed = context_.value(instruction[2]).type->is_signed;
    Scalars texel = context_.numbers(instruction[2]);
    if (type_.has_wide_texels) texel = reinterpret({resize(texel[0], kI64, is_signed)}, kI32);
    for (Scalar& x : texel) x = x.is_float() ? x : resize(x, kI32, is_signed);
    texel.resize(4, context_.word(0));
    set(offsetof(TexelRequest, texel), texel);
    call({.op = Op::kWriteTexel}, {.action = TexelAction::kWrite});
  }

  // A pointer for atomics. A texel that is out of bounds gets an offset past the limit.
  Scalars locate(const Instruction& instruction) {
    ImageOperands operands(instruction, instruction.size());
    operands.sample = instruction[2];
    set_texel_address(instruction[1], operands);
    const Scalars offsets =
        call({.op = Op::kReadTexel, .type = kI32, .count = 2}, {.action = TexelAction::kLocate});
    const Scalar data = texture_field(offsetof(Texture, levels) + offsetof(Surface, data), kI64);
    return {data + resize(offsets[1], kI64, false) * uint64_t{kLaneReachBytes}, offsets[0],
            context_.word(kLaneReachBytes)};
  }

  // Of the reads so far: not zero if any needed a texel that is not resident.
  Scalar residency_code() const { return absent_; }

  Scalars size(Scalar level) {
    const uint32_t spatial = type_.dim == spv::DimCube ? 2 : dimensions();
    Scalars sizes;
    for (uint32_t i = 0; i < std::min(spatial + type_.is_arrayed, 3U); ++i) {
      const Scalar full = texture_field(offsetof(Texture, size) + i * sizeof(uint32_t), kI32);
      // A null descriptor's size stays zero.
      sizes.push_back(i < spatial ? max(full >> level, min(full, 1)) : full);
    }
    return sizes;
  }

  Scalar texture_field(size_t offset, ir::Type type) {
    const bool is_first = descriptors_[0].node->op == Op::kBinding;
    const Scalar texture = context_.field(descriptors_[0], offsetof(ImageDescriptor, texture), kI64,
                                          is_first ? ir::Space::kInvariant : ir::Space::kDriver);
    return context_.field(texture, offset, type);
  }

 private:
  static constexpr size_t kRegisters = sizeof(TexelRequest) / sizeof(Register);

  uint32_t dimensions() const {
    if (type_.dim == spv::Dim1D || type_.dim == spv::DimBuffer) return 1;
    return type_.dim == spv::Dim3D || type_.dim == spv::DimCube ? 3 : 2;
  }

  InlineTexels likely_texels(const Instruction& fetch) const {
    if (!context_.stage.lanes_in_cells || flags_ != 0 || type_.dim != spv::Dim2D ||
        type_.is_arrayed) {
      return InlineTexels::kNone;
    }
    switch (type_.format) {
      case spv::ImageFormatR32f:
      case spv::ImageFormatR32i:
      case spv::ImageFormatR32ui: return InlineTexels::kOneWord;
      case spv::ImageFormatUnknown:
      case spv::ImageFormatRgba8:
        return context_.types[fetch.type].scalar == kF32 ? InlineTexels::kRgba8Unorm
                                                         : InlineTexels::kNone;
      default: return InlineTexels::kNone;
    }
  }

  void need_quads() {
    context_.stage.info.uses_quads |= context_.stage.kind == VK_SHADER_STAGE_FRAGMENT_BIT;
  }

  Scalars integers(Id id) {
    Scalars values = context_.scalars(id);
    for (Scalar& value : values) value = resize(value, kI32, true);
    return values;
  }

  void set(size_t offset_bytes, const Scalars& values, uint32_t flag = 0) {
    size_t index = offset_bytes / sizeof(Register);
    require(index + values.size() <= kRegisters, "an image operand has too many components");
    for (const Scalar value : values) registers_[index++] = value;
    if (!values.empty()) flags_ |= flag;
  }

  void set_sample_operands(const Scalars& coordinates, const Scalars& reference,
                           const ImageOperands& operands) {
    const auto set_floats = [&](Id id, size_t offset, uint32_t flag) {
      if (id != 0) set(offset, context_.numbers(id), flag);
    };
    set(offsetof(TexelRequest, coordinate), coordinates.slice(0, dimensions() + type_.is_arrayed));
    set(offsetof(TexelRequest, reference), reference, texel_operand::kReference);
    set_floats(operands.bias, offsetof(TexelRequest, lod), texel_operand::kBias);
    set_floats(operands.lod, offsetof(TexelRequest, lod), texel_operand::kLod);
    set_floats(operands.ddx, offsetof(TexelRequest, ddx), texel_operand::kGradients);
    set_floats(operands.ddy, offsetof(TexelRequest, ddy), texel_operand::kGradients);
    set_floats(operands.min_lod, offsetof(TexelRequest, min_lod), texel_operand::kMinLod);
    if (operands.offset != 0) {
      set(offsetof(TexelRequest, offset), integers(operands.offset), texel_operand::kOffset);
    }
  }

  void set_texel_address(Id coordinate, const ImageOperands& operands) {
    Scalars address = integers(coordinate).slice(0, std::min(dimensions() + type_.is_arrayed, 3U));
    address.resize(3, context_.word(0));
    if (operands.offset != 0) {
      const Scalars offset = integers(operands.offset);
      for (size_t i = 0; i < offset.size(); ++i) address[i] = address[i] + offset[i];
    }
    if (type_.dim == spv::DimSubpassData) add_fragment_address(address);
    set(offsetof(TexelRequest, coordinate), address);
    const auto set_unless_zero = [&](Id id, size_t offset, uint32_t flag) {
      if (id != 0 && !context_.scalar(id).node->is_constant(0)) set(offset, integers(id), flag);
    };
    set_unless_zero(operands.lod, offsetof(TexelRequest, lod), texel_operand::kLod);
    set_unless_zero(operands.sample, offsetof(TexelRequest, sample), texel_operand::kSample);
  }

  void add_fragment_address(Scalars& address) {
    context_.stage.info.reads_input_attachments = true;
    for (uint32_t i = 0; i < 2; ++i) {
      const Scalar position = context_.input(slot::kPosition + i, kF32);
      address[i] = address[i] + position.convert(Op::kFloatToSigned, kI32);
    }
    address[2] = context_.input(slot::kLayer, kI32) +
                 context_.batch_field(offsetof(GraphicsBatch, view_index));
  }

  Scalars call(ir::Operation operation, ir::TexelCall call) {
    call.operands |= static_cast<uint16_t>(flags_);
    const bool samples =
        call.action == TexelAction::kSample ||
        (call.action == TexelAction::kFindAbsent && (call.operands & texel_operand::kAsFetch) == 0);
    Scalars operands{descriptors_[0], descriptors_[samples ? 1 : 0]};
    for (size_t i = 0; i < kRegisters; ++i) {
      if (registers_[i].node == nullptr) continue;
      call.registers |= 1U << i;
      operands.push_back(registers_[i]);
    }
    operation.immediate = std::bit_cast<uint64_t>(call);
    return context_.emit_several(operation, operands);
  }

  Scalars read(ir::TexelCall texel_call, const Instruction& instruction) {
    const Type& result = context_.types[instruction.type];
    require(result.kind == Type::Kind::kScalar || result.kind == Type::Kind::kVector,
            "an image instruction's result is not a scalar or a vector");
    if (absent_.node != nullptr) absent_ = absent_ | find_absent(texel_call);
    if (type_.has_wide_texels) return read_wide(texel_call, result);
    const bool is_integer = ir::is_integer(result.scalar) && !result.is_half;
    Scalars texel = call({.op = Op::kReadTexel,
                          .type = is_integer ? kI32 : kF32,
                          .count = static_cast<uint8_t>(result.scalar_count)},
                         texel_call);
    for (Scalar& x : texel) x = is_integer ? resize(x, result.scalar, result.is_signed) : x;
    return texel;
  }

  Scalar find_absent(ir::TexelCall read) {
    const uint32_t kind = read.action == TexelAction::kFetch ? texel_operand::kAsFetch
                          : read.variant == static_cast<uint8_t>(SampleOp::kGather)
                              ? texel_operand::kAsGather
                              : 0;
    return call({.op = Op::kReadTexel, .type = kI32},
                {.operands = static_cast<uint16_t>(kind), .action = TexelAction::kFindAbsent})[0];
  }

  // The 64-bit formats have one channel, which their views show as two words.
  Scalars read_wide(ir::TexelCall texel_call, const Type& result) {
    const Scalars words = call({.op = Op::kReadTexel, .type = kI32, .count = 4}, texel_call);
    const Scalar zero = context_.constant(kI64, 0);
    return Scalars{reinterpret(words.slice(0, 2), kI64)[0], zero, zero, resize(words[3], kI64)}
        .slice(0, result.scalar_count);
  }

  Scalars call_sampler(SampleOp op, const Instruction& instruction) {
    return read({.variant = static_cast<uint8_t>(op)}, instruction);
  }

  Context& context_;
  const Type& type_;
  const Scalars descriptors_;

  std::array<Scalar, kRegisters> registers_;
  uint32_t flags_ = 0;
  Scalar absent_;
};

Scalars query(Context& context, const Instruction& instruction) {
  Image image(context, instruction[0]);
  switch (instruction.op) {
    case spv::OpImageQuerySizeLod: return image.size(resize(context.scalar(instruction[1]), kI32));
    case spv::OpImageQuerySize: return image.size(context.word(0));
    case spv::OpImageQueryLevels:
      return {image.texture_field(offsetof(Texture, level_count), kI32)};
    default: return {image.texture_field(offsetof(Texture, sample_count), kI32)};
  }
}

std::optional<spv::Op> without_residency(spv::Op op) {
  switch (op) {
    case spv::OpImageSparseSampleImplicitLod: return spv::OpImageSampleImplicitLod;
    case spv::OpImageSparseSampleExplicitLod: return spv::OpImageSampleExplicitLod;
    case spv::OpImageSparseSampleDrefImplicitLod: return spv::OpImageSampleDrefImplicitLod;
    case spv::OpImageSparseSampleDrefExplicitLod: return spv::OpImageSampleDrefExplicitLod;
    case spv::OpImageSparseFetch: return spv::OpImageFetch;
    case spv::OpImageSparseGather: return spv::OpImageGather;
    case spv::OpImageSparseDrefGather: return spv::OpImageDrefGather;
    case spv::OpImageSparseRead: return spv::OpImageRead;
    default: return std::nullopt;
  }
}

void translate_sparse_read(Context& context, const Instruction& instruction, spv::Op plain_op) {
  const std::vector<Member>& parts = context.types[instruction.type].members;
  require(parts.size() == 2, "a sparse read's result is not a code and a texel");
  Instruction plain = instruction;
  plain.op = plain_op;
  plain.type = parts[1].type->id;
  Image image(context, instruction[0], true);
  const bool fetches = plain_op == spv::OpImageFetch || plain_op == spv::OpImageRead;
  const bool gathers = plain_op == spv::OpImageGather || plain_op == spv::OpImageDrefGather;
  const Scalars texel = fetches   ? image.fetch(plain)
                        : gathers ? image.gather(plain)
                                  : image.sample(plain);
  Scalars result{resize(image.residency_code(), parts[0].type->scalar)};
  result.append(narrowed(*parts[1].type, texel));
  context.define(instruction, std::move(result));
}

}  // namespace

bool translate_image(Context& context, const Instruction& instruction) {
  const auto image = [&] { return Image(context, instruction[0]); };
  if (const std::optional<spv::Op> plain_op = without_residency(instruction.op)) {
    translate_sparse_read(context, instruction, *plain_op);
    return true;
  }
  Scalars result;
  switch (instruction.op) {
    case spv::OpImageSparseTexelsResident:
      result = {equal(context.scalar(instruction[0]), 0)};
      break;
    case spv::OpImageFetch:
    case spv::OpImageRead: result = image().fetch(instruction); break;
    case spv::OpImageGather:
    case spv::OpImageDrefGather: result = image().gather(instruction); break;
    case spv::OpImageQueryLod: result = image().query_lod(instruction); break;
    case spv::OpImageWrite: image().write(instruction); return true;
    case spv::OpImageTexelPointer: {
      const Pointer pointer = pointer_of(context, instruction[0]);
      result = Image(context, *pointer.pointee, load(context, pointer)).locate(instruction);
      break;
    }
    case spv::OpImageQuerySizeLod:
    case spv::OpImageQuerySize:
    case spv::OpImageQueryLevels:
    case spv::OpImageQuerySamples:
      result = query(context, instruction);
      for (Scalar& x : result) x = resize(x, context.types[instruction.type].scalar);
      break;
    default:
      if (instruction.op < spv::OpImageSampleImplicitLod ||
          instruction.op > spv::OpImageSampleProjDrefExplicitLod) {
        return false;
      }
      result = image().sample(instruction);
  }
  context.define_numbers(instruction, std::move(result));
  return true;
}

}  // namespace scoria::compiler::spirv
