#include "compiler/passes/access_plan.hpp"

#include <bit>

#include "common/limits.hpp"

namespace scoria::compiler::passes {

using namespace ir;

AccessPlan::AccessPlan(const Node& access, const Stage& stage, const Shapes& shapes)
    : type(access.op == Op::kStore ? access.operands[3]->type : access.type),
      count(access.op == Op::kLoad    ? std::bit_width(access.used_results)
            : access.op == Op::kStore ? access.operands.size() - 3
                                      : 1) {
  const Node* size = access.operands[2];
  const bool is_one_buffer = shapes[access.operands[0]].is_uniform() && shapes[size].is_uniform();
  shape = is_one_buffer ? shapes[access.operands[1]] : Shape::varying();

  // Helpers lie outside their primitive, where an index made from an input may be anything.
  const bool loads_for_helpers =
      stage.has_helpers() && access.op == Op::kLoad && !shape.is_uniform();
  is_checked = !size->is_constant(kUnbounded) &&
               (stage.robust_buffers || access.space == Space::kImage || loads_for_helpers);
  may_be_null = access.space == Space::kStorageBuffer && !size->is_constant() && !is_checked;

  const bool is_padded = access.space == Space::kUniformBuffer ||
                         access.space == Space::kStorageBuffer || access.space == Space::kShared;
  has_dense_rows = is_padded && shape.stride > 0 && shape.stride % byte_width(type) == 0 &&
                   lane_elements() >= count && lane_elements() <= kMaxRunLength &&
                   shape.stride * shape.row_lanes <= kMemoryPaddingBytes;
  has_unpadded_rows = has_dense_rows && stage.unpadded_buffers && access.space != Space::kShared;
}

}  // namespace scoria::compiler::passes
