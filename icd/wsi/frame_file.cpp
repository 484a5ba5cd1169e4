#include "icd/wsi/frame_file.hpp"

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <filesystem>
#include <system_error>
#include <vector>

#include "common/formats/format.hpp"

#define STB_IMAGE_WRITE_IMPLEMENTATION
#define STB_IMAGE_WRITE_STATIC
#define STBI_WRITE_NO_STDIO
#include <stb/stb_image_write.h>

namespace scoria::icd {
namespace {

std::byte to_byte(uint32_t pixel, Channel channel) {
  const uint32_t value = pixel >> channel.offset_bits;
  if (channel.size_bits == 8) return static_cast<std::byte>(value);
  const uint32_t largest = (1U << channel.size_bits) - 1;
  return static_cast<std::byte>(((value & largest) * 255 + largest / 2) / largest);
}

// A window is opaque, so alpha is dropped.
std::vector<std::byte> to_rgb(const Surface& frame) {
  const FormatInfo& format = format_info(frame.format);
  std::vector<std::byte> rgb(size_t{frame.width} * frame.height * 3);
  std::byte* out = rgb.data();
  for (uint32_t y = 0; y < frame.height; ++y) {
    for (uint32_t x = 0; x < frame.width; ++x) {
      uint32_t pixel = 0;
      std::memcpy(&pixel, frame.element(x, y), std::min<size_t>(frame.element_bytes, sizeof pixel));
      for (uint32_t c = 0; c < 3; ++c) *out++ = to_byte(pixel, format.channels[c]);
    }
  }
  return rgb;
}

}  // namespace

std::string save_frame(const std::string& folder, const Surface& frame) {
  static std::atomic<uint32_t> last_number{0};
  const std::vector<std::byte> rgb = to_rgb(frame);
  std::error_code ignored;
  std::filesystem::create_directories(folder, ignored);

  // Frames of earlier runs, and of other processes, are never overwritten.
  std::string path;
  std::FILE* file = nullptr;
  do {
    char name[32];
    std::snprintf(name, sizeof name, "/frame-%06u.png", ++last_number);
    path = folder + name;
    file = std::fopen(path.c_str(), "wbxe");
  } while (file == nullptr && errno == EEXIST);
  const auto failure = [&] {
    return "cannot write " + path + ": " + std::generic_category().message(errno);
  };
  if (file == nullptr) return failure();

  const auto append = [](void* out, void* bytes, int size) {
    std::fwrite(bytes, 1, size, static_cast<std::FILE*>(out));
  };
  const bool written =
      stbi_write_png_to_func(append, file, static_cast<int>(frame.width),
                             static_cast<int>(frame.height), 3, rgb.data(), 0) != 0 &&
      std::ferror(file) == 0;
  return std::fclose(file) == 0 && written ? std::string() : failure();
}

}  // namespace scoria::icd
