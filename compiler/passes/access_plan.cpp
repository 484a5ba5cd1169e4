#include "compiler/passes/access_plan.hpp"

#include <bit>

#include "common/limits.hpp"

#include "compiler/passes/merging.hpp"

namespace scoria::compiler::passes {

using namespace ir;

AccessPlan::AccessPlan(const Node& access, const Stage& stage, const Shapes& shapes)
    : type(scalar_type_of(access)),
      count(access.op == Op::kLoad ? std::bit_width(access.used_results) : scalars_of(access)) {
  const Node* size = access.operands[2];
  const bool is_one_buffer = shapes[access.operands[0]].is_uniform() && shapes[size].is_uniform();
  shape = is_one_buffer ? shapes[access.operands[1]] : Shape::varying();

  // Helpers lie outside their primitive, where an index made from an input may be anything.
  const bool loads_for_helpers =
      stage.has_helpers() && access.op == Op::kLoad && !shape.is_uniform();
  is_checked = !size->is_constant(kUnbounded) &&
               (stage.robust_buffers || access.space == Space::kImage || loads_for_helpers);
  may_be_null = access.space == Space::kStorageBuffer && !size->is_constant() && !is_checked;

  const bool is_buffer = access.space == Space::kUniformBuffer ||
                         access.space == Space::kStorageBuffer || access.space == Space::kShared;
  is_padded = is_buffer && (!stage.unpadded_buffers || access.space == Space::kShared);
  has_dense_rows = is_buffer && shape.stride > 0 && shape.stride % byte_width(type) == 0 &&
                   lane_elements() >= count && lane_elements() <= kMaxRunLength &&
                   shape.stride * shape.row_lanes <= kMemoryPaddingBytes;
  has_unpadded_rows = has_dense_rows && !is_padded;
}

}  // namespace scoria::compiler::passes
