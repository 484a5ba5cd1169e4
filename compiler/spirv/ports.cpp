// Follows "Location and Component Assignment" in the Vulkan specification.
#include "compiler/spirv/ports.hpp"

#include "common/abi/meshes.hpp"
#include "common/arithmetic.hpp"

namespace scoria::compiler::spirv {
namespace {

using Kind = Type::Kind;

struct SlotRange {
  uint32_t first;
  uint32_t count;
};

std::optional<SlotRange> built_in_slots(uint32_t built_in, VkShaderStageFlagBits stage) {
  const bool tessellates = stage == VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT ||
                           stage == VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT;
  if (is_ray_stage(stage)) return std::nullopt;
  switch (built_in) {
    case spv::BuiltInPrimitivePointIndicesEXT:
    case spv::BuiltInPrimitiveLineIndicesEXT:
    case spv::BuiltInPrimitiveTriangleIndicesEXT: return {{slot::kPrimitiveIndices, 3}};
    case spv::BuiltInCullPrimitiveEXT: return {{slot::kCullPrimitive, 1}};
    case spv::BuiltInPosition:
    case spv::BuiltInFragCoord: return {{slot::kPosition, 4}};
    case spv::BuiltInPointSize: return {{slot::kPointSize, 1}};
    case spv::BuiltInLayer: return {{slot::kLayer, 1}};
    case spv::BuiltInViewportIndex: return {{slot::kViewportIndex, 1}};
    case spv::BuiltInClipDistance: return {{slot::kClipDistance, kMaxClipDistances}};
    case spv::BuiltInCullDistance: return {{slot::kCullDistance, kMaxClipDistances}};
    case spv::BuiltInVertexIndex: return {{slot::kVertexIndex, 1}};
    case spv::BuiltInInstanceIndex: return {{slot::kInstanceIndex, 1}};
    case spv::BuiltInTessCoord: return {{slot::kTessCoord, 3}};
    case spv::BuiltInTessLevelOuter: return {{slot::kTessLevelOuter, 4}};
    case spv::BuiltInTessLevelInner: return {{slot::kTessLevelInner, 2}};
    case spv::BuiltInFrontFacing: return {{slot::kFrontFacing, 1}};
    case spv::BuiltInPointCoord: return {{slot::kPointCoord, 2}};
    case spv::BuiltInSampleId: return {{slot::kSampleId, 1}};
    case spv::BuiltInSamplePosition: return {{slot::kSamplePosition, 2}};
    case spv::BuiltInSampleMask: return {{slot::kSampleMask, 1}};
    case spv::BuiltInFragDepth: return {{slot::kFragDepth, 1}};
    case spv::BuiltInFragStencilRefEXT: return {{slot::kStencilReference, 1}};
    case spv::BuiltInPrimitiveId:
      if (tessellates) return std::nullopt;
      return {{slot::kPrimitiveId, 1}};
    case spv::BuiltInInvocationId:
      if (tessellates) return std::nullopt;
      return {{slot::kInvocationId, 1}};
    default: return std::nullopt;
  }
}

// What a variable or a member hands down to its parts.
struct Qualifiers {
  std::optional<uint32_t> built_in;
  uint32_t component = 0;
  uint32_t stream = 0;
  std::optional<uint32_t> feedback_buffer;
  uint32_t feedback_stride = 0;
  bool captured = false;
  bool per_primitive = false;
  bool flat = false;
  bool no_perspective = false;
  bool centroid = false;
  bool per_sample = false;
};

class PortAssigner {
 public:
  PortAssigner(Context& context, bool is_output)
      : context_(context), stage_(context.stage), is_output_(is_output) {}

  std::vector<Port> run(Id variable, const Type& type) {
    const Qualifiers qualifiers = read(variable, Module::kWhole, {});
    if (context_.module.decoration(variable, spv::DecorationIndex).value_or(0) != 0) {
      location_ = slot::kSecondSource / 4;
    }
    add(type, qualifiers);
    return std::move(ports_);
  }

 private:
  Qualifiers read(Id id, uint32_t member, Qualifiers q) {
    const auto find = [&](spv::Decoration kind) {
      return context_.module.decoration(id, kind, member);
    };
    location_ = std::min(find(spv::DecorationLocation).value_or(location_), kMaxLocations);
    q.component = find(spv::DecorationComponent).value_or(0) % 4;
    q.stream = find(spv::DecorationStream).value_or(q.stream);
    q.per_primitive |= find(spv::DecorationPerPrimitiveEXT).has_value();
    q.flat |= find(spv::DecorationFlat).has_value();
    q.no_perspective |= find(spv::DecorationNoPerspective).has_value();
    q.centroid |= find(spv::DecorationCentroid).has_value();
    q.per_sample |= find(spv::DecorationSample).has_value();
    if (const auto built_in = find(spv::DecorationBuiltIn)) {
      q.built_in = built_in;
      built_in_component_ = 0;
    }
    if (const auto buffer = find(spv::DecorationXfbBuffer)) q.feedback_buffer = buffer;
    q.feedback_stride = find(spv::DecorationXfbStride).value_or(q.feedback_stride);
    if (const auto offset = find(spv::DecorationOffset)) {
      feedback_offset_ = (q.captured ? struct_feedback_offset_ : 0) + *offset;
      q.captured = true;
    }
    return q;
  }

  void add(const Type& type, Qualifiers q) {
    context_.builder.budget().spend(8);
    if (type.kind == Kind::kStruct) {
      const uint32_t start = feedback_offset_ = align_up(feedback_offset_, type.alignment);
      for (uint32_t i = 0; i < type.members.size(); ++i) {
        struct_feedback_offset_ = start;
        add(*type.members[i].type, read(type.id, i, q));
      }
      feedback_offset_ = align_up(feedback_offset_, type.alignment);
    } else if (type.kind == Kind::kArray || type.kind == Kind::kMatrix) {
      for (uint32_t i = 0; i < type.length; ++i) {
        add(*type.element, q);
        // Each block of an array is captured in a buffer of its own.
        if (type.element->is_block && q.feedback_buffer) ++*q.feedback_buffer;
      }
    } else {
      require(type.kind == Kind::kScalar || type.kind == Kind::kVector,
              "an input or output has a type that cannot be one");
      add_vector(type, q);
    }
  }

  void add_vector(const Type& type, const Qualifiers& q) {
    uint32_t next_slot = slot::user(location_, q.component);
    for (uint32_t i = 0; i < type.scalar_count; ++i) {
      Port port{.type = type.kind == Kind::kVector ? type.element : &type,
                .slot = next_slot,
                .stream = q.stream};
      next_slot += port.slot_count();
      if (q.built_in) {
        place_built_in(port, *q.built_in);
      } else {
        require(next_slot <= slot::kUserCount, "an input or output has too high a location");
      }
      if (!port.computed) note(port, q);
      ports_.push_back(port);
    }
    if (!q.built_in) location_ = divide_up(next_slot, 4);
  }

  void place_built_in(Port& port, uint32_t built_in) {
    port.slot = built_in_component_++;
    const std::optional<SlotRange> range = built_in_slots(built_in, stage_.kind);
    if (range && port.slot + port.slot_count() <= range->count) {
      port.slot += range->first;
    } else {
      port.computed = built_in;
    }
    stage_.info.forces_sample_shading |=
        built_in == spv::BuiltInSampleId || built_in == spv::BuiltInSamplePosition;
  }

  void note(const Port& port, const Qualifiers& q) {
    StageInfo& info = stage_.info;
    if (is_output_ && q.captured && q.feedback_buffer) capture(port, q);
    for (uint32_t i = 0; is_output_ && q.per_primitive && i < port.slot_count(); ++i)
      info.flat.insert(port.slot + i);
    if (is_output_ || q.built_in || stage_.kind != VK_SHADER_STAGE_FRAGMENT_BIT) return;
    info.forces_sample_shading |= q.per_sample;
    const bool interpolates = port.type->scalar == ir::Type::kF32 || port.type->is_half;
    for (uint32_t slot = port.slot; slot < port.slot + port.slot_count(); ++slot) {
      if (q.flat || q.per_primitive || !interpolates) info.flat.insert(slot);
      if (q.no_perspective) info.no_perspective.insert(slot);
      if (q.centroid) info.centroid.insert(slot);
      if (q.per_sample) info.per_sample.insert(slot);
    }
  }

  void capture(const Port& port, const Qualifiers& q) {
    require(*q.feedback_buffer < kMaxFeedbackBuffers && q.stream < kMaxStreams,
            "a transform feedback buffer or stream is out of range");
    if (q.feedback_stride != 0)
      stage_.info.feedback_strides[*q.feedback_buffer] = q.feedback_stride;
    feedback_offset_ = align_up(feedback_offset_, 4 * port.slot_count());
    for (uint32_t i = 0; i < port.slot_count(); ++i, feedback_offset_ += 4) {
      stage_.feedback_outputs.push_back({static_cast<uint16_t>(port.slot + i),
                                         static_cast<uint8_t>(*q.feedback_buffer),
                                         static_cast<uint8_t>(q.stream), feedback_offset_});
    }
  }

  Context& context_;
  ir::Stage& stage_;
  const bool is_output_;
  std::vector<Port> ports_;
  uint32_t location_ = 0;
  uint32_t built_in_component_ = 0;
  uint32_t feedback_offset_ = 0;
  uint32_t struct_feedback_offset_ = 0;
};

}  // namespace

std::vector<Port> assign_ports(Context& context, Id variable, const Type& type, bool is_output) {
  return PortAssigner(context, is_output).run(variable, type);
}

}  // namespace scoria::compiler::spirv
