// The meshes, textures and cameras that scenes are made of.
#pragma once

#include <glm/mat4x4.hpp>

#include "bench/scenes/scene.hpp"

namespace scoria::bench {

using glm::mat4;
using glm::vec2;
using glm::vec3;
using glm::vec4;

// The same numbers everywhere, which the standard library's distributions do not promise.
class Random {
 public:
  explicit Random(uint64_t seed) : state_(seed) {}

  uint32_t bits() {
    state_ = state_ * 6364136223846793005u + 1442695040888963407u;
    return state_ >> 32;
  }
  float between(float low, float high) {
    return low + (high - low) * float(bits() >> 8) * 0x1p-24f;
  }
  vec3 between(vec3 low, vec3 high) {
    return {between(low.x, high.x), between(low.y, high.y), between(low.z, high.z)};
  }
  void fill(const Buffer& floats, float low, float high);

 private:
  uint64_t state_;
};

struct Mesh {
  void bind(Commands commands) const;
  void draw(Commands commands) const { vkCmdDrawIndexed(commands, index_count, 1, 0, 0, 0); }

  Buffer vertices;
  Buffer indices;
  uint32_t index_count;
};

// Each is about two units across, except for the ground.
Mesh make_cube(Device& device);
Mesh make_ground(Device& device);
Mesh make_plane(Device& device, uint32_t columns, uint32_t rows);  // It faces up.
Mesh make_sphere(Device& device, uint32_t columns, uint32_t rows);
Mesh make_torus(Device& device, uint32_t columns, uint32_t rows);

// The push constants of kMeshVertexShader.
struct Placement {
  mat4 model;
  vec4 tint;
};

struct Object {
  Mesh mesh;
  Placement placement;
};

// A random tint, orientation, and position in a box.
Placement scatter(Random& random, vec3 low, vec3 high, float scale);
// The ground, with cubes, spheres and tori above it in no order.
std::vector<Object> make_landscape(Device& device, uint32_t objects);
void draw_objects(Commands commands, const Pipeline& pipeline, const std::vector<Object>& objects);

mat4 camera_matrix(Size size, vec3 eye, vec3 target);
inline constexpr vec3 kLandscapeEye{0, 7, 19};

// Reads the camera's matrix from binding 0, and gives the fragment shader kMeshFragmentInputs.
extern const char* const kMeshVertexShader;
extern const std::string kMeshFragmentInputs;
// Fragment shaders for those inputs: one light, with the texture of binding 1 or without.
extern const char* const kTexturedShader;
extern const char* const kLitShader;

// A depth-tested, back-face-culled pipeline for meshes. The textures follow the camera's binding.
GraphicsDesc mesh_pipeline(Device& device, const mat4& camera, const std::string& fragment_shader,
                           const std::vector<Binding>& textures = {});

// Draws only the depth of meshes.
Pipeline shadow_pipeline(Device& device, const mat4& sun_camera, VkFormat format);
inline constexpr vec3 kToSun{0.505f, 0.808f, 0.303f};
mat4 sun_matrix();

// Paints a texture that repeats: blotches of color and opacity, with finer detail on them.
std::vector<Rgba8> paint_texture(uint32_t width, uint32_t height, uint64_t seed);
// A square RGBA8 texture with mipmaps, and a trilinear sampler that repeats.
Binding make_texture(Device& device, uint32_t size, uint64_t seed,
                     VkFormat format = VK_FORMAT_R8G8B8A8_UNORM);

// A square texture of one level, and a bilinear sampler that repeats.
Binding make_flat_texture(Device& device, uint32_t size, uint64_t seed,
                          VkFormat format = VK_FORMAT_R8G8B8A8_UNORM);

// An attachment as large as the picture. One with a single sample can be sampled and copied from.
Image make_target(Device& device, Size size, VkFormat format = VK_FORMAT_R8G8B8A8_UNORM,
                  VkSampleCountFlagBits samples = VK_SAMPLE_COUNT_1_BIT);
// A cleared depth attachment that nothing reads after the pass.
Attachment scratch_depth(Device& device, Size size,
                         VkSampleCountFlagBits samples = VK_SAMPLE_COUNT_1_BIT);

// A run of one pass that draws the objects with one pipeline.
Workload one_pass(Device& device, const Rendering& pass, const GraphicsDesc& desc,
                  const std::vector<Object>& objects, const Image& picture, double work);

// Stretches the texture of binding 0 over a full-screen triangle.
extern const char* const kCopyShader;
// One pass of a full-screen triangle that replaces the target's contents.
void draw_full_screen(Commands commands, const Pipeline& pipeline, const Image& target);

inline constexpr Float4 kSky{0.45f, 0.6f, 0.8f, 1};
inline double megapixels(Size size) { return size.width() * size.height() * 1e-6; }

}  // namespace scoria::bench
