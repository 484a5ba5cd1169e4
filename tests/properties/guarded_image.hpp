// Images among pages that fault when touched, so that a stray access shows in any build.
#pragma once

#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "tests/properties/trials.hpp"
#include "tests/texels/picture.hpp"

namespace scoria::test {

// Addresses of which only some parts are memory. Each part has the padding of device memory.
class GuardedMemory {
 public:
  explicit GuardedMemory(uint64_t size_bytes);
  ~GuardedMemory();
  GuardedMemory(const GuardedMemory&) = delete;

  // Placed so that a fault lies just beyond the padding after the end.
  std::byte* data() const { return data_; }
  std::span<std::byte> open(uint64_t offset, uint64_t size_bytes);

 private:
  std::byte* mapping_;
  uint64_t mapped_bytes_;
  std::byte* data_;
};

struct Place {
  uint32_t x, y, slice, sample;
};

std::ostream& operator<<(std::ostream& stream, const Place& place);

// It starts with extreme texels. One in five is vast: its pictures lie more than a gigabyte apart.
class GuardedImage {
 public:
  GuardedImage(Trial& trial, const Shape& shape);

  const Surface& level(uint32_t index = 0) const { return texture_.levels[index]; }
  Texture view(Tier tier) const;

  std::byte* at(Place place) const {
    return level().element(place.x, place.y, place.slice, place.sample);
  }
  Rgba texel(Place place) const { return decode(level().format, at(place)); }
  // These two are of the first level.
  void for_each_place(const std::function<void(Place)>& visit) const;
  const std::byte* original(Place place) const;
  bool is_unchanged(Place place) const {
    return std::memcmp(at(place), original(place), level().element_bytes) == 0;
  }

  void fill(const std::byte* texel);

 private:
  Texture texture_;
  std::optional<GuardedMemory> memory_;
  std::vector<std::span<std::byte>> pictures_;
  std::vector<std::vector<std::byte>> originals_;
};

// Mostly small and odd, sometimes a power of two, and sometimes the largest along one axis.
VkExtent2D any_size(Trial& trial, uint32_t usual_most, uint32_t largest = kMaxImageSize);

}  // namespace scoria::test
