// The contents of the format table, as a constant, so that a kernel can be specialised for a format
// by the same description that drives the general code. Others call format_info().
#pragma once

#include <array>
#include <cstddef>
#include <initializer_list>
#include <string_view>

#include "common/formats/format.hpp"

namespace scoria {

class FormatTable {
 public:
  constexpr FormatTable() {
    add_color_formats();
    // Shaders take a 64-bit texel apart themselves.
    for (const VkFormat format : {VK_FORMAT_R64_UINT, VK_FORMAT_R64_SINT})
      rows_[row_of(format)].planes[0].format = VK_FORMAT_R32G32_UINT;
    add_depth_stencil_formats();
    add_compressed_formats();
    add_ycbcr_formats();
  }

  constexpr const FormatInfo& operator[](VkFormat format) const { return rows_[row_of(format)]; }

 private:
  using enum Numeric;
  using Numerics = std::initializer_list<Numeric>;

  struct Range {
    VkFormat first;
    VkFormat last;
  };
  static constexpr Range kRanges[] = {
      {VK_FORMAT_UNDEFINED, VK_FORMAT_ASTC_12x12_SRGB_BLOCK},
      {VK_FORMAT_G8B8G8R8_422_UNORM, VK_FORMAT_G16_B16_R16_3PLANE_444_UNORM},
      {VK_FORMAT_G8_B8R8_2PLANE_444_UNORM, VK_FORMAT_G16_B16R16_2PLANE_444_UNORM},
      {VK_FORMAT_A4R4G4B4_UNORM_PACK16, VK_FORMAT_A4B4G4R4_UNORM_PACK16},
      {VK_FORMAT_ASTC_4x4_SFLOAT_BLOCK, VK_FORMAT_ASTC_12x12_SFLOAT_BLOCK},
      {VK_FORMAT_A1B5G5R5_UNORM_PACK16, VK_FORMAT_A8_UNORM},
  };
  static constexpr size_t kRows = 185 + 34 + 4 + 2 + 14 + 2;

  static constexpr size_t row_of(VkFormat format) {
    size_t row = 0;
    for (const Range& range : kRanges) {
      if (format >= range.first && format <= range.last) return row + (format - range.first);
      row += range.last - range.first + 1;
    }
    return 0;
  }

  static constexpr VkFormat after(VkFormat format, int steps) {
    return static_cast<VkFormat>(format + steps);
  }

  // `layout` lists the fields from the lowest bit up, so a packed format's name reads backwards.
  // Letters other than R, G, B and A are bits that belong to no channel.
  constexpr FormatInfo& add(VkFormat format, std::string_view layout, Numeric numeric) {
    FormatInfo& info = rows_[row_of(format)];
    info.aspects = VK_IMAGE_ASPECT_COLOR_BIT;
    info.numeric = numeric;
    info.plane_count = 1;
    info.planes[0].format = format;
    unsigned offset = 0;
    for (size_t i = 0; i < layout.size();) {
      const char letter = layout[i++];
      unsigned size = 0;
      while (i < layout.size() && layout[i] <= '9') size = size * 10 + (layout[i++] - '0');
      for (size_t c = 0; c < 4; ++c) {
        if (letter != "RGBA"[c]) continue;
        info.channels[c] = {static_cast<uint8_t>(offset), static_cast<uint8_t>(size)};
      }
      offset += size;
    }
    info.block_bytes = static_cast<uint8_t>(offset / 8);
    return info;
  }

  // Vulkan numbers the formats of one layout consecutively.
  constexpr void add_run(VkFormat first, std::string_view layout, Numerics numerics) {
    int index = 0;
    for (const Numeric numeric : numerics) add(after(first, index++), layout, numeric);
  }

  constexpr void add_color_formats() {
    add(VK_FORMAT_R4G4_UNORM_PACK8, "G4R4", kUnorm);
    add(VK_FORMAT_R4G4B4A4_UNORM_PACK16, "A4B4G4R4", kUnorm);
    add(VK_FORMAT_B4G4R4A4_UNORM_PACK16, "A4R4G4B4", kUnorm);
    add(VK_FORMAT_A4R4G4B4_UNORM_PACK16, "B4G4R4A4", kUnorm);
    add(VK_FORMAT_A4B4G4R4_UNORM_PACK16, "R4G4B4A4", kUnorm);
    add(VK_FORMAT_R5G6B5_UNORM_PACK16, "B5G6R5", kUnorm);
    add(VK_FORMAT_B5G6R5_UNORM_PACK16, "R5G6B5", kUnorm);
    add(VK_FORMAT_R5G5B5A1_UNORM_PACK16, "A1B5G5R5", kUnorm);
    add(VK_FORMAT_B5G5R5A1_UNORM_PACK16, "A1R5G5B5", kUnorm);
    add(VK_FORMAT_A1R5G5B5_UNORM_PACK16, "B5G5R5A1", kUnorm);
    add(VK_FORMAT_A1B5G5R5_UNORM_PACK16, "R5G5B5A1", kUnorm);
    add(VK_FORMAT_A8_UNORM, "A8", kUnorm);
    add(VK_FORMAT_B10G11R11_UFLOAT_PACK32, "R11G11B10", kUfloat);
    add(VK_FORMAT_E5B9G9R9_UFLOAT_PACK32, "R9G9B9E5", kUfloat);

    const Numerics narrow = {kUnorm, kSnorm, kUscaled, kSscaled, kUint, kSint, kSrgb};
    add_run(VK_FORMAT_R8_UNORM, "R8", narrow);
    add_run(VK_FORMAT_R8G8_UNORM, "R8G8", narrow);
    add_run(VK_FORMAT_R8G8B8_UNORM, "R8G8B8", narrow);
    add_run(VK_FORMAT_B8G8R8_UNORM, "B8G8R8", narrow);
    add_run(VK_FORMAT_R8G8B8A8_UNORM, "R8G8B8A8", narrow);
    add_run(VK_FORMAT_B8G8R8A8_UNORM, "B8G8R8A8", narrow);
    add_run(VK_FORMAT_A8B8G8R8_UNORM_PACK32, "R8G8B8A8", narrow);

    const Numerics packed = {kUnorm, kSnorm, kUscaled, kSscaled, kUint, kSint};
    add_run(VK_FORMAT_A2R10G10B10_UNORM_PACK32, "B10G10R10A2", packed);
    add_run(VK_FORMAT_A2B10G10R10_UNORM_PACK32, "R10G10B10A2", packed);

    const Numerics medium = {kUnorm, kSnorm, kUscaled, kSscaled, kUint, kSint, kSfloat};
    add_run(VK_FORMAT_R16_UNORM, "R16", medium);
    add_run(VK_FORMAT_R16G16_UNORM, "R16G16", medium);
    add_run(VK_FORMAT_R16G16B16_UNORM, "R16G16B16", medium);
    add_run(VK_FORMAT_R16G16B16A16_UNORM, "R16G16B16A16", medium);

    const Numerics wide = {kUint, kSint, kSfloat};
    add_run(VK_FORMAT_R32_UINT, "R32", wide);
    add_run(VK_FORMAT_R32G32_UINT, "R32G32", wide);
    add_run(VK_FORMAT_R32G32B32_UINT, "R32G32B32", wide);
    add_run(VK_FORMAT_R32G32B32A32_UINT, "R32G32B32A32", wide);
    add_run(VK_FORMAT_R64_UINT, "R64", wide);
    add_run(VK_FORMAT_R64G64_UINT, "R64G64", wide);
    add_run(VK_FORMAT_R64G64B64_UINT, "R64G64B64", wide);
    add_run(VK_FORMAT_R64G64B64A64_UINT, "R64G64B64A64", wide);
  }

  constexpr void add_depth_stencil_formats() {
    add(VK_FORMAT_D16_UNORM, "R16", kUnorm).aspects = VK_IMAGE_ASPECT_DEPTH_BIT;
    add(VK_FORMAT_X8_D24_UNORM_PACK32, "R24X8", kUnorm).aspects = VK_IMAGE_ASPECT_DEPTH_BIT;
    add(VK_FORMAT_D32_SFLOAT, "R32", kSfloat).aspects = VK_IMAGE_ASPECT_DEPTH_BIT;
    add(VK_FORMAT_S8_UINT, "R8", kUint).aspects = VK_IMAGE_ASPECT_STENCIL_BIT;

    const auto add_both = [this](VkFormat format, std::string_view layout, VkFormat depth) {
      FormatInfo& info = add(format, layout, (*this)[depth].numeric);
      info.aspects = VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT;
      info.plane_count = 2;
      info.planes = {{{depth}, {VK_FORMAT_S8_UINT}}};
    };
    add_both(VK_FORMAT_D16_UNORM_S8_UINT, "R16G8", VK_FORMAT_D16_UNORM);
    add_both(VK_FORMAT_D24_UNORM_S8_UINT, "R24G8", VK_FORMAT_X8_D24_UNORM_PACK32);
    add_both(VK_FORMAT_D32_SFLOAT_S8_UINT, "R32G8", VK_FORMAT_D32_SFLOAT);
  }

  // The channels of a compressed format say only which there are, and how precise.
  constexpr void add_blocks(VkFormat first, std::string_view channels, uint8_t block_bytes,
                            Numerics numerics, uint8_t width = 4, uint8_t height = 4) {
    int index = 0;
    for (const Numeric numeric : numerics) {
      FormatInfo& info = add(after(first, index++), channels, numeric);
      info.compressed = true;
      info.block_bytes = block_bytes;
      info.block_width = width;
      info.block_height = height;
    }
  }

  constexpr void add_compressed_formats() {
    const Numerics color = {kUnorm, kSrgb};
    const Numerics data = {kUnorm, kSnorm};
    add_blocks(VK_FORMAT_BC1_RGB_UNORM_BLOCK, "R8G8B8", 8, color);
    add_blocks(VK_FORMAT_BC1_RGBA_UNORM_BLOCK, "R8G8B8A8", 8, color);
    add_blocks(VK_FORMAT_BC2_UNORM_BLOCK, "R8G8B8A8", 16, color);
    add_blocks(VK_FORMAT_BC3_UNORM_BLOCK, "R8G8B8A8", 16, color);
    add_blocks(VK_FORMAT_BC4_UNORM_BLOCK, "R8", 8, data);
    add_blocks(VK_FORMAT_BC5_UNORM_BLOCK, "R8G8", 16, data);
    add_blocks(VK_FORMAT_BC6H_UFLOAT_BLOCK, "R16G16B16", 16, {kUfloat, kSfloat});
    add_blocks(VK_FORMAT_BC7_UNORM_BLOCK, "R8G8B8A8", 16, color);
    add_blocks(VK_FORMAT_ETC2_R8G8B8_UNORM_BLOCK, "R8G8B8", 8, color);
    add_blocks(VK_FORMAT_ETC2_R8G8B8A1_UNORM_BLOCK, "R8G8B8A1", 8, color);
    add_blocks(VK_FORMAT_ETC2_R8G8B8A8_UNORM_BLOCK, "R8G8B8A8", 16, color);
    add_blocks(VK_FORMAT_EAC_R11_UNORM_BLOCK, "R11", 8, data);
    add_blocks(VK_FORMAT_EAC_R11G11_UNORM_BLOCK, "R11G11", 16, data);

    constexpr uint8_t kAstcSizes[][2] = {{4, 4},  {5, 4},   {5, 5},   {6, 5},  {6, 6},
                                         {8, 5},  {8, 6},   {8, 8},   {10, 5}, {10, 6},
                                         {10, 8}, {10, 10}, {12, 10}, {12, 12}};
    for (int i = 0; i < 14; ++i) {
      const uint8_t width = kAstcSizes[i][0];
      const uint8_t height = kAstcSizes[i][1];
      add_blocks(after(VK_FORMAT_ASTC_4x4_UNORM_BLOCK, 2 * i), "R8G8B8A8", 16, color, width,
                 height);
      add_blocks(after(VK_FORMAT_ASTC_4x4_SFLOAT_BLOCK, i), "R16G16B16A16", 16, {kSfloat}, width,
                 height);
    }
  }

  // The formats of one bit depth. `first` is the pair of interleaved 4:2:2 formats, whose second
  // luma sample (Y) lies half a block after the first; five planar formats follow.
  struct YcbcrFamily {
    VkFormat first;
    VkFormat two_plane_444;
    VkFormat single;
    VkFormat pair;
    std::string_view gbgr;
    std::string_view bgrg;
    std::string_view planar;
  };

  constexpr void add_ycbcr_family(const YcbcrFamily& family) {
    for (const int i : {0, 1}) {
      FormatInfo& info = add(after(family.first, i), i == 0 ? family.gbgr : family.bgrg, kUnorm);
      info.block_width = 2;
      info.needs_ycbcr_conversion = true;
    }
    const auto add_planar = [&](VkFormat format, uint8_t planes, uint8_t x_shift, uint8_t y_shift) {
      FormatInfo& info = add(format, family.planar, kUnorm);
      info.needs_ycbcr_conversion = true;
      info.plane_count = planes;
      info.planes[0] = {family.single};
      for (uint8_t plane = 1; plane < planes; ++plane) {
        info.planes[plane] = {planes == 2 ? family.pair : family.single, x_shift, y_shift};
      }
    };
    add_planar(after(family.first, 2), 3, 1, 1);
    add_planar(after(family.first, 3), 2, 1, 1);
    add_planar(after(family.first, 4), 3, 1, 0);
    add_planar(after(family.first, 5), 2, 1, 0);
    add_planar(after(family.first, 6), 3, 0, 0);
    add_planar(family.two_plane_444, 2, 0, 0);
  }

  constexpr void add_ycbcr_formats() {
    add(VK_FORMAT_R10X6_UNORM_PACK16, "X6R10", kUnorm);
    add(VK_FORMAT_R12X4_UNORM_PACK16, "X4R12", kUnorm);
    add(VK_FORMAT_R10X6G10X6_UNORM_2PACK16, "X6R10X6G10", kUnorm);
    add(VK_FORMAT_R12X4G12X4_UNORM_2PACK16, "X4R12X4G12", kUnorm);
    add(VK_FORMAT_R10X6G10X6B10X6A10X6_UNORM_4PACK16, "X6R10X6G10X6B10X6A10", kUnorm)
        .needs_ycbcr_conversion = true;
    add(VK_FORMAT_R12X4G12X4B12X4A12X4_UNORM_4PACK16, "X4R12X4G12X4B12X4A12", kUnorm)
        .needs_ycbcr_conversion = true;

    add_ycbcr_family({VK_FORMAT_G8B8G8R8_422_UNORM, VK_FORMAT_G8_B8R8_2PLANE_444_UNORM,
                      VK_FORMAT_R8_UNORM, VK_FORMAT_R8G8_UNORM, "G8B8Y8R8", "B8G8R8Y8", "G8B8R8"});
    add_ycbcr_family({VK_FORMAT_G10X6B10X6G10X6R10X6_422_UNORM_4PACK16,
                      VK_FORMAT_G10X6_B10X6R10X6_2PLANE_444_UNORM_3PACK16,
                      VK_FORMAT_R10X6_UNORM_PACK16, VK_FORMAT_R10X6G10X6_UNORM_2PACK16,
                      "X6G10X6B10X6Y10X6R10", "X6B10X6G10X6R10X6Y10", "X6G10X6B10X6R10"});
    add_ycbcr_family({VK_FORMAT_G12X4B12X4G12X4R12X4_422_UNORM_4PACK16,
                      VK_FORMAT_G12X4_B12X4R12X4_2PLANE_444_UNORM_3PACK16,
                      VK_FORMAT_R12X4_UNORM_PACK16, VK_FORMAT_R12X4G12X4_UNORM_2PACK16,
                      "X4G12X4B12X4Y12X4R12", "X4B12X4G12X4R12X4Y12", "X4G12X4B12X4R12"});
    add_ycbcr_family({VK_FORMAT_G16B16G16R16_422_UNORM, VK_FORMAT_G16_B16R16_2PLANE_444_UNORM,
                      VK_FORMAT_R16_UNORM, VK_FORMAT_R16G16_UNORM, "G16B16Y16R16", "B16G16R16Y16",
                      "G16B16R16"});
  }

  std::array<FormatInfo, kRows> rows_{};  // The first, VK_FORMAT_UNDEFINED, stands for any unknown.
};

inline constexpr FormatTable kFormatTable;

}  // namespace scoria
