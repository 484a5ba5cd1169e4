// Vertex fetch of every format, from buffers of any size, with indices in and out of bounds.
#include <set>

#include "tests/properties/models.hpp"
#include "tests/properties/rectangles.hpp"
#include "tests/support/catch.hpp"

namespace scoria::test {
namespace {

struct Fetched {
  uint32_t vertex;
  uint32_t instance;
  VkClearColorValue value;
};

std::vector<Fetched> fetched;

void record_inputs(const StageResources*, GraphicsBatch* batch, const StageCode*) {
  const Register* in = batch->in;
  for_each_bit(batch->mask, [&](uint32_t i) {
    fetched.push_back({in[slot::kVertexIndex].u[i],
                       in[slot::kInstanceIndex].u[i],
                       {.uint32 = {in[0].u[i], in[1].u[i], in[2].u[i], in[3].u[i]}}});
  });
}

// Near the start or the end of the buffer, or where an offset passes 31 or 32 bits.
uint32_t any_element(Trial& trial, uint64_t size_bytes, uint32_t stride) {
  const uint64_t offset =
      trial.among<uint64_t>({0, size_bytes, size_bytes / 2, 1ULL << 31, 1ULL << 32});
  return static_cast<uint32_t>(offset / std::max(stride, 1U)) + trial.between(-20, 4);
}

TEST_CASE("Attributes are their elements, or zeroes where those do not fit") {
  const std::vector<VkFormat> formats = formats_with(VK_FORMAT_FEATURE_2_VERTEX_BUFFER_BIT);
  run_trials(800, [&](Trial& trial) {
    const VkFormat format = trial.one_in(2)
                                ? trial.among(formats)
                                : static_cast<VkFormat>(trial.between(
                                      VK_FORMAT_R32_UINT, VK_FORMAT_R32G32B32A32_SFLOAT));
    const FormatInfo& info = format_info(format);
    const uint32_t stride =
        trial.among<uint32_t>({0, 1, info.block_bytes, info.block_bytes, 20, 2047, 2048});
    const uint32_t offset = trial.among({0U, 0U, 4U, 2047U});
    const uint64_t size =
        trial.among<uint64_t>({0, 4000, 400000, 1ULL << 31, 1ULL << 32, 9ULL << 30}) +
        trial.below(40);
    GuardedMemory buffer(size);

    Scene scene;
    scene.vertex_shader.set_code(raster::testing::kCodeOf<record_inputs>);
    scene.vertex_shader.info.has_side_effects = true;
    scene.state.assembly.topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST;
    scene.state.raster.discard = true;
    raster::Draw draw = scene.draw();
    scene.attributes[0] = {format, 0, offset};
    scene.attributes[1] = {};
    scene.binding = {buffer.data(), size, stride, trial.among({1U, 1U, 0U, 3U}), trial.one_in(4)};
    draw.count = 1 + trial.below(40);
    draw.instance_count = scene.binding.per_instance ? 1 + trial.below(20) : 1;
    draw.first_instance = std::min(any_element(trial, size, stride), ~0U - draw.instance_count);
    trial.note("format", format, "stride", stride, "offset", offset, "size", size, "per instance",
               scene.binding.per_instance);

    // The indices lie far into their own buffer, which may end before the last of them.
    const uint32_t index_bytes = trial.among({1U, 2U, 4U});
    draw.first = trial.among({0U, 1U << 30, ~0U - 8});
    draw.vertex_offset = static_cast<int32_t>(any_element(trial, size, stride));
    const uint32_t present = trial.one_in(4) ? trial.below(draw.count) : draw.count;
    const uint64_t index_count = uint64_t{draw.first} + present;
    GuardedMemory indices(index_count * index_bytes);
    std::byte* first_index =
        indices.open(uint64_t{draw.first} * index_bytes, present * index_bytes).data();
    draw.indices = {indices.data(), index_count, index_bytes};
    const bool scatters = index_bytes == 4 && trial.one_in(2);
    std::set<uint32_t> vertices;
    for (uint32_t i = 0; i < draw.count; ++i) {
      const uint32_t index = i >= present ? 0
                             : scatters   ? any_element(trial, size, stride) - draw.vertex_offset
                                          : trial.below(16);
      if (i < present) std::memcpy(first_index + i * index_bytes, &index, index_bytes);
      vertices.insert(index + draw.vertex_offset);
    }

    const auto offset_of = [&](uint32_t vertex, uint32_t instance) -> std::optional<uint64_t> {
      const uint32_t divisor = scene.binding.divisor;
      const uint64_t element =
          !scene.binding.per_instance
              ? vertex
              : draw.first_instance +
                    (divisor == 0 ? 0 : (instance - draw.first_instance) / divisor);
      if (element * stride + offset + info.block_bytes > size) return {};
      return element * stride + offset;
    };
    for (const uint32_t vertex : vertices) {
      for (uint32_t i = 0; i < draw.instance_count; ++i) {
        if (const auto at = offset_of(vertex, draw.first_instance + i))
          trial.texel(info, buffer.open(*at, info.block_bytes).data());
      }
    }
    fetched.clear();
    render({.area = {{}, {1, 1}}}, {draw}, 1, trial.tier);

    std::set<uint32_t> shaded;
    for (const Fetched& each : fetched) {
      static constexpr std::byte kZeroes[16] = {};
      shaded.insert(each.vertex);
      if (!vertices.contains(each.vertex)) continue;
      const std::optional<uint64_t> at = offset_of(each.vertex, each.instance);
      const Rgba exact = decode(format, at ? buffer.data() + *at : kZeroes);
      for (uint32_t c = 0; c < 4; ++c) {
        const double got = channel_of(info, each.value, c);
        trial.expect(Range::around(exact[c], decoding_error(info, exact[c])).contains(got),
                     "vertex", each.vertex, "instance", each.instance, "channel", c, "is", got,
                     "not", exact[c]);
      }
    }
    trial.expect(shaded == vertices, "other vertices were shaded than the indices name");
  });
}

}  // namespace
}  // namespace scoria::test
