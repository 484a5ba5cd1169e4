// A compiled stage: machine code, and what its caller must know about it.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <type_traits>
#include <vector>

#include "common/abi/slots.hpp"

namespace scoria {

enum class PrimitiveKind : uint8_t { kUnspecified, kPoints, kLines, kTriangles };
enum class TessDomain : uint8_t { kUnspecified, kTriangles, kQuads, kIsolines };
enum class TessSpacing : uint8_t { kUnspecified, kEqual, kFractionalEven, kFractionalOdd };
enum class TessWinding : uint8_t { kUnspecified, kClockwise, kCounterClockwise };

struct StageInfo {
  SlotSet inputs;   // Read by the code; per-vertex arrays count once, per-patch values not at all.
  SlotSet outputs;  // Written by the code, counted likewise.
  // How user inputs of a fragment shader are interpolated.
  SlotSet flat;  // In a mesh shader, the outputs of primitives.
  SlotSet no_perspective;
  SlotSet centroid;
  SlotSet per_sample;

  uint32_t scratch_bytes = 0;  // Of the binary that holds this; see StageCode.
  uint32_t shared_bytes = 0;
  uint32_t workgroup_size[3] = {1, 1, 1};
  uint32_t payload_bytes = 0;      // Of a task, or of an incoming ray or call.
  uint32_t output_vertices = 0;    // Tessellation: of a patch, or zero. Otherwise the most.
  uint32_t output_primitives = 0;  // Mesh: the most.
  uint32_t instruction_count = 0;  // Of the optimised IR; a measure of a call's cost.
  uint32_t feedback_strides[kMaxFeedbackBuffers] = {};

  uint8_t invocations = 1;     // Geometry.
  uint8_t clip_distances = 0;  // The lengths of the output arrays.
  uint8_t cull_distances = 0;
  PrimitiveKind output_primitive = PrimitiveKind::kUnspecified;  // Geometry and mesh.
  // Either tessellation stage may give these.
  TessDomain domain = TessDomain::kUnspecified;
  TessSpacing spacing = TessSpacing::kUnspecified;
  TessWinding winding = TessWinding::kUnspecified;
  bool point_mode = false;

  bool has_side_effects = false;  // Stores or atomics on buffers or images.
  bool may_discard = false;
  bool uses_quads = false;  // Derivatives, implicit levels of detail or subgroup operations.
  bool early_fragment_tests = false;
  bool forces_sample_shading = false;  // By SampleId, SamplePosition or a Sample input.
  bool reads_input_attachments = false;
  bool calls_interpolate = false;
  bool has_loops = false;  // Then instruction_count says little about the cost.
  bool defers_additions = false;
  bool reads_push_constants = false;
  bool post_depth_coverage = false;
  uint8_t padding = 0;
};
static_assert(std::has_unique_object_representations_v<StageInfo>, "It is stored as bytes");

struct BindingName {
  uint32_t set = 0;
  uint32_t binding = 0;
};

// One 32-bit word that transform feedback captures.
struct FeedbackOutput {
  uint16_t slot = 0;
  uint8_t buffer = 0;
  uint8_t stream = 0;
  uint32_t offset_bytes = 0;
};

// Where code must start, since AArch64 finds constants by their page. It is not zero, because
// UndefinedBehaviorSanitizer looks for a type just before a function that is called by pointer.
inline constexpr size_t kCodeOffsetInPage = 64;

struct StageBinary {
  StageInfo info;
  std::vector<BindingName> bindings;
  std::vector<FeedbackOutput> feedback_outputs;
  // Instructions from offset zero, then constants. Runs as it is; see kCodeOffsetInPage.
  std::vector<std::byte> code;
  uint32_t instruction_bytes = 0;
};

// Equal binaries give equal bytes.
std::vector<std::byte> serialize(const StageBinary& binary);
std::optional<StageBinary> parse_stage_binary(std::span<const std::byte> bytes);

struct StageCode {
  const void* entry = nullptr;  // For call_stage().
  uint32_t scratch_bytes = 0;
};

// A stage that is ready to run, as the rasterizer sees it.
class StageProgram {
 public:
  StageInfo info;
  std::vector<BindingName> bindings;
  std::vector<FeedbackOutput> feedback_outputs;

  // Faster code may take the place of this at any time. The old stays valid.
  const StageCode& code() const { return *std::atomic_ref(code_).load(std::memory_order_acquire); }
  void set_code(const StageCode& code) {
    std::atomic_ref(code_).store(&code, std::memory_order_release);
  }

 private:
  mutable const StageCode* code_ = nullptr;
};

}  // namespace scoria
