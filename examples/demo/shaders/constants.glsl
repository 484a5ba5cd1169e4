// These match FrameConstants and Instance in scene.hpp.

layout(binding = 0) uniform FrameConstants {
  mat4 world_to_clip;
  mat4 world_to_shadow;
  vec4 eye;
  vec4 towards_sun;
  vec4 haze;
} frame;

layout(push_constant) uniform Instance {
  mat4 model_to_world;
  vec4 tint;
  float pattern;
  float roughness;
  float metalness;
} instance;
