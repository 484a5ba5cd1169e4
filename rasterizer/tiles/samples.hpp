// Where a pixel's samples lie, and sets of them.
#pragma once

#include <bit>

#include "common/lanes.hpp"
#include "rasterizer/binning/arena.hpp"
#include "rasterizer/draw.hpp"

namespace scoria::raster {

// The samples of 16 lanes: sample s of lane i is bit 16 s + i. Most passes need only the low word.
using Coverage = __uint128_t;

inline constexpr uint32_t kSamplesInWord = 4;
inline constexpr uint64_t kEverySampleOfLane0 = 0x0001'0001'0001'0001;
static_assert(sizeof(Coverage) * 8 == size_t{kMaxSamples} * kLanes);

constexpr Coverage join_words(uint64_t low, uint64_t high) { return Coverage{high} << 64 | low; }
constexpr uint64_t word_of(Coverage coverage, uint32_t index) {
  return static_cast<uint64_t>(index == 0 ? coverage : coverage >> 64);
}

constexpr Coverage every_sample_of(LaneMask lanes) {
  return join_words(lanes * kEverySampleOfLane0, lanes * kEverySampleOfLane0);
}

constexpr LaneMask lanes_of_sample(Coverage coverage, uint32_t sample) {
  return static_cast<LaneMask>(coverage >> (sample * kLanes)) & kAllLanes;
}

constexpr LaneMask lanes_of_any_sample(Coverage coverage) {
  uint64_t word = word_of(coverage, 0) | word_of(coverage, 1);
  word |= word >> 32;
  return static_cast<LaneMask>(word | word >> 16) & kAllLanes;
}

constexpr uint32_t count_samples(Coverage coverage) {
  return std::popcount(word_of(coverage, 0)) + std::popcount(word_of(coverage, 1));
}

// In sub-pixels from the pixel's centre, which is where the places beyond `count` are.
struct SamplePattern {
  Register float_x = {};
  Register float_y = {};
  int32_t x[kMaxSamples] = {};
  int32_t y[kMaxSamples] = {};
  uint32_t count = 1;
  int32_t reach = 0;  // The farthest along either axis.

  static const SamplePattern& standard(uint32_t count);
  static const SamplePattern& of(const MultisampleState& state, uint32_t count, Arena& arena);
};

}  // namespace scoria::raster
