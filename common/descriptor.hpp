// Descriptors are plain data that compiled code indexes.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>

#include "common/texture.hpp"

namespace scoria {

// Uniform and storage buffers and inline uniform blocks. A null descriptor has size zero, and an
// address of readable zeroes.
struct BufferDescriptor {
  std::byte* address;
  uint32_t size_bytes;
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
};
static_assert(sizeof(Descriptor) == 16);

// Ends shaders early. Every loop polls `raised`, and a shader that finds it set returns at once.
struct Interrupt {
  std::atomic<uint32_t> raised = 0;
};

inline Interrupt never_raised;

// What a stage reads besides its batch. Code reaches descriptors through a table in the order of
// StageBinary::bindings, so it does not depend on the pipeline layout.
struct StageResources {
  const Descriptor* const* bindings = nullptr;  // The first array element of each.
  const std::byte* push_constants = nullptr;    // Followed by at least 64 readable bytes.
  Interrupt* interrupt = &never_raised;
  const void* owner = nullptr;  // Whatever names this stage to the one who raises the interrupt.
};

}  // namespace scoria
