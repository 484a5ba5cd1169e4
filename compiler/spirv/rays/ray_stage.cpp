#include "compiler/spirv/rays/ray_stage.hpp"

#include "common/abi/shader_abi.hpp"

namespace scoria::compiler::spirv {
namespace {

using ir::Op;
constexpr ir::Type kI32 = ir::Type::kI32;
constexpr ir::Type kI64 = ir::Type::kI64;
constexpr ir::Type kF32 = ir::Type::kF32;

constexpr VkShaderStageFlags kTracingStages = VK_SHADER_STAGE_RAYGEN_BIT_KHR |
                                              VK_SHADER_STAGE_CLOSEST_HIT_BIT_KHR |
                                              VK_SHADER_STAGE_MISS_BIT_KHR;

}  // namespace

RayStage::RayStage(Context& context)
    : context_(context),
      hit_(
          context, [&context](uint32_t index, ir::Type type) { return context.input(index, type); },
          SCORIA_REGISTER_OF(RayInputs, hit)),
      ray_end_(Registers::add(context, 1)),
      verdict_(Registers::add(context, 1)) {
  ray_end_.write(0, {hit_.hit_word(SCORIA_REGISTER_OF(RayHit, t), kF32)});
  verdict_.write(0, {context.word(kHitAccepted)});
  // Neighbouring rays tend to hit the same thing.
  for (const uint32_t index :
       {SCORIA_REGISTER_OF(RayHit, geometry), SCORIA_REGISTER_OF(RayHit, instance_index),
        SCORIA_REGISTER_OF(RayHit, custom_index)}) {
    context.stage.info.flat.insert(SCORIA_REGISTER_OF(RayInputs, hit) + index);
  }
}

Scalar RayStage::steady_input(uint32_t slot) {
  context_.stage.info.flat.insert(slot);
  return context_.input(slot, kI32);
}

Scalars RayStage::payload_location(uint32_t word) {
  const Scalar offset = steady_input(SCORIA_REGISTER_OF(RayInputs, payload_offset)) +
                        context_.lane_index() * sizeof(uint32_t);
  return {context_.batch_field(offsetof(GraphicsBatch, payloads), kI64),
          offset + word * sizeof(Register), context_.word(ir::kUnbounded)};
}

void RayStage::declare(Id id) {
  const Instruction variable = context_.module.definition(id);
  const auto type = [&]() -> const Type& {
    return context_.types.pointee(context_.types[variable.type]);
  };
  Scalars words;
  switch (variable[0]) {
    case spv::StorageClassShaderRecordBufferKHR:
      return context_.define(variable,
                             {context_.batch_field(offsetof(GraphicsBatch, shader_records), kI64),
                              steady_input(SCORIA_REGISTER_OF(RayInputs, record_offset)),
                              context_.word(ir::kUnbounded)},
                             {.read_only = true});
    case spv::StorageClassIncomingRayPayloadKHR:
    case spv::StorageClassIncomingCallableDataKHR:
      require_stage(kRayStages & ~(VkShaderStageFlags{VK_SHADER_STAGE_RAYGEN_BIT_KHR} |
                                   VK_SHADER_STAGE_INTERSECTION_BIT_KHR));
      incoming_ = id;
      for (uint32_t i = 0, count = count_words(context_, type()); i < count; ++i) {
        words.push_back(context_.emit({.op = Op::kLoad, .type = kI32, .space = ir::Space::kShared},
                                      payload_location(i)));
      }
      context_.stage.info.payload_bytes = words.size() * sizeof(uint32_t);
      break;
    case spv::StorageClassHitAttributeKHR:
      require(count_words(context_, type()) <= kHitAttributeWords,
              "the hit attributes are larger than 32 bytes");
      attributes_ = id;
      if (context_.stage.kind == VK_SHADER_STAGE_INTERSECTION_BIT_KHR) return;
      for (uint32_t i = 0; i < kHitAttributeWords; ++i)
        words.push_back(hit_.hit_word(SCORIA_REGISTER_OF(RayHit, attributes) + i, kI32));
      break;
    default: return;
  }
  store(context_, pointer_of(context_, id), from_words(context_, words, type()));
}

std::optional<Scalar> RayStage::built_in(uint32_t built_in, uint32_t component) {
  const auto word = [&](uint32_t index) { return hit_.hit_word(index, kI32); };
  switch (built_in) {
    case spv::BuiltInLaunchIdKHR:
      return context_.input(SCORIA_REGISTER_OF(RayInputs, launch_id) + component % 3, kI32);
    case spv::BuiltInLaunchSizeKHR:
      return context_.batch_field(offsetof(GraphicsBatch, launch_size) +
                                  component % 3 * sizeof(uint32_t));
    case spv::BuiltInWorldRayOriginKHR: return hit_.world_origin()[component];
    case spv::BuiltInWorldRayDirectionKHR: return hit_.world_direction()[component];
    case spv::BuiltInObjectRayOriginKHR: return hit_.object_origin()[component];
    case spv::BuiltInObjectRayDirectionKHR: return hit_.object_direction()[component];
    case spv::BuiltInObjectToWorldKHR: return hit_.object_to_world()[component];
    case spv::BuiltInWorldToObjectKHR: return hit_.world_to_object()[component];
    case spv::BuiltInHitTriangleVertexPositionsKHR: return hit_.triangle_corners()[component];
    case spv::BuiltInRayTminKHR: return hit_.ray_word(SCORIA_REGISTER_OF(Ray, t_min), kF32);
    case spv::BuiltInRayTmaxKHR: return ray_end_.read(0, kF32);
    case spv::BuiltInIncomingRayFlagsKHR:
      return hit_.ray_word(SCORIA_REGISTER_OF(Ray, flags), kI32);
    case spv::BuiltInCullMaskKHR: return hit_.ray_word(SCORIA_REGISTER_OF(Ray, cull_mask), kI32);
    case spv::BuiltInHitKindKHR: return word(SCORIA_REGISTER_OF(RayHit, kind));
    case spv::BuiltInPrimitiveId: return word(SCORIA_REGISTER_OF(RayHit, primitive));
    case spv::BuiltInRayGeometryIndexKHR: return word(SCORIA_REGISTER_OF(RayHit, geometry));
    case spv::BuiltInInstanceId: return word(SCORIA_REGISTER_OF(RayHit, instance_index));
    case spv::BuiltInInstanceCustomIndexKHR: return word(SCORIA_REGISTER_OF(RayHit, custom_index));
    default: return std::nullopt;
  }
}

void RayStage::require_stage(VkShaderStageFlags stages) const {
  require((context_.stage.kind & stages) != 0,
          "a ray tracing instruction or variable is in the wrong stage");
}

Registers RayStage::add_call(uint32_t registers, Id payload) {
  return Registers::add(context_,
                        registers + count_words(context_, *pointer_of(context_, payload).pointee));
}

void RayStage::call_with_payload(const Registers& call, uint32_t first_word, RayOp op, Id payload) {
  const Pointer pointer = pointer_of(context_, payload);
  const Scalars words = to_words(context_, load(context_, pointer));
  call.write(first_word, words);
  call.call(op);
  store(context_, pointer,
        from_words(context_, call.read_words(first_word, words.size()), *pointer.pointee));
}

Scalar RayStage::report_hit(const Instruction& instruction) {
  const Registers call = Registers::add(context_, kRegistersIn<ReportCall>);
  call.write(SCORIA_REGISTER_OF(ReportCall, t), {context_.scalar(instruction[0])});
  call.write(SCORIA_REGISTER_OF(ReportCall, kind), {context_.scalar(instruction[1])});
  Scalars attributes;
  if (attributes_ != 0)
    attributes = to_words(context_, load(context_, pointer_of(context_, attributes_)));
  attributes.resize(kHitAttributeWords, context_.word(0));
  call.write(SCORIA_REGISTER_OF(ReportCall, attributes), attributes);
  call.call(RayOp::kReportHit);
  ray_end_.write(0, {call.read(SCORIA_REGISTER_OF(ReportCall, t), kF32)});

  const Scalar verdict = call.read(SCORIA_REGISTER_OF(ReportCall, verdict));
  ir::Builder& builder = context_.builder;
  ir::Construct& test = builder.begin_if(equal(verdict, uint32_t{kHitEndsRay}).node);
  builder.exit(*context_.entry_scope);
  builder.begin_else();
  builder.exit(test);
  builder.end();
  return equal(verdict, uint32_t{kHitAccepted});
}

bool RayStage::translate(const Instruction& instruction) {
  switch (instruction.op) {
    case spv::OpTraceRayKHR: {
      require_stage(kTracingStages);
      const Registers call = add_call(kRegistersIn<TraceCall>, instruction[10]);
      write_ray(call, {instruction[0], instruction[1], instruction[2], instruction[6],
                       instruction[7], instruction[8], instruction[9]});
      // The specification gives them so many bits.
      call.write(SCORIA_REGISTER_OF(TraceCall, record_offset),
                 {context_.scalar(instruction[3]) & 0xf, context_.scalar(instruction[4]) & 0xf,
                  context_.scalar(instruction[5]) & 0xffff});
      call_with_payload(call, kRegistersIn<TraceCall>, RayOp::kTrace, instruction[10]);
      break;
    }
    case spv::OpExecuteCallableKHR: {
      require_stage(kTracingStages | VK_SHADER_STAGE_CALLABLE_BIT_KHR);
      const Registers call = add_call(kRegistersIn<CallableCall>, instruction[1]);
      call.write(SCORIA_REGISTER_OF(CallableCall, index), {context_.scalar(instruction[0])});
      call_with_payload(call, kRegistersIn<CallableCall>, RayOp::kCallCallable, instruction[1]);
      break;
    }
    case spv::OpReportIntersectionKHR:
      require_stage(VK_SHADER_STAGE_INTERSECTION_BIT_KHR);
      context_.define(instruction, {report_hit(instruction)});
      break;
    case spv::OpIgnoreIntersectionKHR:
    case spv::OpTerminateRayKHR:
      require_stage(VK_SHADER_STAGE_ANY_HIT_BIT_KHR);
      verdict_.write(
          0, {context_.word(instruction.op == spv::OpTerminateRayKHR ? kHitEndsRay : kHitIgnored)});
      break;
    default: return false;
  }
  return true;
}

void RayStage::finish() {
  if (!context_.builder.reachable()) return;
  if (context_.stage.kind == VK_SHADER_STAGE_ANY_HIT_BIT_KHR) {
    context_.stage.info.outputs.insert(0);
    context_.emit({.op = Op::kOutput}, {verdict_.read(0)});
  }
  if (incoming_ == 0) return;
  const Scalars words = to_words(context_, load(context_, pointer_of(context_, incoming_)));
  for (uint32_t i = 0; i < words.size(); ++i) {
    Scalars operands = payload_location(i);
    operands.push_back(words[i]);
    context_.emit({.op = Op::kStore, .space = ir::Space::kShared}, operands);
  }
}

}  // namespace scoria::compiler::spirv
