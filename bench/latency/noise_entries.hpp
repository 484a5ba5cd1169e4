// Compiling so many stages as the benchmarks of scale need would take hours. So their entries hold
// noise of a small stage's size, which the caches treat no differently.
#pragma once

#include <random>

#include "cache/entry.hpp"

namespace scoria::bench {

inline cache::EntryName noise_name(uint32_t number) {
  return cache::EntryName::of(cache::EntryKind::kCode, 0, {}, std::as_bytes(std::span(&number, 1)));
}

inline cache::Bytes noise_entry(uint32_t number) {
  constexpr size_t kPayloadBytes = 500;
  std::vector<uint32_t> noise(kPayloadBytes / sizeof(uint32_t));
  std::ranges::generate(noise, std::minstd_rand(number + 1));
  return cache::make_entry(noise_name(number), std::as_bytes(std::span(noise)));
}

}  // namespace scoria::bench
