// The places where a stage is looked for, in order, before any work is done.
#pragma once

#include "cache/shared_work.hpp"
#include "icd/caches/statistics.hpp"
#include "icd/stages/live_stage.hpp"

namespace scoria::icd {

class PipelineCache;

// For a stage that was named by an identifier. Null if no cache has its module.
SharedSpirv find_module(const LiveStage::Origin& wanted, const PipelineCache* application);

class StageCache {
 public:
  struct Found {
    std::shared_ptr<const LiveStage> stage;
    Source source = Source::kMiss;
  };

  // Neither works nor waits for work. `application` may be null.
  Found find(const LiveStage::Origin& wanted, const PipelineCache* application);

  // For when find() has failed: waits for a thread that is making the stage, or else makes it. The
  // application's cache is left to the caller, on whose thread it may allocate.
  Found make(const LiveStage::Origin& wanted, const PipelineCache* application);

  // Takes an entry of code that the application hands in by itself. Null unless it is `wanted`.
  std::shared_ptr<const LiveStage> adopt(const LiveStage::Origin& wanted, cache::EntryView entry);

 private:
  cache::SharedWork<LiveStage> live_;
};

}  // namespace scoria::icd
