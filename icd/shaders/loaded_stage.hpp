// A stage in executable memory, shared by the pipelines that use it.
#pragma once

#include <memory>

#include "cache/code_entry.hpp"
#include "icd/shaders/executable_memory.hpp"

namespace scoria::icd {

struct LoadedStage {
  static std::shared_ptr<const LoadedStage> load(cache::Bytes entry, const cache::EntryName& name) {
    auto binary = cache::read_stage_binary(cache::EntryView::trust(entry), name);
    return binary ? std::make_shared<LoadedStage>(std::move(entry), std::move(*binary)) : nullptr;
  }

  LoadedStage(cache::Bytes stored, StageBinary binary)
      : entry(std::move(stored)),
        memory(binary.code),
        instructions(memory.code().first(binary.instruction_bytes)),
        program{instructions.data(), binary.info, std::move(binary.bindings),
                std::move(binary.feedback_outputs)} {}

  cache::Bytes entry;  // For the pipeline caches that ask for this stage later.
  ExecutableMemory memory;
  std::span<const std::byte> instructions;
  StageProgram program;
};

}  // namespace scoria::icd
