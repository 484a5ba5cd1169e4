// A draw, and the state that it reads.
//
// State comes in blocks that a command buffer snapshots when they change. A block is immutable and
// stays at its address until the pass ends, so equal pointers mean equal state within a pass.
#pragma once

#include <vulkan/vulkan_core.h>

#include <array>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <span>

#include "common/abi/descriptor.hpp"
#include "common/abi/stage_binary.hpp"
#include "common/limits.hpp"

namespace scoria::raster {

enum GraphicsStage : uint32_t {
  kVertexStage,
  kControlStage,
  kEvaluationStage,
  kGeometryStage,
  kFragmentStage,
  kTaskStage,  // A draw has these two in place of the first four.
  kMeshStage,
  kGraphicsStageCount,
};

struct VertexAttribute {
  VkFormat format = VK_FORMAT_UNDEFINED;  // Undefined for a location without an attribute.
  uint32_t binding = 0;
  uint32_t offset_bytes = 0;
};

struct VertexBinding {
  const std::byte* data = nullptr;
  uint64_t size_bytes = 0;  // An attribute that does not fit reads as a texel of zero bits.
  uint32_t stride_bytes = 0;
  uint32_t divisor = 1;
  bool per_instance = false;
};

struct StencilFace {
  VkStencilOp fail_op = VK_STENCIL_OP_KEEP;
  VkStencilOp pass_op = VK_STENCIL_OP_KEEP;
  VkStencilOp depth_fail_op = VK_STENCIL_OP_KEEP;
  VkCompareOp compare_op = VK_COMPARE_OP_ALWAYS;
  uint8_t compare_mask = 0;
  uint8_t write_mask = 0;
  uint8_t reference = 0;
};

struct AssemblyState {
  VkPrimitiveTopology topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST;
  uint32_t patch_vertices = 0;
  bool primitive_restart = false;  // For lists too.
  bool lower_left_domain_origin = false;
  bool provoking_vertex_last = false;
  uint32_t restart_index = ~0U;  // All ones stands for the largest index of any type.
};

struct DepthBias {
  bool enable = false;
  bool is_exact = false;
  VkDepthBiasRepresentationEXT representation =
      VK_DEPTH_BIAS_REPRESENTATION_LEAST_REPRESENTABLE_VALUE_FORMAT_EXT;
  float constant = 0;
  float clamp = 0;
  float slope = 0;
};

struct LineState {
  VkLineRasterizationModeEXT mode = VK_LINE_RASTERIZATION_MODE_DEFAULT_EXT;  // Is rectangular.
  float width = 1;
  bool stipple = false;
  uint16_t stipple_factor = 1;
  uint16_t stipple_pattern = 0xffff;
};

struct RasterState {
  bool discard = false;
  bool depth_clamp = false;
  bool depth_clip = true;
  bool depth_clip_is_given = false;  // If not, the driver sets it to the opposite of the clamp.
  bool negative_one_to_one = false;
  uint32_t stream = 0;
  VkPolygonMode polygon_mode = VK_POLYGON_MODE_FILL;
  VkCullModeFlags cull_mode = VK_CULL_MODE_NONE;
  VkFrontFace front_face = VK_FRONT_FACE_COUNTER_CLOCKWISE;
  DepthBias depth_bias;
  LineState line;
};

// From the pixel's corner, in steps of kSampleLocationBits.
struct SampleLocation {
  uint8_t x = 0;
  uint8_t y = 0;
};
using SampleLocations = std::array<SampleLocation, kMaxSamples>;

struct MultisampleState {
  uint32_t samples = 1;  // May differ between draws only in a pass without attachments.
  uint32_t sample_mask = ~0U;
  float min_sample_shading = 0;  // Zero when sample shading is off.
  bool alpha_to_coverage = false;
  bool alpha_to_one = false;
  bool has_locations = false;
  SampleLocations locations = {};
};

struct DepthStencilState {
  bool depth_test = false;
  bool depth_write = false;
  bool bounds_test = false;
  bool stencil_test = false;
  bool is_sampled = false;  // The fragment shader may read the attachment as a texture.
  VkCompareOp depth_compare = VK_COMPARE_OP_ALWAYS;
  float min_bound = 0;
  float max_bound = 1;
  StencilFace front;
  StencilFace back;
};

struct AdvancedBlend {
  VkBlendOverlapEXT overlap = VK_BLEND_OVERLAP_UNCORRELATED_EXT;
  bool source_premultiplied = true;
  bool destination_premultiplied = true;
  bool clamps = false;
};

constexpr bool is_advanced(VkBlendOp op) { return op >= VK_BLEND_OP_ZERO_EXT; }

// For each color attachment, the shader's output that it takes; any other number for none.
using OutputLocations = std::array<uint8_t, kMaxColorAttachments>;
inline constexpr OutputLocations kOwnLocations = {0, 1, 2, 3, 4, 5, 6, 7};

struct BlendState {
  bool logic_op_enable = false;
  VkLogicOp logic_op = VK_LOGIC_OP_COPY;
  uint32_t write_enable_mask = ~0U;  // A bit for each attachment.
  std::array<float, 4> constants = {};
  std::array<VkPipelineColorBlendAttachmentState, kMaxColorAttachments> attachments = {};
  std::array<AdvancedBlend, kMaxColorAttachments> advanced = {};
  OutputLocations locations = kOwnLocations;
};

// The shaders and the fixed-function state, whether it was static or dynamic.
struct GraphicsState {
  std::array<const StageProgram*, kGraphicsStageCount> stages = {};
  AssemblyState assembly;
  RasterState raster;
  MultisampleState multisample;
  DepthStencilState depth_stencil;
  BlendState blend;
  bool reads_earlier_fragments = false;  // Through input attachments, with no barrier between.
  bool geometry_sees_views = true;       // Otherwise ViewIndex is the device index, which is zero.
  bool fragments_see_views = true;
  std::span<const VkViewport> viewports;  // At least one, and as many scissors.
  std::span<const VkRect2D> scissors;

  bool has_meshes() const { return stages[kMeshStage] != nullptr; }
};

struct VertexInput {
  std::span<const VertexAttribute> attributes;  // By location; later locations have none.
  std::span<const VertexBinding> bindings;      // Every one that an attribute names.
};

struct IndexBuffer {
  const std::byte* data = nullptr;
  uint64_t count : 56 = 0;       // Indices past the end read as zero.
  uint64_t index_bytes : 8 = 0;  // 1, 2 or 4; zero for a draw without indices.
};

// In the bit order of VkQueryPipelineStatisticFlagBits.
enum Statistic : uint32_t {
  kInputVertices,
  kInputPrimitives,
  kVertexInvocations,
  kGeometryInvocations,
  kGeometryPrimitives,
  kClippingInvocations,
  kClippingPrimitives,
  kFragmentInvocations,
  kControlPatches,
  kEvaluationInvocations,
  kComputeInvocations,
  kTaskInvocations,
  kMeshInvocations,
  kStatisticCount,
};

using Counter = std::atomic<uint64_t>;

// What the active queries add to; null where there is none.
struct QueryCounters {
  Counter* samples_passed = nullptr;
  Counter* mesh_primitives = nullptr;
  Counter* statistics = nullptr;  // Indexed by Statistic.
  std::array<Counter*, kMaxStreams> primitives_generated = {};
  std::array<Counter*, kMaxStreams> feedback = {};  // Primitives written, then primitives needed.
};

struct FeedbackBuffer {
  std::byte* data = nullptr;
  uint64_t size_bytes = 0;
  uint64_t position_bytes = 0;  // Draws advance it; it is current after Renderer::flush.
};
using FeedbackBuffers = std::array<FeedbackBuffer, kMaxFeedbackBuffers>;

struct Draw {
  const GraphicsState* state = nullptr;
  const VertexInput* vertex_input = nullptr;
  const StageResources* resources = nullptr;  // By GraphicsStage, up to the last that it has.
  const QueryCounters* counters = nullptr;    // Null when no query is active.
  FeedbackBuffers* feedback = nullptr;        // Null when transform feedback is not active.
  IndexBuffer indices;
  uint32_t first = 0;  // The first index, or else the first vertex.
  uint32_t count = 0;
  int32_t vertex_offset = 0;  // Added to indices.
  uint32_t first_instance = 0;
  uint32_t instance_count = 1;
  uint32_t draw_index = 0;

  // A draw of meshes has a grid of workgroups instead of a range.
  std::array<uint32_t, 3> mesh_grid() const { return {count, instance_count, first}; }
  void set_mesh_grid(std::array<uint32_t, 3> size) {
    count = size[0];
    instance_count = size[1];
    first = size[2];
  }
};

}  // namespace scoria::raster
