// Copies, clears, blits and resolves.
#include "rasterizer/transfer/transfer.hpp"

#include "tests/support/catch.hpp"
#include "tests/texels/picture.hpp"

namespace scoria::test {
namespace {

constexpr VkFormat kEverySize[] = {VK_FORMAT_R8_UINT,        VK_FORMAT_R16_UINT,
                                   VK_FORMAT_R8G8B8_UINT,    VK_FORMAT_R32_UINT,
                                   VK_FORMAT_R16G16B16_UINT, VK_FORMAT_R32G32_UINT,
                                   VK_FORMAT_R32G32B32_UINT, VK_FORMAT_R32G32B32A32_UINT};

Shape layers(VkFormat format, uint32_t width, uint32_t height, bool tiled, uint8_t samples = 1) {
  return {format, VK_IMAGE_VIEW_TYPE_2D_ARRAY, width, height, 2, 1, samples, tiled};
}

// The largest error in a picture that should be `inside` within the box, and else as it began.
template <class Inside>
double box_error(const Picture& picture, const Picture& original, VkOffset3D offset,
                 VkExtent3D extent, Inside inside) {
  const Surface& surface = picture.level();
  Error error;
  for (uint32_t z = 0; z < surface.slices; ++z) {
    for (uint32_t y = 0; y < surface.height; ++y) {
      for (uint32_t x = 0; x < surface.width; ++x) {
        const uint32_t at[3] = {x - offset.x, y - offset.y, z - offset.z};
        const bool within = at[0] < extent.width && at[1] < extent.height && at[2] < extent.depth;
        const Rgba expected = within ? inside(at[0], at[1], at[2]) : original.texel(x, y, z);
        const Rgba got = picture.texel(x, y, z);
        for (int c = 0; c < 4; ++c) error.add(got[c], expected[c]);
      }
    }
  }
  return error.largest;
}

template <class Texel>
Rgba average_of_four(Texel texel) {
  Rgba sum = {};
  for (uint32_t i = 0; i < 16; ++i) sum[i % 4] += texel(i / 4)[i % 4] / 4;
  return sum;
}

TEST_CASE("Copies move exactly their box, between any layouts") {
  raster::ThreadPool pool(1);
  for (const VkFormat format : kEverySize) {
    for (int i = 0; i < 12; ++i) {
      const Picture source(layers(format, 30, 21, i % 2 == 0));
      const Picture destination(layers(format, 27, 19, i % 4 < 2), 2);
      const Picture original(layers(format, 27, 19, i % 4 < 2), 2);
      const VkOffset3D from = {i / 4 * 3, i / 4, 1};
      const VkOffset3D to = {i / 4, i / 4, 0};
      const VkExtent3D extent = {22, 15, 1};
      raster::copy_surface({pool, host_tier()}, {destination.level(), to}, {source.level(), from},
                           extent);
      CAPTURE(format, i);
      CHECK(box_error(destination, original, to, extent, [&](uint32_t x, uint32_t y, uint32_t) {
              return source.texel(from.x + x, from.y + y, 1);
            }) == 0);
    }
  }
}

TEST_CASE("Large copies and fills are shared among threads") {
  raster::ThreadPool pool(3);
  const raster::Engine engine = {pool, host_tier()};
  const Picture rows(layers(VK_FORMAT_R32_UINT, 515, 301, false));
  const Picture cells(layers(VK_FORMAT_R32_UINT, 515, 301, true), 2);
  const Picture again(layers(VK_FORMAT_R32_UINT, 515, 301, false));
  const size_t size = 2 * rows.level().slice_pitch;
  raster::fill_words(engine, again.level().data, 7, size);
  CHECK(box_error(again, rows, {}, {515, 301, 2}, [](auto...) { return Rgba{7, 0, 0, 1}; }) == 0);
  raster::copy_surface(engine, {cells.level()}, {rows.level()}, {515, 301, 2});
  raster::copy_surface(engine, {again.level()}, {cells.level()}, {515, 301, 2});
  CHECK((again.bytes() == rows.bytes()));
  raster::fill_words(engine, again.level().data, 7, size);
  raster::copy_bytes(engine, again.level().data, rows.level().data, size);
  CHECK((again.bytes() == rows.bytes()));
}

TEST_CASE("Clears fill exactly their box") {
  raster::ThreadPool pool(1);
  for (const VkFormat format : kEverySize) {
    for (int i = 0; i < 4; ++i) {
      const Picture picture(layers(format, 427, 14, i % 2 == 0));
      const Picture original(layers(format, 427, 14, i % 2 == 0));
      const VkOffset3D offset = {3, 2, 1};
      const VkExtent3D extent = i < 2 ? VkExtent3D{424, 12, 1} : VkExtent3D{10, 7, 1};
      raster::clear_surface({pool, host_tier()}, {picture.level(), offset}, extent,
                            {.uint32 = {11, 22, 33, 44}});
      Rgba expected = {0, 0, 0, 1};
      for (int c = 0; c < 4; ++c) {
        if (format_info(format).channels[c].size_bits != 0) expected[c] = 11 * (c + 1);
      }
      CAPTURE(format, i);
      CHECK(box_error(picture, original, offset, extent, [&](auto...) { return expected; }) == 0);
    }
  }
}

TEST_CASE("Blits halve, flip, magnify and convert") {
  raster::ThreadPool pool(1);
  for (const Tier tier : runnable_tiers()) {
    for (int i = 0; i < 4; ++i) {
      const VkFormat format = i < 2 ? VK_FORMAT_R8G8B8A8_UNORM : VK_FORMAT_R16G16B16A16_SFLOAT;
      const Picture source(layers(format, 26, 18, true));
      const Picture original(layers(format, 15, 10, i % 2 == 0), 2);
      const Picture half(layers(format, 15, 10, i % 2 == 0), 2);
      raster::blit_surface({pool, tier}, {half.level(), {{0, 0, 0}, {13, 9, 2}}},
                           {source.level(), {{0, 0, 0}, {26, 18, 2}}}, VK_FILTER_LINEAR);
      CAPTURE(tier, i);
      CHECK(box_error(half, original, {}, {13, 9, 2}, [&](uint32_t x, uint32_t y, uint32_t z) {
              return average_of_four(
                  [&](uint32_t k) { return source.texel(2 * x + k % 2, 2 * y + k / 2, z); });
            }) < 0.51 / 255);
    }

    const Picture source(layers(VK_FORMAT_B8G8R8A8_UNORM, 8, 8, false));
    const Picture original(layers(VK_FORMAT_R32G32B32A32_SFLOAT, 20, 20, true));
    const Picture large(layers(VK_FORMAT_R32G32B32A32_SFLOAT, 20, 20, true));
    raster::blit_surface({pool, tier}, {large.level(), {{17, 1, 0}, {2, 13, 1}}},
                         {source.level(), {{1, 2, 1}, {6, 8, 2}}}, VK_FILTER_NEAREST);
    CHECK(box_error(large, original, {2, 1, 0}, {15, 12, 1}, [&](uint32_t x, uint32_t y, uint32_t) {
            return source.texel(5 - x / 3, 2 + y / 2, 1);
          }) < 1e-7);
  }
}

TEST_CASE("Resolves average samples, or take the first or the least") {
  raster::ThreadPool pool(1);
  const VkOffset3D to = {1, 2, 0};
  const VkExtent3D extent = {13, 9, 1};
  for (const Tier tier : runnable_tiers()) {
    for (int i = 0; i < 8; ++i) {
      const VkFormat formats[] = {VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_R32_SFLOAT,
                                  VK_FORMAT_R16G16_UINT, VK_FORMAT_D16_UNORM};
      const VkResolveModeFlagBits modes[] = {
          VK_RESOLVE_MODE_AVERAGE_BIT, VK_RESOLVE_MODE_AVERAGE_BIT, VK_RESOLVE_MODE_SAMPLE_ZERO_BIT,
          VK_RESOLVE_MODE_MIN_BIT};
      const VkResolveModeFlagBits mode = modes[i / 2];
      const Picture source(layers(formats[i / 2], 20, 12, true, 4));
      const Picture original(layers(formats[i / 2], 16, 12, true), 2);
      const Picture resolved(layers(formats[i / 2], 16, 12, true), 2);
      const VkOffset3D from = {5 + i % 2, 2, 1};
      raster::resolve_surface({pool, tier}, {resolved.level(), to}, {source.level(), from}, extent,
                              mode);
      CAPTURE(tier, i);
      CHECK(box_error(resolved, original, to, extent, [&](uint32_t x, uint32_t y, uint32_t) {
              const auto sample = [&](uint32_t s) {
                return source.texel(from.x + x, from.y + y, 1, 0, s);
              };
              if (mode == VK_RESOLVE_MODE_AVERAGE_BIT) return average_of_four(sample);
              if (mode == VK_RESOLVE_MODE_SAMPLE_ZERO_BIT) return sample(0);
              return std::min({sample(0), sample(1), sample(2), sample(3)});
            }) < 0.51 / 255);
    }
  }
}

}  // namespace
}  // namespace scoria::test
