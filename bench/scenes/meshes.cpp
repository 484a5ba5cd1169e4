// Scenes of simply shaded meshes, which stress geometry, depth testing and sampling.
#include <cmath>

#include "bench/scenes/assets.hpp"

namespace scoria::bench {
namespace {

Workload textured_landscape(Device& device, Size size, VkSampleCountFlagBits samples) {
  const Image picture = make_target(device, size);
  Attachment color = cleared(picture, kSky);
  if (samples > 1) {
    color.image = make_target(device, size, picture.desc.format, samples);
    color.store = VK_ATTACHMENT_STORE_OP_DONT_CARE;
    color.resolve = picture.view;
  }
  GraphicsDesc desc = mesh_pipeline(device, camera_matrix(size, kLandscapeEye, {0, 2, 0}),
                                    kTexturedShader, {make_texture(device, 512, 1)});
  desc.samples = samples;
  return one_pass(device, {{color}, scratch_depth(device, size, samples)}, desc,
                  make_landscape(device, size.pick(150, 30)), picture, megapixels(size));
}

// Copies of a mesh fill the view.
Workload lit_cloud(Device& device, Size size, const Mesh& mesh, uint32_t count, float scale,
                   double work) {
  Random random(2);
  std::vector<Object> objects;
  // More objects are smaller ones, so that they cover as many pixels.
  scale /= std::sqrt(float(size.geometry_factor));
  for (uint32_t i = 0; i < count * size.geometry_factor; ++i) {
    objects.push_back({mesh, scatter(random, {-13, -7, -4}, {13, 7, 2}, scale)});
  }
  const Image picture = make_target(device, size);
  return one_pass(device, {{cleared(picture, kSky)}, scratch_depth(device, size)},
                  mesh_pipeline(device, camera_matrix(size, {0, 0, 19}, {}), kLitShader), objects,
                  picture, work * size.geometry_factor);
}

}  // namespace

Workload textured_scene(Device& device, Size size) {
  return textured_landscape(device, size, VK_SAMPLE_COUNT_1_BIT);
}

Workload msaa_scene(Device& device, Size size) {
  return textured_landscape(device, size, VK_SAMPLE_COUNT_4_BIT);
}

Workload triangles_scene(Device& device, Size size) {
  const Mesh torus = make_torus(device, size.pick(160, 48), size.pick(50, 16));
  const uint32_t count = size.pick(64, 24);
  return lit_cloud(device, size, torus, count, 1.6f, 1e-6 * count * torus.index_count / 3);
}

Workload draws_scene(Device& device, Size size) {
  const uint32_t count = size.pick(20'000, 500);
  return lit_cloud(device, size, make_cube(device), count, size.small ? 0.4f : 0.09f, 1e-3 * count);
}

}  // namespace scoria::bench
