#include "tests/properties/guarded_image.hpp"

#include <sys/mman.h>

#include <cerrno>
#include <system_error>

#include "common/system/pages.hpp"

namespace scoria::test {
namespace {

constexpr uint64_t kGuardBytes = uint64_t{256} * kPageBytes;
constexpr uint64_t kVastPitch = uint64_t{5} << 28;

}  // namespace

GuardedMemory::GuardedMemory(uint64_t size_bytes)
    : mapped_bytes_(align_up(size_bytes, system_page_bytes()) + 2 * kGuardBytes) {
  void* mapping =
      mmap(nullptr, mapped_bytes_, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (mapping == MAP_FAILED) throw std::system_error(errno, std::generic_category(), "mmap");
  mapping_ = static_cast<std::byte*>(mapping);
  data_ = mapping_ + mapped_bytes_ - kGuardBytes - kMemoryPaddingBytes - align_up(size_bytes, 64);
}

GuardedMemory::~GuardedMemory() { munmap(mapping_, mapped_bytes_); }

std::span<std::byte> GuardedMemory::open(uint64_t offset, uint64_t size_bytes) {
  const uint64_t start = data_ - mapping_ + offset;
  const uint64_t first = (start - kMemoryPaddingBytes) / system_page_bytes() * system_page_bytes();
  if (mprotect(mapping_ + first, start + size_bytes + kMemoryPaddingBytes - first,
               PROT_READ | PROT_WRITE) != 0) {
    throw std::system_error(errno, std::generic_category(), "mprotect");
  }
  return {data_ + offset, size_bytes};
}

std::ostream& operator<<(std::ostream& stream, const Place& place) {
  return stream << "(" << place.x << ", " << place.y << ") of slice " << place.slice << ", sample "
                << place.sample;
}

GuardedImage::GuardedImage(Trial& trial, const Shape& shape) {
  const FormatInfo& info = format_info(shape.format);
  const bool vast = trial.one_in(5);
  const uint32_t cell = shape.tiled ? kCellSize : 1;
  trial.note(vast ? "vast" : "dense", shape.tiled ? "tiled" : "linear", "image of format",
             shape.format, "and type", shape.type, "sized", shape.width, shape.height, shape.slices,
             "with levels", shape.levels, "and samples", +shape.samples);

  std::vector<std::pair<uint64_t, uint64_t>> parts;
  uint64_t level_offsets[kMaxMipLevels] = {};
  uint64_t end = 0;
  for (uint32_t i = 0; i < shape.levels; ++i) {
    Surface& level = texture_.levels[i];
    level = {
        .width = mip_size(shape.width, i),
        .height = mip_size(shape.height, i),
        .slices = shape.type == VK_IMAGE_VIEW_TYPE_3D ? mip_size(shape.slices, i) : shape.slices,
        .format = shape.format,
        .element_bytes = info.block_bytes,
        .samples = shape.samples,
        .tiled = shape.tiled};
    level.row_pitch =
        align_up(divide_up(level.width, info.block_width), cell) * cell * info.block_bytes;
    const uint64_t bytes =
        uint64_t{level.row_pitch} * divide_up(divide_up(level.height, info.block_height), cell);
    level.sample_pitch = vast ? kVastPitch : align_up(bytes, 64);
    level.slice_pitch = level.sample_pitch * shape.samples;
    level_offsets[i] = end;
    for (uint32_t k = 0; k < level.slices * shape.samples; ++k, end += level.sample_pitch) {
      parts.emplace_back(end, bytes);
    }
  }

  memory_.emplace(parts.back().first + parts.back().second);
  for (uint32_t i = 0; i < shape.levels; ++i)
    texture_.levels[i].data = memory_->data() + level_offsets[i];
  texture_.type = shape.type;
  texture_.level_count = shape.levels;
  for (const auto& [offset, bytes] : parts) {
    const std::span<std::byte> picture = pictures_.emplace_back(memory_->open(offset, bytes));
    for (size_t at = 0; at < bytes; at += info.block_bytes) trial.texel(info, &picture[at]);
    originals_.emplace_back(picture.begin(), picture.end());
  }
}

Texture GuardedImage::view(Tier tier) const {
  Texture texture = texture_;
  raster::prepare_texture(texture, tier);
  return texture;
}

void GuardedImage::for_each_place(const std::function<void(Place)>& visit) const {
  const Surface& surface = level();
  for (uint32_t picture = 0; picture < surface.slices * surface.samples; ++picture) {
    for (uint32_t y = 0; y < surface.height; ++y) {
      for (uint32_t x = 0; x < surface.width; ++x)
        visit({x, y, picture / surface.samples, picture % surface.samples});
    }
  }
}

const std::byte* GuardedImage::original(Place place) const {
  const uint32_t picture = place.slice * level().samples + place.sample;
  return &originals_[picture][at(place) - pictures_[picture].data()];
}

void GuardedImage::fill(const std::byte* texel) {
  const uint32_t bytes = level().element_bytes;
  for (size_t i = 0; i < pictures_.size(); ++i) {
    for (size_t at = 0; at < pictures_[i].size(); at += bytes)
      std::memcpy(&pictures_[i][at], texel, bytes);
    originals_[i].assign(pictures_[i].begin(), pictures_[i].end());
  }
}

VkExtent2D any_size(Trial& trial, uint32_t usual_most, uint32_t largest) {
  if (trial.one_in(40)) {
    const uint32_t longer = largest - trial.below(2);
    const uint32_t shorter = trial.among({1U, 3U, 4U});
    return trial.one_in(2) ? VkExtent2D{longer, shorter} : VkExtent2D{shorter, longer};
  }
  const VkExtent2D size = {1 + trial.below(usual_most), 1 + trial.below(usual_most)};
  return trial.one_in(3) ? VkExtent2D{std::bit_floor(size.width), std::bit_floor(size.height)}
                         : size;
}

}  // namespace scoria::test
