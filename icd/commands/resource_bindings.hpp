// The descriptor sets and push constants of a command buffer, and their snapshots for shaders.
#pragma once

#include <array>
#include <span>

#include "common/abi/stage_binary.hpp"
#include "icd/commands/arena.hpp"
#include "icd/descriptors/descriptor_set.hpp"

namespace scoria::icd {

class PushConstants {
 public:
  void write(uint32_t offset, std::span<const std::byte> values);
  // The same pointer until the next write.
  const std::byte* snapshot(Arena& arena);

 private:
  std::array<std::byte, kMaxPushConstantBytes> bytes_ = {};
  size_t used_bytes_ = 1;
  const std::byte* snapshot_ = nullptr;
};

// The sets of one bind point.
class BoundSets {
 public:
  // Takes the set's offsets off the front of `dynamic_offsets`.
  void bind(Arena& arena, uint32_t index, const SetContents& set,
            std::span<const uint32_t>& dynamic_offsets);
  // For a set in a descriptor buffer.
  void bind_memory(uint32_t index, const std::shared_ptr<const SetLayout>& layout,
                   std::byte* memory);

  // Binds a copy of what was pushed to this set so far, for the caller to write to.
  SetContents push(Arena& arena, uint32_t index, const std::shared_ptr<const SetLayout>& layout);

  // The table for StageResources::bindings.
  const DescriptorArray* table(Arena& arena, const StageProgram& program) const;

  // Rises with each change.
  uint64_t version() const { return version_; }

 private:
  struct Set {
    SetContents contents;
    // Where no DescriptorSet keeps it: the application may destroy a layout while it records.
    std::shared_ptr<const SetLayout> kept_layout;
    std::span<Descriptor> dynamic_buffers;  // With their offsets applied.
    bool is_pushed = false;
  };

  std::array<Set, kMaxDescriptorSets> sets_;
  uint64_t version_ = 1;
};

}  // namespace scoria::icd
