#include "tests/api/support/api.hpp"

#include <cmath>
#include <cstdlib>
#include <utility>

namespace scoria::harness {
namespace {

constexpr const char* kChildVariable = "TEST_IS_CHILD";

[[maybe_unused]] const bool kEnvironmentIsReady = [] {
  // A child keeps the environment that its parent chose for it.
  if (std::getenv(kChildVariable)) return true;
  const char* manifest = std::getenv("TEST_DRIVER");
  select_driver(manifest ? manifest : build_path("scoria_icd.json"));
  setenv("SCORIA_CACHE", "off", 1);
  return true;
}();

DeviceOptions logging_to(MessageLog& log, DeviceOptions options) {
  if (!options.on_message) options.on_message = [&log](const char* message) { log.add(message); };
  return options;
}

}  // namespace

MessageLog::~MessageLog() {
  for (const std::string& message : messages_) FAIL_CHECK(message);
}

void MessageLog::add(const char* message) {
  const std::lock_guard lock(mutex_);
  messages_.emplace_back(message);
}

std::vector<std::string> MessageLog::take_messages() {
  const std::lock_guard lock(mutex_);
  return std::exchange(messages_, {});
}

TestDevice::TestDevice(DeviceOptions options) : Device(logging_to(*this, std::move(options))) {}

std::string build_path(const std::string& name) {
  const std::string program = this_program();
  return program.substr(0, program.rfind('/') + 1) + name;
}

ProcessResult run_test_in_child(const std::string& test_name,
                                const std::vector<std::string>& variables) {
  const ScopedVariable child(kChildVariable, "1");
  ProcessResult result = run_process({this_program(), test_name}, variables);
  if (result.out.find("No test cases matched") != std::string::npos) FAIL(result.out);
  return result;
}

bool near(Rgba8 a, Rgba8 b, int tolerance) {
  return std::abs(a.r - b.r) <= tolerance && std::abs(a.g - b.g) <= tolerance &&
         std::abs(a.b - b.b) <= tolerance && std::abs(a.a - b.a) <= tolerance;
}

bool near(Float4 a, Float4 b, float tolerance) {
  return std::abs(a.x - b.x) <= tolerance && std::abs(a.y - b.y) <= tolerance &&
         std::abs(a.z - b.z) <= tolerance && std::abs(a.w - b.w) <= tolerance;
}

void check_pixels(Device& device, const Image& image,
                  const std::function<Rgba8(uint32_t, uint32_t)>& expected, int tolerance) {
  const std::vector<Rgba8> pixels = device.read(image);
  size_t wrong_pixels = 0;
  for (uint32_t y = 0; y < image.desc.height; ++y) {
    for (uint32_t x = 0; x < image.desc.width; ++x) {
      const Rgba8 pixel = pixels[y * image.desc.width + x];
      if (near(pixel, expected(x, y), tolerance) || wrong_pixels++ > 0) continue;
      UNSCOPED_INFO("pixel (" << x << ", " << y << ") is " << pixel << ", not " << expected(x, y));
    }
  }
  CHECK(wrong_pixels == 0);
}

void check_pixels(Device& device, const Image& image, Rgba8 expected, int tolerance) {
  check_pixels(device, image, [&](uint32_t, uint32_t) { return expected; }, tolerance);
}

std::ostream& operator<<(std::ostream& stream, Rgba8 color) {
  return stream << '(' << +color.r << ", " << +color.g << ", " << +color.b << ", " << +color.a
                << ')';
}

std::ostream& operator<<(std::ostream& stream, Float4 vector) {
  return stream << '(' << vector.x << ", " << vector.y << ", " << vector.z << ", " << vector.w
                << ')';
}

}  // namespace scoria::harness
