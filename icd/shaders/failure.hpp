// Failures that come with a message.
#pragma once

#include <stdexcept>

#include "icd/device.hpp"
#include "icd/error.hpp"

namespace scoria::icd {

// The fault lies with the application's SPIR-V.
struct ShaderRejected : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// Work may fail on a worker thread, but messengers must be called on the application's. So a
// message travels in the exception, and becomes a report and an Error here.
template <class Body>
auto reporting_failures(const Device& device, Body body) {
  try {
    return body();
  } catch (const std::runtime_error& failure) {
    device.report(VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT, failure.what());
    const bool rejected = dynamic_cast<const ShaderRejected*>(&failure) != nullptr;
    throw Error{rejected ? VK_ERROR_VALIDATION_FAILED_EXT : VK_ERROR_UNKNOWN};
  }
}

}  // namespace scoria::icd
