// Seeded trials on every tier, and the extreme values that they draw. TEST_SEED chooses other ones.
#pragma once

#include <cstdint>
#include <functional>
#include <initializer_list>
#include <random>
#include <span>
#include <sstream>
#include <string>
#include <vector>

#include "common/formats/format.hpp"
#include "common/system/tier.hpp"

namespace scoria::test {

// The standard's distributions differ between libraries, so a seed would not name one trial.
class Trial {
 public:
  Trial(uint32_t seed, uint32_t number, Tier tier)
      : tier(tier), engine_(uint64_t{seed} << 32 | number) {}

  uint32_t bits() { return static_cast<uint32_t>(engine_()); }
  uint32_t below(uint32_t limit) { return bits() % limit; }
  int32_t between(int32_t least, int32_t most) {
    return least + static_cast<int32_t>(below(most - least + 1));
  }
  bool one_in(uint32_t count) { return below(count) == 0; }
  float fraction() { return static_cast<float>(bits() >> 8) * 0x1p-24F; }

  template <class T>
  T among(std::initializer_list<T> choices) {
    return choices.begin()[below(choices.size())];
  }
  template <class T>
  T among(const std::vector<T>& choices) {
    return choices[below(choices.size())];
  }

  // Often a signed zero, a denormal, an infinity, a NaN, or at the edge of some format's range.
  float any_float();
  float finite_float();
  // From zero to one, or minus zero.
  float depth();
  // The bits of a texel, or of a value for one, whose channels are often extreme.
  void texel(const FormatInfo& info, std::byte* destination);
  VkClearColorValue color(const FormatInfo& info);

  // Keeps what the first failure says, along with all that was noted.
  template <class... Parts>
  void expect(bool holds, const Parts&... parts) {
    ++checks;
    if (!holds && failure.empty()) failure = notes_ + join(parts...);
  }
  template <class... Parts>
  void note(const Parts&... parts) {
    notes_ += join(parts...) + "\n";
  }

  const Tier tier;
  uint64_t checks = 0;
  std::string failure;

 private:
  template <class... Parts>
  [[gnu::noinline]] static std::string join(const Parts&... parts) {
    std::ostringstream text;
    text.precision(9);
    ((text << parts << ' '), ...);
    return text.str();
  }

  std::mt19937_64 engine_;
  std::string notes_;
};

// Runs the same trials on each tier, with denormals flushed as on a queue. Stops at a failure.
void run_trials(uint32_t count, const std::function<void(Trial&)>& body);

// The uncompressed formats of one plane that have all these features with optimal tiling or as
// buffers.
std::vector<VkFormat> formats_with(VkFormatFeatureFlags2 features);

}  // namespace scoria::test
