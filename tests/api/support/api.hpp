// All that a test of the driver through the loader needs. The driver is the one beside the test
// program, or the one whose manifest TEST_DRIVER names. Its disk cache is off.
#pragma once

#include <mutex>
#include <string>
#include <vector>

#include "bench/harness/device.hpp"
#include "bench/harness/process.hpp"
#include "tests/support/catch.hpp"

namespace scoria::harness {

// Fails the test with each message that nobody took.
class MessageLog {
 public:
  ~MessageLog();
  void add(const char* message);
  std::vector<std::string> take_messages();

 private:
  std::mutex mutex_;
  std::vector<std::string> messages_;
};

// A Device whose warnings and errors, from the validation layer or the driver, fail the test. The
// log comes first so that it outlives the device.
class TestDevice : public MessageLog, public Device {
 public:
  explicit TestDevice(DeviceOptions options = {});
};

// The path of a file in the build folder.
std::string build_path(const std::string& name);

// Runs one test case of this program, usually a hidden one (tagged [.]), in a new process.
ProcessResult run_test_in_child(const std::string& test_name,
                                const std::vector<std::string>& variables = {});

// Whether no channel differs by more than the tolerance.
bool near(Rgba8 a, Rgba8 b, int tolerance = 1);
bool near(Float4 a, Float4 b, float tolerance = 1e-5f);

// Checks every pixel of an RGBA8 image, and reports the first wrong one.
void check_pixels(Device& device, const Image& image,
                  const std::function<Rgba8(uint32_t x, uint32_t y)>& expected, int tolerance = 0);
void check_pixels(Device& device, const Image& image, Rgba8 expected, int tolerance = 0);

std::ostream& operator<<(std::ostream& stream, Rgba8 color);
std::ostream& operator<<(std::ostream& stream, Float4 vector);

}  // namespace scoria::harness

using namespace scoria::harness;
