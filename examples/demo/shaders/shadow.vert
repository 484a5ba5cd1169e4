#version 460
#extension GL_GOOGLE_include_directive : require
#include "constants.glsl"

layout(location = 0) in vec3 position;

void main() { gl_Position = frame.world_to_shadow * (instance.model_to_world * vec4(position, 1)); }
