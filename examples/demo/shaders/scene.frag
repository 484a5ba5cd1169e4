#version 460
#extension GL_GOOGLE_include_directive : require
#include "constants.glsl"

// A layer's alpha says how brightly the surface glows.
layout(binding = 1) uniform sampler2DArray patterns;
layout(binding = 2) uniform sampler2DShadow shadow_map;

layout(location = 0) in vec3 world_position;
layout(location = 1) in vec3 world_normal;
layout(location = 2) in vec2 surface_uv;
layout(location = 0) out vec4 color;

const vec3 kSunlight = vec3(2.6, 2.2, 1.7);
const vec3 kLava = vec3(5.0, 0.9, 0.08);

vec3 sky(vec3 direction) {
  const vec3 above = mix(vec3(0.75, 0.72, 0.7), vec3(0.22, 0.38, 0.75), sqrt(max(direction.y, 0)));
  return mix(vec3(0.13, 0.11, 0.1), above, smoothstep(-0.15, 0.1, direction.y));
}

float sun_visibility(vec3 normal) {
  // Stepping off the surface keeps it from shadowing itself.
  const vec3 p = (frame.world_to_shadow * vec4(world_position + normal * 0.025, 1)).xyz;
  const vec2 texel = 1.0 / textureSize(shadow_map, 0);
  float sum = 0;
  for (int y = -1; y <= 1; ++y) {
    for (int x = -1; x <= 1; ++x) {
      sum += texture(shadow_map, vec3(p.xy * 0.5 + 0.5 + vec2(x, y) * texel, min(p.z, 1)));
    }
  }
  return sum / 9;
}

// The GGX distribution with Kelemen's visibility term.
float highlight(float n_dot_h, float v_dot_h) {
  const float alpha_squared = pow(instance.roughness, 4);
  const float spread = n_dot_h * n_dot_h * (alpha_squared - 1) + 1;
  return alpha_squared / (4 * spread * spread * max(v_dot_h * v_dot_h, 0.01));
}

void main() {
  const vec4 pattern = texture(patterns, vec3(surface_uv, instance.pattern));
  const vec3 albedo = pattern.rgb * instance.tint.rgb;
  const vec3 diffuse = albedo * (1 - instance.metalness);
  const vec3 specular = mix(vec3(0.04), albedo, instance.metalness);

  const vec3 n = normalize(world_normal);
  const vec3 v = normalize(frame.eye.xyz - world_position);
  const vec3 h = normalize(v + frame.towards_sun.xyz);
  const float sun = max(dot(n, frame.towards_sun.xyz), 0) * sun_visibility(n);
  const float grazing = pow(1 - clamp(dot(n, v), 0, 1), 5) * (1 - instance.roughness);

  vec3 light = (diffuse + specular * highlight(max(dot(n, h), 0), dot(v, h))) * sun * kSunlight;
  light += diffuse * sky(n) * 0.6 + mix(specular, vec3(1), grazing) * sky(reflect(-v, n));
  light += kLava * pattern.a;

  const float haze = smoothstep(9, 45, distance(frame.eye.xyz, world_position));
  color = vec4(mix(1 - exp(-light), frame.haze.rgb, haze), 1);
}
