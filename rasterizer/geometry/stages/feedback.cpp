#include "rasterizer/geometry/stages/feedback.hpp"

#include <cstring>

namespace scoria::raster {

void capture_feedback(const QueuedDraw& draw, const Mesh& mesh, uint32_t stream) {
  const StageProgram& program = *draw.plan->geometry.last_stage;
  FeedbackBuffers& buffers = *draw.feedback;

  // Zero for a buffer that the stream does not write.
  std::array<uint64_t, kMaxFeedbackBuffers> strides = {};
  for (const FeedbackOutput& output : program.feedback_outputs) {
    if (output.stream != stream || buffers[output.buffer].data == nullptr) continue;
    strides[output.buffer] = std::max<uint64_t>({strides[output.buffer], output.offset_bytes + 4,
                                                 program.info.feedback_strides[output.buffer]});
  }
  uint64_t written = mesh.size();
  for (uint32_t i = 0; i < kMaxFeedbackBuffers; ++i) {
    if (strides[i] == 0) continue;
    const FeedbackBuffer& buffer = buffers[i];
    const uint64_t room_bytes =
        buffer.size_bytes - std::min(buffer.position_bytes, buffer.size_bytes);
    written = std::min(written, room_bytes / (strides[i] * mesh.corners_each));
  }

  const uint64_t vertex_count = written * mesh.corners_each;
  for (const FeedbackOutput& output : program.feedback_outputs) {
    if (output.stream != stream || strides[output.buffer] == 0) continue;
    const FeedbackBuffer& buffer = buffers[output.buffer];
    for (uint64_t i = 0; i < vertex_count; ++i) {
      std::memcpy(
          buffer.data + buffer.position_bytes + i * strides[output.buffer] + output.offset_bytes,
          &(*mesh.vertices)[mesh.corners[i]].slots[output.slot], sizeof(uint32_t));
    }
  }
  for (uint32_t i = 0; i < kMaxFeedbackBuffers; ++i) {
    buffers[i].position_bytes += vertex_count * strides[i];
  }

  if (draw.counters != nullptr && draw.counters->feedback[stream] != nullptr) {
    draw.counters->feedback[stream][0] += written;
    draw.counters->feedback[stream][1] += mesh.size();
  }
}

}  // namespace scoria::raster
