// Built-in inputs that come from the batch or from the lane's place in its workgroup.
#include <bit>
#include <cstddef>

#include "common/abi/shader_abi.hpp"
#include "common/arithmetic.hpp"
#include "compiler/spirv/ports.hpp"
#include "compiler/spirv/rays/ray_stage.hpp"

namespace scoria::compiler::spirv {
namespace {

Scalar subgroup_id(Context& context) {
  if (context.stage.invocations <= kLanes) return context.word(0);
  return context.emit({.op = ir::Op::kSubgroupId, .type = ir::Type::kI32});
}

Scalar invocation_index(Context& context) {
  if (context.stage.invocations == 1) return context.word(0);
  return subgroup_id(context) * kLanes + context.lane_index();
}

// The next two keep the uniform part of the invocation index apart from the lane's where they
// can, since that is what the shape analysis follows.
Scalar index_divided_by(Context& context, uint32_t divisor) {
  if (divisor % kLanes == 0) return subgroup_id(context) / (divisor / kLanes);
  if (kLanes % divisor != 0) return invocation_index(context) / divisor;
  return subgroup_id(context) * (kLanes / divisor) + context.lane_index() / divisor;
}

Scalar index_modulo(Context& context, uint32_t divisor) {
  if (divisor >= context.stage.invocations) return invocation_index(context);
  if (kLanes % divisor == 0) return context.lane_index() % divisor;
  if (divisor % kLanes != 0) return invocation_index(context) % divisor;
  return subgroup_id(context) % (divisor / kLanes) * kLanes + context.lane_index();
}

Scalar local_id_in_cells(Context& context, uint32_t axis) {
  const uint32_t(&size)[3] = context.stage.info.workgroup_size;
  const uint32_t columns = size[0] / kCellSize;
  const uint32_t rows = size[1] / kCellSize;
  const Scalar cell = subgroup_id(context);
  if (axis == 2) return cell / (columns * rows);
  const Scalar bits = context.lane_index() >> axis;
  return (axis == 0 ? cell % columns : cell / columns % rows) * kCellSize +
         ((bits & 1) | (bits >> 1 & 2));
}

Scalar local_id_in_quads(Context& context, uint32_t axis) {
  const uint32_t(&size)[3] = context.stage.info.workgroup_size;
  if (axis == 2) return index_divided_by(context, size[0] * size[1]);
  const Scalar quad = index_divided_by(context, 4);
  const uint32_t columns = size[0] / 2;
  return (axis == 0 ? quad % columns : quad / columns % (size[1] / 2)) * 2 +
         (context.lane_index() >> axis & 1);
}

Scalar local_id(Context& context, uint32_t axis) {
  const uint32_t(&size)[3] = context.stage.info.workgroup_size;
  if (size[axis] == 1) return context.word(0);
  if (context.stage.lanes_in_cells) return local_id_in_cells(context, axis);
  if (context.stage.lanes_in_quads) return local_id_in_quads(context, axis);
  if (axis == 0) return index_modulo(context, size[0]);
  if (axis == 2) return index_divided_by(context, size[0] * size[1]);
  const Scalar line = index_divided_by(context, size[0]);
  return size[2] == 1 ? line : line % size[1];
}

Scalar local_index(Context& context) {
  if (!context.stage.lanes_in_cells && !context.stage.lanes_in_quads)
    return invocation_index(context);
  const uint32_t(&size)[3] = context.stage.info.workgroup_size;
  return (local_id(context, 2) * size[1] + local_id(context, 1)) * size[0] + local_id(context, 0);
}

std::optional<Scalar> compute_stage_value(Context& context, uint32_t built_in, uint32_t axis) {
  const uint32_t size = context.stage.info.workgroup_size[axis];
  const auto group = [&] {
    return context.batch_field(offsetof(ComputeBatch, workgroup_id) + axis * sizeof(uint32_t));
  };
  switch (built_in) {
    case spv::BuiltInWorkgroupId: return group();
    case spv::BuiltInWorkgroupSize: return context.word(size);
    case spv::BuiltInNumWorkgroups:
      return context.batch_field(offsetof(ComputeBatch, workgroup_count) + axis * sizeof(uint32_t));
    case spv::BuiltInLocalInvocationId: return local_id(context, axis);
    case spv::BuiltInGlobalInvocationId: return group() * size + local_id(context, axis);
    case spv::BuiltInLocalInvocationIndex: return local_index(context);
    case spv::BuiltInViewIndex: return context.batch_field(offsetof(ComputeBatch, view_index));
    case spv::BuiltInDrawIndex: return context.batch_field(offsetof(ComputeBatch, draw_index));
    case spv::BuiltInSubgroupId: return subgroup_id(context);
    case spv::BuiltInNumSubgroups:
      return context.word(divide_up(context.stage.invocations, kLanes));
    default: return std::nullopt;
  }
}

std::optional<Scalar> graphics_stage_value(Context& context, uint32_t built_in) {
  switch (built_in) {
    case spv::BuiltInViewIndex: return context.batch_field(offsetof(GraphicsBatch, view_index));
    case spv::BuiltInDrawIndex: return context.batch_field(offsetof(GraphicsBatch, draw_index));
    case spv::BuiltInBaseVertex: return context.batch_field(offsetof(GraphicsBatch, base_vertex));
    case spv::BuiltInBaseInstance:
      return context.batch_field(offsetof(GraphicsBatch, base_instance));
    case spv::BuiltInPatchVertices:
      return context.batch_field(offsetof(GraphicsBatch, patch_vertices));
    case spv::BuiltInInvocationId: return invocation_index(context);
    case spv::BuiltInPrimitiveId:  // The same in all lanes of a patch.
      context.stage.inputs_in_memory.insert(slot::kPrimitiveId);
      return context.batch_field(offsetof(GraphicsBatch, in) +
                                 slot::kPrimitiveId * sizeof(Register));
    case spv::BuiltInHelperInvocation:
      return context.emit({.op = ir::Op::kIsHelper, .type = ir::Type::kBool});
    case spv::BuiltInSampleMask: return context.word(0);  // Its words after the first.
    default: return std::nullopt;
  }
}

std::optional<Scalar> any_stage_value(Context& context, uint32_t built_in) {
  const Scalar own_bit = context.word(1) << context.lane_index();
  switch (built_in) {
    case spv::BuiltInDeviceIndex: return context.word(0);
    case spv::BuiltInSubgroupSize: return context.word(kLanes);
    case spv::BuiltInSubgroupLocalInvocationId: return context.lane_index();
    case spv::BuiltInSubgroupEqMask: return own_bit;
    case spv::BuiltInSubgroupLtMask: return own_bit - 1;
    case spv::BuiltInSubgroupLeMask: return own_bit * 2 - 1;
    case spv::BuiltInSubgroupGeMask: return (own_bit - 1) ^ kAllLanes;
    case spv::BuiltInSubgroupGtMask: return (own_bit * 2 - 1) ^ kAllLanes;
    default: return std::nullopt;
  }
}

}  // namespace

Scalar compute_built_in(Context& context, uint32_t built_in, uint32_t component) {
  if (const std::optional<Scalar> value = any_stage_value(context, built_in)) {
    return component == 0 ? *value : context.word(0);
  }
  const std::optional<Scalar> value =
      context.ray_stage                    ? context.ray_stage->built_in(built_in, component)
      : has_workgroups(context.stage.kind) ? compute_stage_value(context, built_in, component % 3)
                                           : graphics_stage_value(context, built_in);
  if (!value) reject("the built-in input " + std::to_string(built_in) + " is not supported");
  return *value;
}

}  // namespace scoria::compiler::spirv
