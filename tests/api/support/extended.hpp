// Options for a device with extensions that the harness leaves off, as they change what is valid.
#pragma once

#include <memory>

#include "tests/api/support/api.hpp"

// Must outlive the device's creation.
class Extended {
 public:
  explicit Extended(std::vector<const char*> names, bool validate = true)
      : options_{.validate = validate, .extensions = std::move(names)} {}

  // Turns on the first `count` features of a structure.
  Extended& with(VkStructureType type, size_t count = 1) {
    Switches& added =
        *switches_.emplace_back(std::make_shared<Switches>(Switches{type, options_.next}));
    std::fill_n(added.flags, count, VK_TRUE);
    options_.next = &added;
    return *this;
  }

  DeviceOptions& options() { return options_; }
  operator DeviceOptions() const { return options_; }

 private:
  struct Switches {
    VkStructureType type;
    const void* next;
    VkBool32 flags[32];
  };

  DeviceOptions options_;
  std::vector<std::shared_ptr<Switches>> switches_;
};

#define FEATURES_OF(name) VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_##name
