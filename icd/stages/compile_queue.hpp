// Compiles, on threads of its own, the drafts that have run for long enough. The process has one
// queue, so that neither a draw nor the end of a device has to wait for those threads.
#pragma once

#include <memory>

namespace scoria::icd {

class LiveStage;
struct CacheHome;

// Unless it is urgent, the work is put off for a while, so that a program's first frames have the
// cores to themselves. A failure is reported on stderr, and the stage stays a draft.
void request_code(std::shared_ptr<const LiveStage> stage, bool is_urgent) noexcept;

// For the end of a device, or with null of the process. Finishes the requests whose code a disk
// cache would keep, since the next run will want it too, and forgets the others.
void settle_requests(const CacheHome* home) noexcept;

}  // namespace scoria::icd
