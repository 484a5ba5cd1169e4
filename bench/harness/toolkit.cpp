#include "bench/harness/toolkit.hpp"

#include <cstdlib>

namespace scoria::harness {
namespace {

#ifdef TESTING_LAYERS
constexpr const char* kLayerFolder = TESTING_LAYERS;
#else
constexpr const char* kLayerFolder = nullptr;
#endif

}  // namespace

bool runs_on_debian_testing() { return kLayerFolder != nullptr; }

void select_validation_layer() {
  if (runs_on_debian_testing()) setenv("VK_LAYER_PATH", kLayerFolder, 1);
}

}  // namespace scoria::harness
