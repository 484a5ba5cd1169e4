// Descriptors are plain data that compiled code indexes.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>

#include "common/abi/texture.hpp"

namespace scoria {

// Code adds a signed 32-bit offset to a buffer's address, and a constant of no more than this.
inline constexpr uint32_t kMaxConstantOffset = 1 << 30;

// Uniform and storage buffers and inline uniform blocks. A null descriptor has size zero. Code that
// is not robust still writes nothing to it, but reads it at any offset, and must find zeroes.
struct BufferDescriptor {
  std::byte* address;
  uint32_t size_bytes;
  uint32_t padding;  // Applications may compare the bytes.
};

// Samplers, images, both combined, and texel buffers. A null descriptor points to a texture of
// size zero whose routines give zeroes.
struct ImageDescriptor {
  const Texture* texture;
  const Sampler* sampler;
};

// One that no active lane uses may be unwritten or stale, and must not be followed.
union Descriptor {
  BufferDescriptor buffer;
  ImageDescriptor image;
  uint64_t structure[2];  // An acceleration structure's address, which may be zero; then zero.
};
static_assert(sizeof(Descriptor) == 16);

// The descriptors of one binding. There is at least one, and code clamps its indices to them.
struct DescriptorArray {
  const Descriptor* first = nullptr;
  uint32_t last_index = 0;
};

// Ends shaders early. Every loop polls `raised`, and a shader that finds it set returns at once.
struct Interrupt {
  std::atomic<uint32_t> raised = 0;
};

inline Interrupt never_raised;

// What a stage reads besides its batch. Code reaches descriptors through a table in the order of
// StageBinary::bindings, so it does not depend on the pipeline layout.
struct StageResources {
  const DescriptorArray* bindings = nullptr;
  const std::byte* push_constants = nullptr;  // Followed by at least 64 readable bytes.
  Interrupt* interrupt = &never_raised;
  const void* owner = nullptr;  // Whatever names this stage to the one who raises the interrupt.
};

}  // namespace scoria
