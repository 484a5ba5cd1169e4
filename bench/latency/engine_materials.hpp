// Materials of the size that a forward renderer has: skinning, five textures, normal mapping,
// several lights with a microfacet model, filtered shadows, fog and tone mapping.
#pragma once

#include <cstdint>
#include <string>

namespace scoria::bench {

// Drivers filter and round differently, by so many steps of 8 bits.
inline constexpr int kMaterialTolerance = 6;

// Creates 24 pipelines, no two of which share a stage, and draws a square with each. Prints the
// milliseconds that took.
void run_engine_materials(uint32_t square_pixels, const std::string& picture_path);

}  // namespace scoria::bench
