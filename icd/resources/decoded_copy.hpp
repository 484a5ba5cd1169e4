// The memory of a compressed image's decoded copy, out of one budget for the process.
#pragma once

#include <memory>
#include <optional>

#include "icd/resources/image_layout.hpp"
#include "rasterizer/texels/compressed/decoded_image.hpp"

namespace scoria::icd {

class DecodedCopy {
 public:
  // Null if the image is never sampled, may change other than by a copy command, or does not fit.
  static std::unique_ptr<DecodedCopy> reserve(const VkImageCreateInfo& info, uint64_t budget_bytes);

  // Takes over a mapping that has been charged for.
  DecodedCopy(const ImageLayout& layout, void* mapping) : layout_(layout), mapping_(mapping) {}
  DecodedCopy(const DecodedCopy&) = delete;
  DecodedCopy& operator=(const DecodedCopy&) = delete;
  ~DecodedCopy();

  void bind(std::span<const Surface> compressed_levels);
  // Null until it is bound.
  raster::DecodedImage* image() { return image_ ? &*image_ : nullptr; }

 private:
  ImageLayout layout_;
  void* mapping_;
  std::optional<raster::DecodedImage> image_;
};

}  // namespace scoria::icd
