#version 460
#extension GL_GOOGLE_include_directive : require
#include "constants.glsl"

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec2 uv;

layout(location = 0) out vec3 world_position;
layout(location = 1) out vec3 world_normal;
layout(location = 2) out vec2 surface_uv;

void main() {
  const vec4 world = instance.model_to_world * vec4(position, 1);
  world_position = world.xyz;
  world_normal = mat3(instance.model_to_world) * normal;
  surface_uv = uv;
  gl_Position = frame.world_to_clip * world;
}
