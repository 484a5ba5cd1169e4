// Ray queries. Each is a RayQuery in a private array.
#include "compiler/spirv/rays/words.hpp"

namespace scoria::compiler::spirv {
namespace {

constexpr ir::Type kI32 = ir::Type::kI32;
constexpr ir::Type kF32 = ir::Type::kF32;
constexpr uint32_t kCandidate = SCORIA_REGISTER_OF(RayQuery, candidate);
constexpr uint32_t kCommitted = SCORIA_REGISTER_OF(RayQuery, committed);

bool is_about_query(spv::Op op) {
  return (op >= spv::OpRayQueryInitializeKHR && op <= spv::OpRayQueryGetIntersectionTypeKHR) ||
         (op >= spv::OpRayQueryGetRayTMinKHR &&
          op <= spv::OpRayQueryGetIntersectionWorldToObjectKHR) ||
         op == spv::OpRayQueryGetIntersectionTriangleVertexPositionsKHR;
}

Scalars read_query(const Registers& query, const Instruction& instruction) {
  Context& context = query.context;
  const bool of_committed = instruction.size() > 1 && context.constant_integer(instruction[1]) != 0;
  const HitReader hit(
      context, [&](uint32_t index, ir::Type type) { return query.read(index, type); },
      of_committed ? kCommitted : kCandidate);
  const auto word = [&](uint32_t index) { return hit.hit_word(index, kI32); };
  switch (instruction.op) {
    case spv::OpRayQueryProceedKHR:
      query.call(RayOp::kProceed);
      return {~equal(word(SCORIA_REGISTER_OF(RayHit, type)), uint32_t{kNoHit})};
    case spv::OpRayQueryGetIntersectionTypeKHR:  // Candidates are numbered from triangles.
      return {word(SCORIA_REGISTER_OF(RayHit, type)) - (of_committed ? 0U : kTriangleHit)};
    case spv::OpRayQueryGetRayTMinKHR: return {hit.ray_word(SCORIA_REGISTER_OF(Ray, t_min), kF32)};
    case spv::OpRayQueryGetRayFlagsKHR: return {hit.ray_word(SCORIA_REGISTER_OF(Ray, flags), kI32)};
    case spv::OpRayQueryGetWorldRayOriginKHR: return hit.world_origin();
    case spv::OpRayQueryGetWorldRayDirectionKHR: return hit.world_direction();
    case spv::OpRayQueryGetIntersectionTKHR:
      return {hit.hit_word(SCORIA_REGISTER_OF(RayHit, t), kF32)};
    case spv::OpRayQueryGetIntersectionInstanceCustomIndexKHR:
      return {word(SCORIA_REGISTER_OF(RayHit, custom_index))};
    case spv::OpRayQueryGetIntersectionInstanceIdKHR:
      return {word(SCORIA_REGISTER_OF(RayHit, instance_index))};
    case spv::OpRayQueryGetIntersectionInstanceShaderBindingTableRecordOffsetKHR:
      return {word(SCORIA_REGISTER_OF(RayHit, record_offset))};
    case spv::OpRayQueryGetIntersectionGeometryIndexKHR:
      return {word(SCORIA_REGISTER_OF(RayHit, geometry))};
    case spv::OpRayQueryGetIntersectionPrimitiveIndexKHR:
      return {word(SCORIA_REGISTER_OF(RayHit, primitive))};
    case spv::OpRayQueryGetIntersectionBarycentricsKHR:
      return {hit.hit_word(SCORIA_REGISTER_OF(RayHit, attributes), kF32),
              hit.hit_word(SCORIA_REGISTER_OF(RayHit, attributes) + 1, kF32)};
    case spv::OpRayQueryGetIntersectionFrontFaceKHR:
      return {equal(word(SCORIA_REGISTER_OF(RayHit, kind)), kFrontFaceKind)};
    case spv::OpRayQueryGetIntersectionCandidateAABBOpaqueKHR:
      return {~equal(query.read(SCORIA_REGISTER_OF(RayQuery, candidate_is_opaque)), 0)};
    case spv::OpRayQueryGetIntersectionObjectRayOriginKHR: return hit.object_origin();
    case spv::OpRayQueryGetIntersectionObjectRayDirectionKHR: return hit.object_direction();
    case spv::OpRayQueryGetIntersectionObjectToWorldKHR: return hit.object_to_world();
    case spv::OpRayQueryGetIntersectionWorldToObjectKHR: return hit.world_to_object();
    default: return hit.triangle_corners();
  }
}

}  // namespace

bool translate_ray_query(Context& context, const Instruction& instruction) {
  if (!is_about_query(instruction.op)) return false;
  const Pointer pointer = pointer_of(context, instruction[0]);
  require(pointer.pointee->kind == Type::Kind::kRayQuery && pointer.is_in_variable() &&
              !pointer.is_in_interface(),
          "an operand is not a private ray query");
  const Registers query = {context, pointer.variable(), pointer.offset};
  switch (instruction.op) {
    case spv::OpRayQueryInitializeKHR:
      write_ray(query, {instruction[1], instruction[2], instruction[3], instruction[4],
                        instruction[5], instruction[6], instruction[7]});
      query.call(RayOp::kStartQuery);
      break;
    case spv::OpRayQueryTerminateKHR:
      query.write(SCORIA_REGISTER_OF(RayQuery, top_place) + 1, {context.word(RayQuery::kEnded)});
      break;
    case spv::OpRayQueryGenerateIntersectionKHR:
      query.write(kCandidate + SCORIA_REGISTER_OF(RayHit, t), {context.scalar(instruction[1])});
      [[fallthrough]];
    case spv::OpRayQueryConfirmIntersectionKHR: query.call(RayOp::kCommitCandidate); break;
    default: context.define(instruction, read_query(query, instruction));
  }
  return true;
}

}  // namespace scoria::compiler::spirv
