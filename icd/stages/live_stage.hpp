// A stage that pipelines share. It may start as a draft, which is interpreted, and gets machine
// code when that has become worth its cost, or when something asks for it.
#pragma once

#include <atomic>
#include <memory>
#include <mutex>

#include "cache/code_entry.hpp"
#include "common/abi/descriptor.hpp"
#include "icd/caches/cache_home.hpp"
#include "icd/stages/executable_memory.hpp"

namespace scoria::icd {

struct MachineCode {
  MachineCode(cache::Bytes stored, const StageBinary& binary);

  cache::Bytes entry;  // For the pipeline caches that ask for this stage later.
  ExecutableMemory memory;
  std::span<const std::byte> instructions;
  StageCode callable;
};

class LiveStage : public std::enable_shared_from_this<LiveStage> {
 public:
  struct Origin {
    std::shared_ptr<const CacheHome> home;
    StageKey key;
    cache::EntryName name;  // That of its code.
    SharedSpirv spirv;      // Null if the application gave only an identifier.
  };

  // From an entry of code, or of a draft, which needs the SPIR-V. Null for any other entry.
  // `is_new` says that no cache had it.
  static std::shared_ptr<const LiveStage> load(Origin origin, cache::Bytes entry, bool is_new);

  const StageKey& key() const { return origin_.key; }
  const cache::EntryName& name() const { return origin_.name; }
  const CacheHome& home() const { return *origin_.home; }
  const StageProgram& program() const { return program_; }

  // Null while it is a draft.
  const MachineCode* code() const { return finished_.load(std::memory_order_acquire); }
  // Compiles it, or waits for the thread that does. Throws as compile_stage() does.
  const MachineCode& finish() const;
  // Takes code that has turned up in a cache. Never waits.
  void offer(cache::EntryView entry) const;

 private:
  struct Draft : StageCode {
    const LiveStage* stage = nullptr;
    std::vector<std::byte> program;
    uint64_t wanted_ns = 0;  // When so much is lost by interpreting, it is compiled before long.
    uint64_t urgent_ns = 0;  // Then it is compiled at once.
  };

  explicit LiveStage(Origin origin) : origin_(std::move(origin)) {}

  template <class Batch>
  static void interpret(const StageResources* resources, Batch* batch, const StageCode* code);
  void start_as_draft(StageBinary& binary, bool is_new);
  void count_loss(uint64_t lost_ns) const;
  bool install(cache::Bytes entry) const;
  void install(cache::Bytes entry, const StageBinary& binary) const;

  mutable Origin origin_;
  mutable StageProgram program_;
  Draft draft_;
  mutable std::atomic<uint64_t> lost_ns_ = 0;
  mutable std::mutex finishing_;
  mutable std::unique_ptr<const MachineCode> code_;
  mutable std::atomic<const MachineCode*> finished_ = nullptr;
};

}  // namespace scoria::icd
