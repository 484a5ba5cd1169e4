// Reverses each workgroup's values and adds a constant, once the host lets it go on.
#version 460

layout(local_size_x = 20) in;
layout(constant_id = 0) const uint kAddend = 0;
layout(binding = 0) coherent volatile buffer Data {
  uint held;
  uint started;
  uint values[];
};
shared uint exchange[20];

void main() {
  started = 1;
  while (held != 0) {}
  exchange[gl_LocalInvocationIndex] = values[gl_GlobalInvocationID.x];
  barrier();
  values[gl_GlobalInvocationID.x] = exchange[19 - gl_LocalInvocationIndex] + kAddend;
}
