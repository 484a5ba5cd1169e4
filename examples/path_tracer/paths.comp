// Follows paths from each pixel, and aims a shadow ray at the lamp from every matte surface.
#version 460
#extension GL_EXT_ray_query : require

layout(local_size_x = 4, local_size_y = 4) in;

struct Triangle {
  vec4 corners[3];
};
struct Material {
  vec3 color;
  uint kind;
};
const uint kMatte = 0, kMirror = 1, kLamp = 2;

layout(binding = 0) uniform accelerationStructureEXT room;
layout(binding = 1) readonly buffer Triangles { Triangle triangles[]; };
layout(binding = 2) readonly buffer Materials { Material materials[]; };
layout(binding = 3) writeonly buffer Picture { uint pixels[]; };
layout(push_constant) uniform Settings { uint side; uint samples; };

const float kPi = 3.14159265;
const float kLampRadius = 0.3, kLampHeight = 0.99, kLampPower = 14;

uint state;
float random() {
  state = state * 1664525u + 1013904223u;
  uint mixed = (state ^ state >> 15) * 0x2c1b3c6du;
  return float((mixed ^ mixed >> 12) >> 8) / 16777216.0;
}

vec3 random_direction() {
  float z = 2 * random() - 1, angle = 2 * kPi * random();
  return vec3(sqrt(1 - z * z) * vec2(cos(angle), sin(angle)), z);
}

float lamp_light(vec3 place, vec3 normal) {
  vec3 to_lamp = vec3((2 * random() - 1) * kLampRadius, kLampHeight,
                      (2 * random() - 1) * kLampRadius) - place;
  float distance = length(to_lamp);
  to_lamp /= distance;
  float facing = max(dot(normal, to_lamp), 0) * max(to_lamp.y, 0);
  if (facing == 0) return 0;
  rayQueryEXT shadow;
  rayQueryInitializeEXT(shadow, room, gl_RayFlagsTerminateOnFirstHitEXT, 0xff, place, 0.001, to_lamp,
                        distance - 0.01);
  rayQueryProceedEXT(shadow);
  if (rayQueryGetIntersectionTypeEXT(shadow, true) != 0) return 0;
  return kLampPower * facing * 4 * kLampRadius * kLampRadius / (kPi * distance * distance);
}

vec3 follow(vec3 place, vec3 direction) {
  vec3 light = vec3(0), carried = vec3(1);
  bool sees_lamp = true;  // After a matte surface, the shadow ray has counted it.
  for (int bounce = 0; bounce < 5; ++bounce) {
    rayQueryEXT ray;
    rayQueryInitializeEXT(ray, room, gl_RayFlagsNoneEXT, 0xff, place, 0.001, direction, 100);
    rayQueryProceedEXT(ray);
    if (rayQueryGetIntersectionTypeEXT(ray, true) == 0) break;
    int index = rayQueryGetIntersectionPrimitiveIndexEXT(ray, true);
    Material material = materials[index];
    if (material.kind == kLamp) return sees_lamp ? light + carried * kLampPower : light;

    vec4 corners[3] = triangles[index].corners;
    vec3 normal = normalize(cross(corners[1].xyz - corners[0].xyz, corners[2].xyz - corners[0].xyz));
    normal = faceforward(normal, direction, normal);
    place += direction * rayQueryGetIntersectionTEXT(ray, true);
    carried *= material.color;
    sees_lamp = material.kind == kMirror;
    if (!sees_lamp) light += carried * lamp_light(place, normal);
    direction = sees_lamp ? reflect(direction, normal)
                          : normalize(normal + 0.999 * random_direction());
  }
  return light;
}

void main() {
  uvec2 pixel = gl_GlobalInvocationID.xy;
  state = (pixel.y * side + pixel.x) * 2654435761u;
  vec3 sum = vec3(0);
  for (uint i = 0; i < samples; ++i) {
    vec2 at = (vec2(pixel) + vec2(random(), random())) / side * 2 - 1;
    sum += follow(vec3(0, 0, 3.6), normalize(vec3(at.x, -at.y, -2.6)));
  }
  pixels[pixel.y * side + pixel.x] = packUnorm4x8(vec4(pow(sum / samples, vec3(1 / 2.2)), 1));
}
