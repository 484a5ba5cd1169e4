// Where the loader, the validation layer and the C library of a program with the harness come from:
// Debian testing, if scripts/khronos has run, and otherwise the system or the Vulkan SDK.
#pragma once

namespace scoria::harness {

// Whether this program runs on testing's C library, which is as new as any peer needs.
bool runs_on_debian_testing();

// Shows the loader the validation layer that goes with it.
void select_validation_layer();

}  // namespace scoria::harness
