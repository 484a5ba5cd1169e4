#version 460

layout(location = 0) in vec2 position;
layout(location = 0) out vec2 uv;

void main() {
  uv = position;
  gl_Position = vec4(position * 2 - 1, 0.5, 1);
}
