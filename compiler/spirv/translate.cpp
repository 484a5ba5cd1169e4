#include "compiler/spirv/translate.hpp"

#include <algorithm>

#include "compiler/spirv/context.hpp"
#include "compiler/spirv/interface.hpp"
#include "compiler/spirv/large_values.hpp"
#include "compiler/spirv/rays/ray_stage.hpp"

namespace scoria::compiler::spirv {
namespace {

spv::ExecutionModel execution_model(VkShaderStageFlagBits stage) {
  switch (stage) {
    case VK_SHADER_STAGE_VERTEX_BIT: return spv::ExecutionModelVertex;
    case VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT: return spv::ExecutionModelTessellationControl;
    case VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT:
      return spv::ExecutionModelTessellationEvaluation;
    case VK_SHADER_STAGE_GEOMETRY_BIT: return spv::ExecutionModelGeometry;
    case VK_SHADER_STAGE_FRAGMENT_BIT: return spv::ExecutionModelFragment;
    case VK_SHADER_STAGE_COMPUTE_BIT: return spv::ExecutionModelGLCompute;
    case VK_SHADER_STAGE_TASK_BIT_EXT: return spv::ExecutionModelTaskEXT;
    case VK_SHADER_STAGE_MESH_BIT_EXT: return spv::ExecutionModelMeshEXT;
    case VK_SHADER_STAGE_RAYGEN_BIT_KHR: return spv::ExecutionModelRayGenerationKHR;
    case VK_SHADER_STAGE_ANY_HIT_BIT_KHR: return spv::ExecutionModelAnyHitKHR;
    case VK_SHADER_STAGE_CLOSEST_HIT_BIT_KHR: return spv::ExecutionModelClosestHitKHR;
    case VK_SHADER_STAGE_MISS_BIT_KHR: return spv::ExecutionModelMissKHR;
    case VK_SHADER_STAGE_INTERSECTION_BIT_KHR: return spv::ExecutionModelIntersectionKHR;
    case VK_SHADER_STAGE_CALLABLE_BIT_KHR: return spv::ExecutionModelCallableKHR;
    default: reject("the shader stage is not supported");
  }
}

void apply_mode(Context& context, const Instruction& mode) {
  StageInfo& info = context.stage.info;
  switch (mode[1]) {
    case spv::ExecutionModeLocalSize:
      for (int i = 0; i < 3; ++i) info.workgroup_size[i] = mode[2 + i];
      break;
    case spv::ExecutionModeLocalSizeId:
      for (int i = 0; i < 3; ++i) info.workgroup_size[i] = context.constant_integer(mode[2 + i]);
      break;
    case spv::ExecutionModeInvocations:
      require(mode[2] <= kMaxGeometryInvocations, "the geometry shader has too many invocations");
      info.invocations = std::max(mode[2], 1U);
      break;
    case spv::ExecutionModeOutputVertices: info.output_vertices = mode[2]; break;
    case spv::ExecutionModeOutputPrimitivesEXT: info.output_primitives = mode[2]; break;
    case spv::ExecutionModeOutputPoints: info.output_primitive = PrimitiveKind::kPoints; break;
    case spv::ExecutionModeOutputLinesEXT:
    case spv::ExecutionModeOutputLineStrip: info.output_primitive = PrimitiveKind::kLines; break;
    case spv::ExecutionModeOutputTrianglesEXT:
    case spv::ExecutionModeOutputTriangleStrip:
      info.output_primitive = PrimitiveKind::kTriangles;
      break;
    case spv::ExecutionModeTriangles:
      if (context.stage.kind != VK_SHADER_STAGE_GEOMETRY_BIT) info.domain = TessDomain::kTriangles;
      break;
    case spv::ExecutionModeQuads: info.domain = TessDomain::kQuads; break;
    case spv::ExecutionModeIsolines: info.domain = TessDomain::kIsolines; break;
    case spv::ExecutionModeSpacingEqual: info.spacing = TessSpacing::kEqual; break;
    case spv::ExecutionModeSpacingFractionalEven:
      info.spacing = TessSpacing::kFractionalEven;
      break;
    case spv::ExecutionModeSpacingFractionalOdd: info.spacing = TessSpacing::kFractionalOdd; break;
    case spv::ExecutionModeVertexOrderCw: info.winding = TessWinding::kClockwise; break;
    case spv::ExecutionModeVertexOrderCcw: info.winding = TessWinding::kCounterClockwise; break;
    case spv::ExecutionModePointMode: info.point_mode = true; break;
    case spv::ExecutionModeEarlyFragmentTests: info.early_fragment_tests = true; break;
    case spv::ExecutionModePostDepthCoverage: info.post_depth_coverage = true; break;
    case spv::ExecutionModeRequireFullQuadsKHR: info.uses_quads = true; break;
    case spv::ExecutionModeDerivativeGroupQuadsKHR:
      context.stage.lanes_in_quads = true;
      [[fallthrough]];
    case spv::ExecutionModeDerivativeGroupLinearKHR: context.stage.sees_subgroups = true; break;
    case spv::ExecutionModeDenormPreserve:
    case spv::ExecutionModeSignedZeroInfNanPreserve:
    case spv::ExecutionModeRoundingModeRTE: context.controls_halves |= mode[2] == 16; break;
    case spv::ExecutionModeFPFastMathDefault:
      context.controls_halves = true;
      context.is_precise_by_default |= demands_precision(context.constant_integer(mode[3]));
      context.keeps_signed_zeros_by_default |=
          demands_signed_zeros(context.constant_integer(mode[3]));
      break;
    default: break;
  }
}

uint32_t count_workgroup_invocations(Context& context) {
  uint32_t(&size)[3] = context.stage.info.workgroup_size;
  if (const Id constant = context.module.workgroup_size_constant()) {
    for (int i = 0; i < 3; ++i) size[i] = context.scalars(constant)[i].node->immediate;
  }
  uint64_t invocations = 1;
  for (const uint32_t length : size) {
    invocations *= length;
    require(invocations >= 1 && invocations <= kMaxWorkgroupInvocations,
            "the workgroup size is out of range");
  }
  return static_cast<uint32_t>(invocations);
}

void read_modes(Context& context, const EntryPoint& entry) {
  for (const Instruction& mode : entry.modes) apply_mode(context, mode);
  ir::Stage& stage = context.stage;
  const uint32_t vertices = stage.info.output_vertices;
  if (has_workgroups(stage.kind)) {
    require(std::max(vertices, stage.info.output_primitives) <= kMaxMeshElements,
            "the mesh has too many vertices or primitives");
    stage.invocations = count_workgroup_invocations(context);
    require(!stage.lanes_in_quads ||
                (stage.info.workgroup_size[0] | stage.info.workgroup_size[1]) % 2 == 0,
            "a workgroup cannot be split into quads");
  } else if (stage.kind == VK_SHADER_STAGE_GEOMETRY_BIT) {
    require(vertices <= kMaxGeometryOutputVertices, "the geometry shader has too many vertices");
  } else {
    require(vertices <= kMaxPatchVertices, "the patch has too many vertices");
    if (stage.kind != VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT) return;
    stage.invocations = vertices != 0 ? vertices : kMaxPatchVertices;
  }
}

void initialize_globals(Context& context) {
  for (const Id id : context.module.initialized_globals()) {
    const Instruction variable = context.module.definition(id);
    const bool is_own_output =
        variable[0] == spv::StorageClassOutput && context.interface->declares(id);
    if (variable[0] == spv::StorageClassPrivate || is_own_output) {
      assign(context, id, variable[1]);
    }
  }
}

// A control shader may leave the size of its patch to the evaluation shader. Its code then has room
// for the largest patch, and is still the same in every pipeline.
void translate_main(Context& context, Id function) {
  const ir::Stage& stage = context.stage;
  if (stage.kind != VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT || stage.info.output_vertices != 0) {
    return translate_body(context, function);
  }
  ir::Builder& builder = context.builder;
  const Scalar invocation = compute_built_in(context, spv::BuiltInInvocationId, 0);
  const Scalar count = context.batch_field(offsetof(GraphicsBatch, output_vertices));
  ir::Construct& in_patch = builder.begin_if(invocation.apply(ir::Op::kULess, count).node);
  translate_body(context, function);
  if (builder.reachable()) builder.exit(in_patch);
  builder.begin_else();
  builder.exit(in_patch);
  builder.end();
}

}  // namespace

std::unique_ptr<ir::Function> translate(std::span<const uint32_t> words, const StageKey& key,
                                        bool lanes_in_cells) {
  const Module module(words);
  const EntryPoint entry = module.entry_point(execution_model(key.stage), key.entry_point);

  auto function = std::make_unique<ir::Function>();
  function->stage = {.kind = key.stage,
                     .tier = key.tier,
                     .robust_buffers = key.robust_buffers,
                     .is_invariant = module.has_invariant_outputs(),
                     .has_aliases = module.has_aliases(),
                     .sees_subgroups = module.sees_subgroups(),
                     .lanes_in_cells = lanes_in_cells,
                     .unpadded_buffers = key.unpadded_buffers};
  Context context(module, key, *function);
  read_modes(context, entry);
  for (const Id variable : entry.interface) {
    context.interface->declare(variable);
    if (context.ray_stage) context.ray_stage->declare(variable);
  }
  initialize_globals(context);
  translate_main(context, entry.function);
  context.interface->finish();
  if (context.ray_stage) context.ray_stage->finish();
  return function;
}

}  // namespace scoria::compiler::spirv
