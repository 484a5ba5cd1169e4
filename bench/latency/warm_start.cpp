// How soon a new process has its first image, once a driver's own disk cache is warm. The program
// keeps no VkPipelineCache, like most.
#include <cstdio>
#include <filesystem>
#include <optional>
#include <sstream>

#include "bench/harness/device.hpp"
#include "bench/harness/process.hpp"
#include "bench/latency/latency.hpp"

namespace scoria::bench {
namespace {

using namespace harness;

constexpr uint32_t kManyPipelines = 24;
constexpr uint32_t kRuns = 11;
constexpr uint32_t kColumns = 6;
constexpr uint32_t kCellPixels = 32;

// Materials differ in their constants and in their number of lights, so no two share a stage.
constexpr const char* kVertexShader = R"(
  layout(location = 0) out vec2 uv;
  layout(location = 1) out vec3 position;
  void main() {
    uv = vec2(gl_VertexIndex << 1 & 2, gl_VertexIndex & 2);
    float angle = 0.1 * MATERIAL;
    position = vec3(mat2(cos(angle), sin(angle), -sin(angle), cos(angle)) * (uv - 0.5), 0);
    gl_Position = vec4(uv * 2 - 1, 0, 1);
  })";
constexpr const char* kFragmentShader = R"(
  layout(binding = 0) uniform sampler2D albedo;
  layout(location = 0) in vec2 uv;
  layout(location = 1) in vec3 position;
  layout(location = 0) out vec4 color;
  void main() {
    vec3 base = texture(albedo, uv).rgb;
    vec3 normal = normalize(vec3(position.xy, 0.6));
    vec3 sum = 0.1 * base;
    for (int i = 0; i <= MATERIAL % 4; ++i) {
      vec3 light = normalize(vec3(sin(i + MATERIAL), cos(i + MATERIAL), 1) - position);
      float shine = pow(max(dot(normal, normalize(light + vec3(0, 0, 1))), 0), 8 + MATERIAL);
      sum += 0.3 * (base * max(dot(normal, light), 0) + shine);
    }
    color = vec4(sum, 1);
  })";

std::vector<GraphicsDesc> describe_materials(uint32_t count) {
  std::vector<GraphicsDesc> materials;
  for (uint32_t i = 0; i < count; ++i) {
    const std::string number = "#define MATERIAL " + std::to_string(i) + '\n';
    materials.push_back(
        {.vertex = compile_glsl(VK_SHADER_STAGE_VERTEX_BIT, number + kVertexShader),
         .fragment = compile_glsl(VK_SHADER_STAGE_FRAGMENT_BIT, number + kFragmentShader)});
  }
  return materials;
}

// A grid with a cell for each material.
class Swatches {
 public:
  Swatches() {
    const Image texture = device_.image({.width = 2, .height = 2});
    device_.write(
        texture,
        std::vector<Rgba8>{
            {255, 80, 0, 255}, {0, 200, 90, 255}, {40, 0, 255, 255}, {255, 255, 255, 255}});
    const std::vector<Binding> bindings = {
        combined_sampler(texture.view, device_.sampler(VK_FILTER_LINEAR))};
    const VkDescriptorSetLayout set_layout = device_.set_layout(bindings);
    layout_ = device_.pipeline_layout({set_layout});
    set_ = device_.descriptor_set(set_layout, bindings);
  }

  // From SPIR-V to finished pixels.
  void draw(std::vector<GraphicsDesc>& materials) {
    std::vector<Pipeline> pipelines;
    for (GraphicsDesc& material : materials) {
      material.layout = layout_;
      pipelines.push_back(device_.graphics(material));
    }
    device_.run([&](Commands commands) {
      commands.begin_rendering({{cleared(target_)}});
      for (uint32_t i = 0; i < pipelines.size(); ++i) {
        commands.bind(pipelines[i]);
        commands.bind_set(pipelines[i], set_);
        commands.set_viewport({{static_cast<int32_t>(i % kColumns * kCellPixels),
                                static_cast<int32_t>(i / kColumns * kCellPixels)},
                               {kCellPixels, kCellPixels}});
        commands.draw(3);
      }
      commands.end_rendering();
    });
  }

  std::vector<uint8_t> picture() {
    std::vector<uint8_t> bytes(size_t{target_.desc.width} * target_.desc.height * sizeof(Rgba8));
    device_.read(target_, bytes.data(), bytes.size());
    return bytes;
  }

  const char* driver_name() const { return device_.properties().deviceName; }

 private:
  Device device_{{.validate = false}};
  Image target_ = device_.image(
      {.width = kColumns * kCellPixels, .height = kManyPipelines / kColumns * kCellPixels});
  VkPipelineLayout layout_;
  VkDescriptorSet set_;
};

struct Timing {
  double setup_ms = 0;
  double draw_ms = 0;
  std::string driver_name;
};

struct Contender {
  Driver driver;
  TemporaryFolder home;
  std::string name;
  double cold_ms = 0;
  std::vector<double> pipelines_ms;
  std::vector<double> start_ms;

  Timing run(uint32_t pipeline_count, const std::string& picture) const {
    const ProcessResult result =
        driver.run({this_program(), "--worker", std::to_string(pipeline_count), home / picture},
                   {"XDG_CACHE_HOME=" + home.path(), "SCORIA_CACHE", "MESA_SHADER_CACHE_DIR",
                    "MESA_SHADER_CACHE_DISABLE"});
    if (result.status != 0) throw std::runtime_error(driver.manifest + " failed: " + result.err);
    Timing timing;
    std::istringstream(result.out) >> timing.setup_ms >> timing.draw_ms >> timing.driver_name;
    return timing;
  }
};

// Drivers round differently, by a step or two.
void check_same_picture(const Contender& first, const Contender& other) {
  if (!std::ranges::equal(read_file(first.home / "many"), read_file(other.home / "many"),
                          [](int a, int b) { return std::abs(a - b) <= 3; })) {
    throw std::runtime_error(first.name + " and " + other.name + " drew different pictures");
  }
}

}  // namespace

void run_warm_start(uint32_t pipeline_count, const std::string& picture_path) {
  std::vector<GraphicsDesc> materials = describe_materials(pipeline_count);
  std::optional<Swatches> swatches;
  const double setup_ms = time_ms([&] { swatches.emplace(); });
  const double draw_ms = time_ms([&] { swatches->draw(materials); });
  write_file(picture_path, swatches->picture());
  std::printf("%f %f %s\n", setup_ms, draw_ms, swatches->driver_name());
}

void compare_warm_starts(const std::vector<Driver>& given) {
  std::vector<Contender> drivers(given.size());
  for (size_t i = 0; i < drivers.size(); ++i) {
    drivers[i].driver = given[i];
    const Timing cold = drivers[i].run(kManyPipelines, "many");
    drivers[i].name = cold.driver_name;
    drivers[i].cold_ms = cold.draw_ms;
  }
  // Drivers take turns, so that a change in the machine's load falls on all alike.
  for (uint32_t run = 0; run < kRuns; ++run) {
    for (Contender& driver : drivers) {
      driver.pipelines_ms.push_back(driver.run(kManyPipelines, "many").draw_ms);
      const Timing start = driver.run(1, "one");
      driver.start_ms.push_back(start.setup_ms + start.draw_ms);
    }
  }

  std::printf("Time to the first image, in ms. Warm figures are medians of %u processes.\n", kRuns);
  std::printf("%-12s %18s %18s %7s %18s %7s\n", "driver", "24 pipelines cold", "24 pipelines warm",
              "ratio", "warm process", "ratio");
  for (const Contender& driver : drivers) {
    check_same_picture(drivers[0], driver);
    std::printf("%-12s %18.1f %18.2f %6.1fx %18.2f %6.1fx\n", driver.name.c_str(), driver.cold_ms,
                median(driver.pipelines_ms),
                median(driver.pipelines_ms) / median(drivers[0].pipelines_ms),
                median(driver.start_ms), median(driver.start_ms) / median(drivers[0].start_ms));
  }
}

}  // namespace scoria::bench
