// The driver as a guest in another program's process: its settings and side effects.
#include <sys/wait.h>
#include <unistd.h>

#include <cfenv>
#include <csignal>
#include <filesystem>
#include <sstream>

#include "common/system/processor.hpp"
#include "common/system/race_detector.hpp"
#include "tests/api/support/api.hpp"
#include "tests/support/emulation.hpp"

namespace {

using Lines = std::vector<std::string>;

Lines lines_of(const std::string& text) {
  Lines lines;
  std::istringstream stream(text);
  for (std::string line; std::getline(stream, line);) lines.push_back(line);
  return lines;
}

bool contains(const std::string& text, const std::string& part) {
  return text.find(part) != std::string::npos;
}

// Returns the bits of pixels whose values need rounding at every step.
std::vector<uint32_t> draw_inexact_values(Device& device) {
  static const Spirv vertex = compile_glsl(VK_SHADER_STAGE_VERTEX_BIT, R"(
    layout(location = 0) out float value;
    void main() {
      value = gl_VertexIndex / 3.0;
      gl_Position = vec4(gl_VertexIndex == 1 ? 7.3 : -1.9, gl_VertexIndex == 2 ? 7.1 : -1.7, 0, 1.1);
    })");
  static const Spirv fragment = compile_glsl(VK_SHADER_STAGE_FRAGMENT_BIT, R"(
    layout(constant_id = 0) const float seven = 1;
    layout(binding = 0) uniform sampler2D image;
    layout(location = 0) in float value;
    layout(location = 0) out float color;
    void main() { color = sqrt(value) + 1 / seven + texture(image, vec2(value)).x; })");
  const Image texture = device.image({.width = 2});
  device.write(texture, std::vector<Rgba8>{{10}, {201}});
  const Image target = device.image({VK_FORMAT_R32_SFLOAT, 24, 24});
  constexpr uint32_t kSeven = 0x40E00000;
  device.draw(target,
              {.vertex = vertex,
               .fragment = Shader(fragment).specialized({kSeven}),
               .bindings = {combined_sampler(texture.view, device.sampler(VK_FILTER_LINEAR))}});
  return device.read<uint32_t>(target);
}

Lines complaints_about(const Lines& variables) {
  const ProcessResult child = run_test_in_child("child that draws", variables);
  INFO(child.out << child.err);
  CHECK(child.status == 0);
  return lines_of(child.err);
}

}  // namespace

TEST_CASE("child that draws", "[.]") {
  TestDevice device({.validate = false});
  CHECK(draw_inexact_values(device) == draw_inexact_values(device));
}

TEST_CASE("settings are read whatever their case and spaces, and in silence") {
  const Lines complaints = complaints_about(
      {"SCORIA_ISA= Avx2 ", "SCORIA_THREADS=\t3 ", "SCORIA_CACHE= OFF", "SCORIA_VALIDATE=Strict ",
       "SCORIA_CACHE_MAX= 64m", "SCORIA_STATS= Off", "SCORIA_DEBUG=", "SCORIA_TIMEOUT= 600.5 "});
  CAPTURE(complaints);
  CHECK(complaints.empty());
  CHECK_FALSE(std::filesystem::exists("OFF"));
  CHECK_FALSE(complaints_about({"SCORIA_STATS= oN "}).empty());
}

TEST_CASE("the usual spellings get no complaint, and a word makes no folder") {
  const TemporaryFolder home;
  const auto [cache, folder] = GENERATE(table<std::string, std::string>(
      {{"0", ""}, {"False\r", ""}, {"1", ".cache"}, {"\"~/shaders\"", "shaders"}}));
  const Lines complaints = complaints_about(
      {"HOME=" + home.path(), "XDG_CACHE_HOME", "SCORIA_CACHE=" + cache, "SCORIA_ISA=AVX-512",
       "SCORIA_THREADS=auto", "SCORIA_TIMEOUT=10m", "SCORIA_CACHE_MAX='2 GB'", "SCORIA_DEBUG=none",
       "SCORIA_VALIDATE=off", "SCORIA_STATS=N", "SCORIA_FRAMES=no"});
  CAPTURE(cache, complaints);
  CHECK(complaints.empty());
  CHECK(std::filesystem::is_empty(home / folder) == folder.empty());
  for (const char* word : {"0", "False", "1", "\"~", "~"})
    CHECK_FALSE(std::filesystem::exists(word));
}

TEST_CASE("a wrong setting gets one line that lists the right ones") {
  const auto [variable, hint] = GENERATE(table<std::string, std::string>({
      {"SCORIA_ISA=sse9", "avx512, avx2, baseline"},
      {"SCORIA_THREADS=1025", "from 1 to 1024"},
      {"SCORIA_THREADS=2.5", "auto"},
      {"SCORIA_THREADS=2x", "from 1 to"},
      {"SCORIA_TIMEOUT=-1", "seconds"},
      {"SCORIA_TIMEOUT=1,500", "0.5"},
      {"SCORIA_TIMEOUT=true", "500ms"},
      {"SCORIA_TIMEOUT=nan", "seconds"},
      {"SCORIA_TIMEOUT=1e30", "0 for no limit"},
      {"SCORIA_VALIDATE=maybe", "strict"},
      {"SCORIA_CACHE_MAX=lots", "512M"},
      {"SCORIA_CACHE=$NOT_SET_BY_ANYONE/cache", "$NAME"},
      {"SCORIA_STATS=2", "on"},
      {"SCORIA_DEBUG=this,that", "asm"},
      {"SCORIA_CONFORMANCE_VERSION=1.3.0.0.0", "four numbers"},
  }));
  const Lines lines = complaints_about({variable});
  CAPTURE(variable, lines);
  REQUIRE(lines.size() == 1);
  CHECK(contains(lines[0], variable));
  CHECK(contains(lines[0], hint));
}

TEST_CASE("the caller's floating-point state neither changes nor matters") {
  const auto draw = [] {
    Device device({.validate = false});
    return draw_inexact_values(device);
  };
  const std::vector<uint32_t> usual = draw();

  const scoria::FloatState saved = scoria::float_state();
  scoria::set_float_state(scoria::kFlushesDenormals);
  std::fesetround(FE_UPWARD);
  feenableexcept(FE_INVALID | FE_DIVBYZERO);  // Most Arm processors cannot trap.
  const scoria::FloatState before = scoria::float_state();
  const std::vector<uint32_t> odd = draw();
  std::feclearexcept(FE_ALL_EXCEPT);
  const scoria::FloatState afterwards = scoria::float_state();
  scoria::set_float_state(saved);
  CHECK(afterwards == before);
  CHECK((odd == usual));
}

TEST_CASE("the driver installs no signal handler") {
  const auto handlers = [] {
    std::vector<uintptr_t> addresses;
    for (int number = 1; number < 32; ++number) {
      struct sigaction action = {};
      sigaction(number, nullptr, &action);
      addresses.push_back(reinterpret_cast<uintptr_t>(action.sa_handler));
    }
    return addresses;
  };
  const std::vector<uintptr_t> before = handlers();
  TestDevice device;
  draw_inexact_values(device);
  CHECK(handlers() == before);
}

#ifndef SCORIA_CHECKS_RACES  // ThreadSanitizer allows a forked child no new thread.
TEST_CASE("a forked child can use a device only if its queues had not started") {
  const bool started = GENERATE(false, true);
  if (kEmulated && !started) return skip("qemu-user aborts when a forked child starts a thread");
  const ScopedVariable threads("SCORIA_THREADS", "3");
  TestDevice device({.validate = false});
  // Two stages at once start the workers.
  device.graphics({.fragment = "void main() {}"});
  if (started) device.run([](Commands) {});
  const Buffer buffer = device.buffer(4);
  const Pipeline pipeline = device.compute(
      {"layout(binding = 0) buffer B { uint count; }; void main() { atomicAdd(count, 1); }",
       {storage_buffer(buffer)}});
  const Commands commands = device.record([&](Commands commands) {
    commands.bind(pipeline);
    commands.dispatch(100);
  });

  const pid_t child = fork();
  if (child == 0) {
    try {
      device.submit_and_wait(commands);
      _exit(static_cast<int>(buffer.read<uint32_t>()[0]));
    } catch (const VulkanError& error) {
      const bool explained = device.take_messages().at(0).find("fork") != std::string::npos;
      _exit(error.result == VK_ERROR_DEVICE_LOST && explained ? 1 : 2);
    }
  }
  int status = 0;
  REQUIRE(waitpid(child, &status, 0) == child);
  CHECK(status == W_EXITCODE(started ? 1 : 100, 0));
  device.submit_and_wait(commands);
  CHECK(buffer.read<uint32_t>()[0] == 100);
}
#endif

TEST_CASE("vulkaninfo runs to its end") {
  const ProcessResult info =
      run_process({"vulkaninfo", "--show-formats"}, {"DISPLAY", "WAYLAND_DISPLAY"});
  INFO(info.err);
  CHECK(info.status == 0);
  CHECK(contains(info.out, "deviceName"));
  CHECK(contains(info.out, "Scoria"));
  CHECK_FALSE(contains(info.err, "ERROR"));
}

TEST_CASE("the conformance version can be set, for clients that want one") {
  const ScopedVariable version("SCORIA_CONFORMANCE_VERSION", " 1.3.8 ");
  const TestDevice device;
  VkPhysicalDeviceDriverProperties driver = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DRIVER_PROPERTIES};
  VkPhysicalDeviceProperties2 properties = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2,
                                            &driver};
  vkGetPhysicalDeviceProperties2(device.physical_device(), &properties);
  const auto [major, minor, subminor, patch] = driver.conformanceVersion;
  CHECK(std::vector<int>{major, minor, subminor, patch} == std::vector<int>{1, 3, 8, 0});
}
