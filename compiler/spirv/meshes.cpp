// How task and mesh shaders say how much they make. Their outputs are in interface.cpp.
#include "common/abi/shader_abi.hpp"
#include "compiler/spirv/context.hpp"

namespace scoria::compiler::spirv {
namespace {

// The first invocation that gets here decides.
void store_counts(Context& context, std::span<const Id> counts) {
  const Scalar outputs = context.batch_field(offsetof(ComputeBatch, mesh), ir::Type::kI64);
  const Scalar has_counts =
      context.field(outputs, offsetof(MeshOutputs, has_counts), ir::Type::kI32, ir::Space::kShared);
  ir::Builder& builder = context.builder;
  ir::Construct& is_first = builder.begin_if(equal(has_counts, 0).node);
  const Scalar lane = context.first_active_lane();
  static_assert(offsetof(MeshOutputs, counts) == offsetof(MeshOutputs, has_counts) + 4);
  Scalars operands{outputs, context.word(offsetof(MeshOutputs, has_counts)),
                   context.word(ir::kUnbounded), context.word(1)};
  for (const Id count : counts)
    operands.push_back(shuffle(resize(context.scalar(count), ir::Type::kI32), lane));
  context.emit({.op = ir::Op::kStore, .space = ir::Space::kShared}, operands);
  builder.exit(is_first);
  builder.begin_else();
  builder.exit(is_first);
  builder.end();
}

}  // namespace

bool translate_mesh_counts(Context& context, const Instruction& instruction) {
  if (instruction.op == spv::OpSetMeshOutputsEXT) {
    require(context.stage.kind == VK_SHADER_STAGE_MESH_BIT_EXT, "only mesh shaders make meshes");
    store_counts(context, std::array{instruction[0], instruction[1]});
  } else if (instruction.op == spv::OpEmitMeshTasksEXT) {
    require(context.stage.kind == VK_SHADER_STAGE_TASK_BIT_EXT,
            "only task shaders emit mesh tasks");
    store_counts(context, std::array{instruction[0], instruction[1], instruction[2]});
  } else {
    return false;
  }
  return true;
}

}  // namespace scoria::compiler::spirv
