// The depth test on each of its paths: early for each format, general, culled and late.
#include <cfloat>

#include "tests/properties/rectangles.hpp"
#include "tests/support/catch.hpp"

namespace scoria::test {
namespace {

enum class Path { kEarly, kWithBounds, kCulledThenLate, kLate, kFromShader };

// The second channel of the color is the depth.
void write_depth(const StageResources* resources, GraphicsBatch* batches, const StageCode*) {
  raster::testing::pass_color(resources, batches, nullptr);
  for (GraphicsBatch& batch : std::span(batches, batches->more_batches + 1))
    batch.out[slot::kFragDepth] = batch.in[1];
}

void take_path(Scene& scene, Path path) {
  StageInfo& shader = scene.fragment_shader.info;
  scene.state.depth_stencil.bounds_test = path == Path::kWithBounds;
  shader.may_discard = path == Path::kCulledThenLate;
  shader.has_side_effects = path == Path::kLate;
  if (path != Path::kFromShader) return;
  shader.outputs.insert(slot::kFragDepth);
  scene.fragment_shader.set_code(raster::testing::kCodeOf<write_depth>);
}

Shape any_shape(Trial& trial) {
  const VkExtent2D size = any_size(trial, 80, 1024);
  return {trial.among({VK_FORMAT_D32_SFLOAT, VK_FORMAT_D32_SFLOAT, VK_FORMAT_X8_D24_UNORM_PACK32,
                       VK_FORMAT_D16_UNORM}),
          VK_IMAGE_VIEW_TYPE_2D,
          size.width,
          size.height,
          1,
          1,
          trial.among<uint8_t>({1, 1, 4})};
}

// With its denormals, which a conversion would flush.
double stored_depth(VkFormat format, const std::byte* texel) {
  const uint32_t code = code_of(texel, format_info(format).channels[0]);
  if (format != VK_FORMAT_D32_SFLOAT) return code;
  return code < 0x00800000 ? std::ldexp(code, -149) : std::bit_cast<float>(code);
}

double quantized(VkFormat format, float depth) {
  if (format == VK_FORMAT_D32_SFLOAT) return depth;
  return std::nearbyint(depth * (format == VK_FORMAT_D16_UNORM ? 65535.0F : 16777215.0F));
}

// Denormals compare as zero.
bool passes(VkCompareOp op, double incoming, double stored) {
  const auto flushed = [](double depth) { return std::abs(depth) < FLT_MIN ? 0 : depth; };
  const double excess = flushed(incoming) - flushed(stored);
  return (op & (excess < 0    ? VK_COMPARE_OP_LESS
                : excess == 0 ? VK_COMPARE_OP_EQUAL
                              : VK_COMPARE_OP_GREATER)) != 0;
}

TEST_CASE("Depth is tested and written as numbers are compared") {
  run_trials(400, [](Trial& trial) {
    Shape shape = any_shape(trial);
    const VkFormat format = shape.format;
    const GuardedImage depth(trial, shape);
    shape.format = VK_FORMAT_R32_SFLOAT;
    const GuardedImage color(trial, shape);

    Scene scene;
    pass_colors_flat(scene);
    const auto op = static_cast<VkCompareOp>(trial.below(8));
    const bool writes = !trial.one_in(3);
    const auto path = static_cast<Path>(trial.below(5));
    scene.state.depth_stencil = {.depth_test = true, .depth_write = writes, .depth_compare = op};
    scene.state.multisample.samples = shape.samples;
    take_path(scene, path);
    const bool clamps = trial.one_in(2);
    scene.state.raster.depth_clamp = clamps;
    scene.state.raster.depth_clip = !clamps;
    // Each range is a power of two, so that the transform rounds alike with and without FMA.
    const auto [near, far] = trial.among<std::pair<float, float>>(
        {{0, 1}, {0, 1}, {-0.0F, 1}, {1, -0.0F}, {-0.0F, -0.0F}, {0.25F, 0.75F}});
    scene.viewport.minDepth = near;
    scene.viewport.maxDepth = far;
    trial.note("comparison", op, "writes", writes, "path", static_cast<int>(path), "clamps", clamps,
               "range", near, far);

    std::vector<std::pair<VkRect2D, double>> layers(6);
    for (size_t i = 0; i < layers.size(); ++i) {
      const VkRect2D area =
          trial.one_in(3)
              ? whole_area(depth)
              : VkRect2D{{trial.between(0, shape.width - 1), trial.between(0, shape.height - 1)},
                         {1 + trial.below(20), 1 + trial.below(20)}};
      const float z = clamps && trial.one_in(3) ? trial.finite_float() : trial.depth();
      const float given =
          trial.one_in(4) ? trial.among({-INFINITY, -1.0F, FLT_MAX, INFINITY}) : trial.depth();
      add_rectangle(scene, area, z, {static_cast<float>(i), given, 0, 1});
      const float value = path == Path::kFromShader ? given : z * (far - near) + near;
      layers[i] = {area, quantized(format, clamps ? std::clamp(value, std::min(near, far),
                                                               std::max(near, far))
                                                  : std::clamp(value, 0.0F, 1.0F))};
    }
    render({.area = whole_area(depth), .colors = {{{color.level()}}}, .depth = {depth.level()}},
           {scene.draw()}, 1, trial.tier);

    depth.for_each_place([&](Place place) {
      double stored = stored_depth(format, depth.original(place));
      std::optional<size_t> seen;
      for (size_t i = 0; i < layers.size(); ++i) {
        const auto& [area, incoming] = layers[i];
        if (!covers(area, place) || !passes(op, incoming, stored)) continue;
        seen = i;
        if (writes) stored = incoming;
      }
      const double got = stored_depth(format, depth.at(place));
      trial.expect(got == stored, place, "has depth", got, "not", stored);
      trial.expect(
          seen ? color.texel(place)[0] == static_cast<double>(*seen) : color.is_unchanged(place),
          place, "shows the wrong layer");
    });
  });
}

// The general path keeps no bounds for cells, so it checks those that the others reject by.
TEST_CASE("Steep triangles leave the same depth and color on every path") {
  run_trials(150, [](Trial& trial) {
    const Shape shape = any_shape(trial);
    const VkCompareOp op = trial.among({VK_COMPARE_OP_LESS, VK_COMPARE_OP_LESS_OR_EQUAL,
                                        VK_COMPARE_OP_GREATER, VK_COMPARE_OP_GREATER_OR_EQUAL});
    const float clear = op < VK_COMPARE_OP_GREATER ? 1 : trial.among({0.0F, -0.0F});
    const float steepness = trial.among({1.0F, 1.0F, 1e3F, 1e30F, FLT_MAX});
    const raster::DepthBias bias = {
        .enable = trial.one_in(3), .constant = trial.finite_float(), .slope = trial.finite_float()};
    Scene shared;
    for (uint32_t i = 0; i < 60; ++i) {
      const float scale = i / 3 % 2 == 0 ? 1 : steepness;
      const float x = (trial.fraction() * 3 - 1) * static_cast<float>(shape.width);
      const float y = (trial.fraction() * 3 - 1) * static_cast<float>(shape.height);
      shared.add(x, y, (trial.fraction() * 1.5F - 0.5F) * scale,
                 {static_cast<float>(i + 1), 0, 0, 1});
    }
    trial.note("format", shape.format, "comparison", op, "steepness", steepness, "bias",
               bias.enable, bias.constant, bias.slope);

    const auto picture = [&](Path path) {
      Scene scene;
      pass_colors_flat(scene);
      scene.vertices = shared.vertices;
      scene.state.depth_stencil = {.depth_test = true, .depth_write = true, .depth_compare = op};
      scene.state.multisample.samples = shape.samples;
      scene.state.raster = {.depth_clamp = true, .depth_clip = false, .depth_bias = bias};
      take_path(scene, path);
      const raster::testing::Canvas color(VK_FORMAT_R32_SFLOAT, shape.width, shape.height,
                                          shape.samples);
      const raster::testing::Canvas depth(shape.format, shape.width, shape.height, shape.samples);
      raster::Pass pass = color.pass();
      pass.depth = depth.cleared(clear);
      render(pass, {scene.draw()}, 1, trial.tier);
      std::vector<uint32_t> words;
      for (const auto* canvas : {&color, &depth}) {
        for (const Register& line : canvas->memory)
          words.insert(words.end(), line.u, line.u + kLanes);
      }
      return words;
    };
    const std::vector<uint32_t> general = picture(Path::kWithBounds);
    for (const Path path : {Path::kEarly, Path::kCulledThenLate, Path::kLate}) {
      trial.expect(picture(path) == general, "path", static_cast<int>(path), "differs");
    }
  });
}

}  // namespace
}  // namespace scoria::test
