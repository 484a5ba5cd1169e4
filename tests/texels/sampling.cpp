// The TexelRoutines, against a scalar reading of the specification.
#include "tests/support/catch.hpp"
#include "tests/texels/picture.hpp"

namespace scoria::test {
namespace {

using namespace texel_operand;

constexpr VkFormat kFilterable[] = {
    VK_FORMAT_R8G8B8A8_UNORM,      VK_FORMAT_B8G8R8A8_UNORM,
    VK_FORMAT_B8G8R8A8_SRGB,       VK_FORMAT_R8_UNORM,
    VK_FORMAT_R8G8_UNORM,          VK_FORMAT_D16_UNORM,
    VK_FORMAT_X8_D24_UNORM_PACK32, VK_FORMAT_D32_SFLOAT,
    VK_FORMAT_R16G16_SFLOAT,       VK_FORMAT_R16G16B16A16_SFLOAT,
    VK_FORMAT_R32G32B32A32_SFLOAT, VK_FORMAT_B10G11R11_UFLOAT_PACK32,
    VK_FORMAT_R5G6B5_UNORM_PACK16, VK_FORMAT_A2B10G10R10_UNORM_PACK32,
    VK_FORMAT_R16G16B16_SNORM};

// Negative for the border.
int wrap(VkSamplerAddressMode mode, int i, int size) {
  const auto modulo = [](int a, int b) { return (a % b + b) % b; };
  const auto mirror = [](int a) { return a >= 0 ? a : -1 - a; };
  switch (mode) {
    case VK_SAMPLER_ADDRESS_MODE_REPEAT: return modulo(i, size);
    case VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT:
      return size - 1 - mirror(modulo(i, 2 * size) - size);
    case VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE: return std::clamp(i, 0, size - 1);
    case VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER: return i < size ? i : -1;
    default: return std::min(mirror(i), size - 1);
  }
}

// Treats every picture as a volume, so `place` counts texels and slices. The border is zero bits.
Rgba filter(const Picture& picture, const Sampler& sampler, uint32_t level, const double place[3]) {
  const Surface& surface = picture.level(level);
  const uint32_t sizes[3] = {surface.width, surface.height, surface.slices};
  Rgba sum = {};
  for (int corner = 0; corner < 8; ++corner) {
    double weight = 1;
    int at[3];
    for (int axis = 0; axis < 3; ++axis) {
      const double p =
          sampler.mag_filter == VK_FILTER_LINEAR ? place[axis] - 0.5 : std::floor(place[axis]);
      const int second = corner >> axis & 1;
      weight *= second != 0 ? p - std::floor(p) : 1 - (p - std::floor(p));
      at[axis] = wrap(sampler.address_modes[axis], static_cast<int>(std::floor(p)) + second,
                      static_cast<int>(sizes[axis]));
    }
    const std::byte zeroes[16] = {};
    const Rgba texel = std::min({at[0], at[1], at[2]}) < 0
                           ? decode(surface.format, zeroes)
                           : picture.texel(at[0], at[1], at[2], level);
    for (int c = 0; c < 4; ++c) sum[c] += weight * texel[c];
  }
  return sum;
}

// Samples whole levels at odd sixteenths of a texel. Each quad lies somewhere else, and its lanes
// are close together in some rounds and far apart in others.
double sampling_error(const Picture& picture, const Texture& texture, const Sampler& sampler,
                      bool with_offsets = false) {
  std::mt19937 random(7);
  const auto below = [&](uint32_t limit) { return static_cast<int>(random() % limit); };
  const bool volume = texture.type == VK_IMAGE_VIEW_TYPE_3D;
  Error error;
  for (int round = 0; round < 24; ++round) {
    TexelRequest request{};
    Rgba expected[kLanes];
    for (uint32_t quad = 0; quad < 4; ++quad) {
      const uint32_t level = below(texture.level_count);
      const Surface& surface = picture.level(level);
      const uint32_t sizes[3] = {surface.width, surface.height, surface.slices};
      int origin[3];
      for (int axis = 0; axis < 3; ++axis) {
        origin[axis] = below(3 * sizes[axis]) - static_cast<int>(sizes[axis]);
      }
      const int layer = below(surface.slices);
      for (uint32_t lane = 4 * quad; lane < 4 * quad + 4; ++lane) {
        request.lod.f[lane] = static_cast<float>(level);
        request.coordinate[2].f[lane] = static_cast<float>(layer) + 0.25F;
        double place[3] = {0, 0, layer + 0.5};
        for (int axis = 0; axis < (volume ? 3 : 2); ++axis) {
          place[axis] = origin[axis] + (2 * below(8 << (round % 4)) + 1) / 16.0;
          request.coordinate[axis].f[lane] = static_cast<float>(place[axis] / sizes[axis]);
          request.offset[axis].i[lane] = with_offsets ? below(16) - 8 : 0;
          place[axis] += request.offset[axis].i[lane];
        }
        expected[lane] = filter(picture, sampler, level, place);
      }
    }
    run(texture, sampler, with_offsets ? SampleOp::kGeneral : SampleOp::kExplicitLod, request,
        with_offsets ? kLod | kOffset : kLod);
    for (uint32_t i = 0; i < 4 * kLanes; ++i) {
      error.add(request.texel[i % 4].f[i / 4], expected[i / 4][i % 4]);
    }
  }
  return error.largest;
}

// A fragment batch whose coordinates start at (u, v) and move by the steps from pixel to pixel.
TexelRequest batch(float u, float v, float step_u, float step_v) {
  TexelRequest request{};
  for (uint32_t lane = 0; lane < kLanes; ++lane) {
    request.coordinate[0].f[lane] = u + step_u * static_cast<float>(lane_x(lane));
    request.coordinate[1].f[lane] = v + step_v * static_cast<float>(lane_y(lane));
  }
  return request;
}

TEST_CASE("Filters agree with the specification in every format and address mode") {
  for (const VkFormat format : kFilterable) {
    for (const uint32_t width : {32, 37, 38}) {
      const bool tiled = width != 38;
      const Picture picture(
          {format, VK_IMAGE_VIEW_TYPE_2D_ARRAY, width, width == 32 ? 16U : 22U, 3, 6, 1, tiled});
      for (const Tier tier : runnable_tiers()) {
        for (int i = 0; i < 10; ++i) {
          const Sampler sampler =
              make_sampler(static_cast<VkFilter>(i % 2), static_cast<VkSamplerAddressMode>(i / 2));
          CAPTURE(format, width, tier, i);
          Texture texture = picture.view(tier);
          CHECK(sampling_error(picture, texture, sampler) < 1e-4);
          texture.level_count = 1;
          CHECK(sampling_error(picture, texture, sampler) < 1e-4);
        }
      }
    }
  }
}

TEST_CASE("Filtering a compressed texture equals filtering the texels fetched from it") {
  for (const VkFormat format : {VK_FORMAT_BC3_UNORM_BLOCK, VK_FORMAT_BC5_SNORM_BLOCK,
                                VK_FORMAT_ETC2_R8G8B8_SRGB_BLOCK, VK_FORMAT_ASTC_5x4_UNORM_BLOCK}) {
    const Picture blocks({format, VK_IMAGE_VIEW_TYPE_2D, 37, 22});
    const Picture plain({VK_FORMAT_R32G32B32A32_SFLOAT, VK_IMAGE_VIEW_TYPE_2D, 37, 22});
    const Texture from = blocks.view(host_tier());
    const Texture to = plain.view(host_tier());
    TexelRequest request{};
    for (uint32_t i = 0; i < 37 * 22; ++i) {
      request.coordinate[0].u[0] = i % 37;
      request.coordinate[1].u[0] = i / 37;
      run(from, from.fetch, request, 0, 1);
      run(to, to.write, request, 0, 1);
    }
    for (const Tier tier : runnable_tiers()) {
      CAPTURE(format, tier);
      CHECK(sampling_error(plain, blocks.view(tier), make_sampler(VK_FILTER_LINEAR)) < 1e-5);
    }
  }
}

TEST_CASE("Volumes and offsets agree with the specification") {
  for (const VkImageViewType type : {VK_IMAGE_VIEW_TYPE_2D_ARRAY, VK_IMAGE_VIEW_TYPE_3D}) {
    const Picture picture({VK_FORMAT_R8G8B8A8_UNORM, type, 13, 16, 6, 4});
    for (const Tier tier : runnable_tiers()) {
      for (int i = 0; i < 10; ++i) {
        const Sampler sampler =
            make_sampler(static_cast<VkFilter>(i % 2), static_cast<VkSamplerAddressMode>(i / 2));
        CAPTURE(type, tier, i);
        CHECK(sampling_error(picture, picture.view(tier), sampler, true) < 1e-4);
      }
    }
  }
}

TEST_CASE("A quad's texels depend neither on the other quads nor on the tier") {
  if (host_tier() != Tier::kAvx512) skip("the processor lacks AVX-512, so tiers are not compared");
  for (const VkFormat format : kFilterable) {
    const Picture picture({format, VK_IMAGE_VIEW_TYPE_2D, 64, 32, 1, 7});
    std::mt19937 random(3);
    std::uniform_real_distribution<float> unit(0, 1);
    uint32_t differences = 0;
    for (int round = 0; round < 200; ++round) {
      Sampler sampler =
          make_sampler(VK_FILTER_LINEAR, static_cast<VkSamplerAddressMode>(round % 4));
      if (round % 3 == 0) sampler.max_anisotropy = 8;
      if (round % 5 == 0) sampler.mag_filter = VK_FILTER_NEAREST;
      TexelRequest together =
          batch(unit(random), unit(random), unit(random) / 8, unit(random) / 32);
      TexelRequest apart = together;
      for (uint32_t lane = 4; lane < kLanes; ++lane) apart.coordinate[0].f[lane] = unit(random);
      run(picture.view(host_tier()), sampler, SampleOp::kImplicitLod, together);
      run(picture.view(round % 2 == 0 ? host_tier() : capped(host_tier(), Tier::kAvx2)), sampler,
          SampleOp::kImplicitLod, apart);
      for (int c = 0; c < 4; ++c) {
        differences += std::memcmp(&together.texel[c], &apart.texel[c], 4 * sizeof(float)) != 0;
      }
    }
    CAPTURE(format);
    CHECK(differences == 0);
  }
}

TEST_CASE("A batch that maps one to one to texels gets the bits that its quads get alone") {
  for (const VkFormat format : kFilterable) {
    const Picture picture({format, VK_IMAGE_VIEW_TYPE_2D, 16, 8});
    uint32_t differences = 0;
    for (const Tier tier : runnable_tiers()) {
      const Texture texture = picture.view(tier);
      // In quarters of a texel, from before the picture to beyond it.
      for (int i = 0; i < 3 * 64 * 32; ++i) {
        const VkSamplerAddressMode modes[] = {VK_SAMPLER_ADDRESS_MODE_REPEAT,
                                              VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE,
                                              VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER};
        const Sampler sampler = make_sampler(VK_FILTER_LINEAR, modes[i >> 11]);
        TexelRequest together =
            batch(static_cast<float>(i % 64 - 4) / 64, static_cast<float>((i >> 6) % 32 - 4) / 32,
                  1.0F / 16, 1.0F / 8);
        TexelRequest apart = together;
        apart.coordinate[0].f[kLanes - 1] = -1;
        run(texture, sampler, SampleOp::kImplicitLod, together);
        run(texture, sampler, SampleOp::kImplicitLod, apart);
        for (int c = 0; c < 4; ++c) {
          differences +=
              !std::equal(apart.texel[c].u, apart.texel[c].u + kLanes - 1, together.texel[c].u);
        }
      }
    }
    CAPTURE(format);
    CHECK(differences == 0);
  }
}

TEST_CASE("The level of detail follows derivatives, bias, clamps and anisotropy") {
  // Each level holds its own number.
  const Picture picture({VK_FORMAT_R32_SFLOAT, VK_IMAGE_VIEW_TYPE_2D, 64, 64, 1, 7});
  for (uint32_t level = 0; level < 7; ++level) {
    std::fill_n(reinterpret_cast<float*>(picture.level(level).data),
                picture.level(level).slice_pitch / 4, level);
  }
  for (const Tier tier : runnable_tiers()) {
    CAPTURE(tier);
    const Texture texture = picture.view(tier);
    Sampler sampler = make_sampler(VK_FILTER_LINEAR);
    TexelRequest request = batch(0.3F, 0.4F, 6.0F / 64, 1.0F / 64);
    const auto level = [&](SampleOp op, uint32_t operands = 0) {
      run(texture, sampler, op, request, operands);
      return Approx(request.texel[0].f[9]).margin(0.004);
    };
    CHECK(level(SampleOp::kImplicitLod) == std::log2(6));
    CHECK(level(SampleOp::kQueryLod) == std::log2(6));
    fill(request.lod, 1.5F);
    CHECK(level(SampleOp::kGeneral, kBias) == std::log2(6) + 1.5);
    CHECK(level(SampleOp::kExplicitLod, kLod) == 1.5);
    fill(request.min_lod, 3.25F);
    CHECK(level(SampleOp::kGeneral, kMinLod) == 3.25);
    fill(request.ddy[0], 0.25F);
    CHECK(level(SampleOp::kGeneral, kGradients) == 4);
    sampler.max_anisotropy = 3;
    CHECK(level(SampleOp::kImplicitLod) == 1);
    sampler.max_lod = 0.5F;
    CHECK(level(SampleOp::kImplicitLod) == 0.5);
  }
}

TEST_CASE("Cubes choose faces, and filter across edges and corners") {
  Picture picture({VK_FORMAT_R32_SFLOAT, VK_IMAGE_VIEW_TYPE_CUBE_ARRAY, 4, 4, 12});
  // Each texel of the second cube holds x + 10y + 100z of its centre, on a cube from -4 to 4.
  for (uint32_t i = 0; i < 16; ++i) {
    const float s = static_cast<float>(2 * (i % 4)) - 3;
    const float t = static_cast<float>(2 * (i >> 2)) - 3;
    const float centres[6][3] = {{4, -t, -s}, {-4, -t, s}, {s, 4, t},
                                 {s, -4, -t}, {s, -t, 4},  {-s, -t, -4}};
    for (uint32_t face = 0; face < 6; ++face) {
      const float* p = centres[face];
      picture.set(i % 4, i / 4, 6 + face, p[0] + 10 * p[1] + 100 * p[2]);
    }
  }
  for (const Tier tier : runnable_tiers()) {
    Error error;
    // Directions to the centres of all faces, edges and corners.
    for (int i = 0; i < 27; ++i) {
      const int d[3] = {i % 3 - 1, i / 3 % 3 - 1, i / 9 - 1};
      const int faces = std::abs(d[0]) + std::abs(d[1]) + std::abs(d[2]);
      if (faces == 0) continue;
      TexelRequest request{};
      for (int axis = 0; axis < 3; ++axis)
        fill(request.coordinate[axis], static_cast<float>(d[axis]));
      fill(request.coordinate[3], 1);
      run(picture.view(tier), make_sampler(VK_FILTER_LINEAR), SampleOp::kExplicitLod, request,
          kLod);
      error.add(request.texel[0].f[0], (d[0] + 10 * d[1] + 100 * d[2]) * (3 + 1.0 / faces));
    }
    CAPTURE(tier);
    CHECK(error.largest < 1e-3);
  }
}

TEST_CASE("A cube's implicit level is that of the direction's fine derivatives") {
  const Picture picture({VK_FORMAT_R32_SFLOAT, VK_IMAGE_VIEW_TYPE_CUBE, 64, 64, 6, 7});
  std::mt19937 random(4);
  TexelRequest implicit{};
  for (uint32_t axis = 0; axis < 3; ++axis) {
    float* direction = implicit.coordinate[axis].f;
    std::generate_n(direction, kLanes,
                    [&] { return 1 + static_cast<float>(random() % 100) / 300; });
    for (uint32_t lane = 0; lane < kLanes; ++lane) {
      implicit.ddx[axis].f[lane] = direction[lane | 1] - direction[lane & ~1U];
      implicit.ddy[axis].f[lane] = direction[lane | 2] - direction[lane & ~2U];
    }
  }
  TexelRequest given = implicit;
  for (const Tier tier : runnable_tiers()) {
    run(picture.view(tier), make_sampler(VK_FILTER_LINEAR), SampleOp::kImplicitLod, implicit);
    run(picture.view(tier), make_sampler(VK_FILTER_LINEAR), SampleOp::kGeneral, given,
        texel_operand::kGradients);
    CHECK(std::ranges::equal(implicit.texel[0].u, given.texel[0].u));
  }
}

TEST_CASE("Comparisons, gathers and reductions see the four texels around a place") {
  Picture picture({VK_FORMAT_D32_SFLOAT, VK_IMAGE_VIEW_TYPE_2D, 2, 2});
  const float depths[4] = {0.1F, 0.6F, 0.8F, 0.3F};
  for (uint32_t i = 0; i < 4; ++i) picture.set(i % 2, i / 2, 0, depths[i]);
  for (const Tier tier : runnable_tiers()) {
    CAPTURE(tier);
    const Texture texture = picture.view(tier);
    Sampler sampler = make_sampler(VK_FILTER_LINEAR, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE);
    sampler.compare_op = VK_COMPARE_OP_LESS;
    TexelRequest request = batch(0.375F, 0.375F, 0, 0);
    fill(request.reference, 0.5F);
    run(texture, sampler, SampleOp::kCompare, request, kReference);
    CHECK(request.texel[0].f[0] == 2 * 0.25F * 0.75F);

    run(texture, sampler, SampleOp::kGather, request);
    CHECK(std::array{request.texel[0].f[0], request.texel[1].f[0], request.texel[2].f[0],
                     request.texel[3].f[0]} == std::array{0.8F, 0.3F, 0.6F, 0.1F});

    sampler.reduction = VK_SAMPLER_REDUCTION_MODE_MAX;
    run(texture, sampler, SampleOp::kImplicitLod, request);
    CHECK(request.texel[0].f[0] == 0.8F);
    fill(request.coordinate[1], 0.25F);
    run(texture, sampler, SampleOp::kImplicitLod, request);
    CHECK(request.texel[0].f[0] == 0.6F);
  }
}

TEST_CASE("A custom border is clamped to the format, and swizzled") {
  const Picture picture({VK_FORMAT_R8G8_UNORM, VK_IMAGE_VIEW_TYPE_2D, 4, 4});
  const Texture texture =
      picture.view(host_tier(), {VK_COMPONENT_SWIZZLE_G, VK_COMPONENT_SWIZZLE_R,
                                 VK_COMPONENT_SWIZZLE_A, VK_COMPONENT_SWIZZLE_B});
  Sampler sampler = make_sampler(VK_FILTER_NEAREST, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER);
  sampler.border_color = {.float32 = {0.25F, 7, 0.5F, 0.5F}};
  TexelRequest request = batch(-1, 0, 0, 0);
  run(texture, sampler, SampleOp::kImplicitLod, request);
  CHECK(std::array{request.texel[0].f[0], request.texel[1].f[0], request.texel[2].f[0],
                   request.texel[3].f[0]} == std::array{1.0F, 0.25F, 1.0F, 0.0F});
}

TEST_CASE("No operands make a routine read outside its texture") {
  constexpr std::pair<SampleOp, uint32_t> kInstructions[] = {
      {SampleOp::kImplicitLod, 0},          {SampleOp::kExplicitLod, kLod},
      {SampleOp::kGeneral, kLod | kOffset}, {SampleOp::kGeneral, kGradients | kMinLod},
      {SampleOp::kGeneral, kBias},          {SampleOp::kGather, kOffset}};
  for (const VkFormat format : {VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_R16G16B16A16_UNORM}) {
    for (uint32_t shape = 0; shape < 14; ++shape) {
      const auto type = static_cast<VkImageViewType>(shape / 2);
      const uint32_t size = 4 + shape % 2;
      // Whatever lies outside the texels is white, and they are black.
      const Picture picture({format, type, size, size, 6, 3});
      std::memset(picture.level().data, 0xff, picture.bytes().size());
      for (uint32_t level = 0; level < 3; ++level) {
        const Surface& s = picture.level(level);
        for (uint32_t i = 0; i < s.width * s.height * s.slices; ++i) {
          std::memset(s.element(i % s.width, i / s.width % s.height, i / s.width / s.height), 0,
                      s.element_bytes);
        }
      }
      std::mt19937 random(5);
      constexpr float kHostile[] = {NAN, INFINITY, -INFINITY, 3e38F, -1e-9F, 1, 0, -16777216};
      uint32_t strays = 0;
      for (const Tier tier : runnable_tiers()) {
        for (uint32_t round = 0; round < 300; ++round) {
          TexelRequest request;
          auto* words = reinterpret_cast<uint32_t*>(&request);
          for (size_t i = 0; i < sizeof request / 4; ++i) {
            words[i] =
                random() % 2 == 0 ? random() : std::bit_cast<uint32_t>(kHostile[random() % 8]);
          }
          Sampler sampler = make_sampler(static_cast<VkFilter>(round % 2),
                                         static_cast<VkSamplerAddressMode>(round % 5));
          sampler.max_anisotropy = round % 3 == 0 ? 16 : 1;
          const auto [op, operands] = kInstructions[random() % std::size(kInstructions)];
          run(picture.view(tier), sampler, op, request, operands);
          for (const float red : request.texel[0].f) strays += red > 0;
        }
      }
      CAPTURE(format, type, size);
      CHECK(strays == 0);
    }
  }
}

TEST_CASE("Fetches, writes and atomics find their texel, and nothing out of bounds") {
  for (const VkFormat format :
       {VK_FORMAT_R32_UINT, VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_R8_UNORM,
        VK_FORMAT_R16G16B16A16_SFLOAT, VK_FORMAT_R32G32B32A32_SINT, VK_FORMAT_R16G16_SNORM}) {
    for (const Tier tier : runnable_tiers()) {
      const Shape shape = {format, VK_IMAGE_VIEW_TYPE_2D_ARRAY, 19, 10, 2, 1, 4};
      const Picture source(shape);
      const Picture copy(shape, 2);
      const Texture from = source.view(tier);
      const Texture to = copy.view(tier);
      const std::byte zeroes[16] = {};
      Error error;
      // Batches of 4x4, 8x2 and 16x1, in step with the cells or not, in and around the image.
      for (uint32_t i = 0; i < 3 * 9 * 6 * 2 * 3 * 5; ++i) {
        const uint32_t row_length = 4U << i % 3;
        const uint32_t shift = i / 162 % 2;
        const uint32_t slice = i / 324 % 3;
        const uint32_t sample = i / 972;
        TexelRequest request{};
        for (uint32_t lane = 0; lane < kLanes; ++lane) {
          const uint32_t x = row_length == 4 ? lane_x(lane) : lane % row_length;
          const uint32_t y = row_length == 4 ? lane_y(lane) : lane / row_length;
          request.coordinate[0].u[lane] = i / 3 % 9 * 4 - 8 + x + shift;
          request.coordinate[1].u[lane] = i / 27 % 6 * 4 - 4 + y - shift;
          request.coordinate[2].u[lane] = slice;
          request.sample.u[lane] = sample;
        }
        TexelRequest located = request;
        run(from, from.locate, located, kSample);
        run(from, from.fetch, request, sample == 0 ? 0 : kSample);
        run(to, to.write, request, kSample);
        for (uint32_t lane = 0; lane < kLanes; ++lane) {
          const uint32_t x = request.coordinate[0].u[lane];
          const uint32_t y = request.coordinate[1].u[lane];
          const bool inside = x < 19 && y < 10 && slice < 2 && sample < 4;
          const std::byte* texel = inside ? source.level().element(x, y, slice, sample) : zeroes;
          error.add(located.texel[0].i[lane],
                    inside ? static_cast<double>(texel - source.level().data) : -1);
          for (int c = 0; c < 4; ++c) {
            const double expected = decode(format, texel)[c];
            error.add(lane_value(format, request.texel[c], lane), expected);
            if (inside) error.add(copy.texel(x, y, slice, 0, sample)[c], expected);
          }
        }
      }
      CAPTURE(format, tier);
      CHECK(error.largest < 1e-7);
    }
  }
}

TEST_CASE("Interleaved chroma is reconstructed from where its samples lie") {
  Picture picture({VK_FORMAT_G8B8G8R8_422_UNORM, VK_IMAGE_VIEW_TYPE_2D, 4, 1});
  picture.set(0, 0, 0, std::array<uint8_t, 4>{10, 0, 20, 100});
  picture.set(1, 0, 0, std::array<uint8_t, 4>{30, 80, 40, 200});
  for (const Tier tier : runnable_tiers()) {
    const auto second_texel = [&](VkFilter filter, VkChromaLocation location) {
      Texture texture = picture.view(tier);
      texture.ycbcr = {
          .format = picture.level().format, .x_chroma_offset = location, .chroma_filter = filter};
      raster::prepare_texture(texture, tier);
      TexelRequest request = batch(1.5F / 4, 0.5F, 0, 0);
      run(texture, make_sampler(filter, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE),
          SampleOp::kImplicitLod, request);
      std::array<long, 3> bytes;
      for (int c = 0; c < 3; ++c) bytes[c] = std::lround(request.texel[c].f[0] * 255);
      return bytes;
    };
    using Bytes = std::array<long, 3>;
    CAPTURE(tier);
    CHECK(second_texel(VK_FILTER_NEAREST, VK_CHROMA_LOCATION_COSITED_EVEN) == Bytes{100, 20, 0});
    CHECK(second_texel(VK_FILTER_LINEAR, VK_CHROMA_LOCATION_COSITED_EVEN) == Bytes{150, 20, 40});
    CHECK(second_texel(VK_FILTER_LINEAR, VK_CHROMA_LOCATION_MIDPOINT) == Bytes{125, 20, 20});
  }
}

TEST_CASE("A null texture reads as zeroes") {
  const Texture& texture = raster::null_texture();
  TexelRequest request = batch(0.5F, 0.5F, 0, 0);
  fill(request.texel[0], 1);
  run(texture, make_sampler(VK_FILTER_LINEAR), SampleOp::kImplicitLod, request);
  CHECK(request.texel[0].f[0] == 0);
  run(texture, texture.locate, request);
  CHECK(request.texel[0].u[0] == ~0U);
}

}  // namespace
}  // namespace scoria::test
