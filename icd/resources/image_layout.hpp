// How an image is laid out in memory: plane after plane, level after level, slice after slice.
#pragma once

#include <vulkan/vulkan_core.h>

#include <array>
#include <cstdint>

#include "common/abi/surface.hpp"
#include "common/formats/format.hpp"
#include "common/limits.hpp"

namespace scoria::icd {

class ImageLayout {
 public:
  static constexpr uint32_t kMaxPlanes = 3;

  explicit ImageLayout(const VkImageCreateInfo& info);

  const FormatInfo& format() const { return *format_; }
  uint32_t level_count() const { return level_count_; }
  uint32_t layer_count() const { return layer_count_; }
  bool is_3d() const { return is_3d_; }

  uint32_t plane_of(VkImageAspectFlags aspect) const;
  // Without its data.
  Surface surface(uint32_t plane, uint32_t level) const;
  // From the start of the plane.
  uint64_t level_offset(uint32_t plane, uint32_t level) const {
    return level_offsets_[plane][level];
  }
  uint64_t plane_bytes(uint32_t plane) const { return level_offsets_[plane][level_count_]; }
  // From the start of the image's memory; zero if each plane has memory of its own.
  uint64_t plane_offset(uint32_t plane) const;
  uint64_t total_bytes() const;
  VkSubresourceLayout describe(const VkImageSubresource& subresource) const;

 private:
  const FormatInfo* format_;
  VkExtent3D extent_;
  uint32_t level_count_;
  uint32_t layer_count_;
  uint8_t samples_;
  bool is_3d_;
  bool tiled_;
  bool optimal_;  // Its pitches are ours to choose.
  bool disjoint_;
  std::array<std::array<uint64_t, kMaxMipLevels + 1>, kMaxPlanes> level_offsets_ = {};
};

}  // namespace scoria::icd
