// How shaders trace rays. See docs/ray-tracing.md.
//
// A shader fills a private array whose layout is one of the structs here, and hands it to a routine
// that is compiled ahead of time. An address takes two registers, the low word first.
#pragma once

#include <cstddef>
#include <cstdint>

#include "common/lanes.hpp"

namespace scoria {

inline constexpr uint32_t kHitAttributeWords = 8;

// The values are SPIR-V's.
namespace ray_flag {
inline constexpr uint32_t kOpaque = 0x1;
inline constexpr uint32_t kNoOpaque = 0x2;
inline constexpr uint32_t kEndAtFirstHit = 0x4;
inline constexpr uint32_t kSkipClosestHit = 0x8;
inline constexpr uint32_t kCullBackFaces = 0x10;
inline constexpr uint32_t kCullFrontFaces = 0x20;
inline constexpr uint32_t kCullOpaque = 0x40;
inline constexpr uint32_t kCullNoOpaque = 0x80;
inline constexpr uint32_t kSkipTriangles = 0x100;
inline constexpr uint32_t kSkipBoxes = 0x200;
}  // namespace ray_flag

enum HitType : uint32_t { kNoHit, kTriangleHit, kProceduralHit };
inline constexpr uint32_t kFrontFaceKind = 0xfe;
inline constexpr uint32_t kBackFaceKind = 0xff;

struct Ray {
  Register structure[2];
  Register flags;
  Register cull_mask;
  Register origin[3];
  Register t_min;
  Register direction[3];
  Register t_max;
};

// Each is three rows of four.
struct InstanceTransforms {
  float object_to_world[3][4];
  float world_to_object[3][4];
};

// Its addresses are readable even where there is no hit.
struct RayHit {
  Register type;
  Register t;
  Register kind;
  Register primitive;
  Register geometry;
  Register instance_index;
  Register custom_index;
  Register record_offset;
  Register transforms[2];  // Of an InstanceTransforms.
  Register corners[2];     // Of a triangle's nine coordinates, which lie `corner_stride` apart.
  Register corner_stride;
  Register attributes[kHitAttributeWords];  // A triangle's are its two barycentrics.
};

struct RayQuery {
  static constexpr uint32_t kEnded = ~0U;

  Ray ray;
  RayHit candidate;
  RayHit committed;  // Its `t` is where the ray now ends, with or without a hit.
  Register candidate_is_opaque;
  // Where traversal goes on, as two 64-bit places. The high word of the first may be kEnded.
  Register top_place[2];
  Register bottom_place[2];
};

// The words of the payload follow each of these two.
struct TraceCall {
  Ray ray;
  Register record_offset;
  Register record_stride;
  Register miss_index;
};

struct CallableCall {
  Register index;
};

enum HitVerdict : uint32_t { kHitIgnored, kHitAccepted, kHitEndsRay };

struct ReportCall {
  Register t;  // Becomes where the ray ends afterwards.
  Register kind;
  Register attributes[kHitAttributeWords];
  Register verdict;
};

enum class RayOp : uint32_t {
  kStartQuery,  // These three take a RayQuery.
  kProceed,
  kCommitCandidate,
  kTrace,  // These three exist only in a ray tracing pipeline.
  kCallCallable,
  kReportHit,
  kCount,
};

struct RayRequest {
  Register* words;
  LaneMask mask;
};

// Serves requests[i] for each bit i of `which`. In a ray tracing pipeline, that is batch i's.
using RayRoutine = void (*)(void* first_batch, const RayRequest* requests, uint32_t which);

// The `in` slots of a ray tracing stage. Slot zero of `out` is an any-hit shader's HitVerdict.
struct RayInputs {
  Ray ray;
  RayHit hit;
  Register launch_id[3];
  // From GraphicsBatch::payloads to a lane's first word, less four bytes for each lane before it.
  // That is the same in all lanes of a batch that was not regrouped.
  Register payload_offset;
  Register record_offset;  // From GraphicsBatch::shader_records.
};

// The index of a member's first register.
#define SCORIA_REGISTER_OF(Struct, member) \
  static_cast<uint32_t>(offsetof(Struct, member) / sizeof(Register))

template <class Struct>
inline constexpr uint32_t kRegistersIn = sizeof(Struct) / sizeof(Register);

}  // namespace scoria
