#version 460
#extension GL_ARB_shader_viewport_layer_array : require

layout(location = 0) in vec2 position;
layout(location = 0) out vec2 uv;

void main() {
  uv = position;
  gl_Layer = 0;  // Its neighbour, the viewport's index, stays unwritten.
  gl_Position = vec4(position * 2 - 1, 0.5, 1);
}
