// What one thread needs to run the workgroups of compute, task and mesh shaders.
#pragma once

#include <memory>
#include <vector>

#include "common/abi/shader_abi.hpp"
#include "common/arithmetic.hpp"

namespace scoria::raster {

class WorkgroupMemory {
 public:
  // Gives the batch its shared and scratch memory.
  void attach(ComputeBatch& batch, const StageInfo& info, const StageCode& code) {
    const size_t margin = info.shared_bytes != 0 ? kSharedMarginBytes / sizeof(Register) : 0;
    const size_t shared = divide_up<size_t>(info.shared_bytes, sizeof(Register));
    const size_t scratch = divide_up<size_t>(code.scratch_bytes, sizeof(Register));
    registers_.resize(std::max(registers_.size(), margin + shared + margin + scratch));
    batch.shared = reinterpret_cast<std::byte*>(registers_.data() + margin);
    batch.scratch = batch.shared + (shared + margin) * sizeof(Register);
    if (!info.defers_additions || batch.additions != nullptr) return;
    if (!additions_) additions_ = std::make_unique<DeferredAdditions>();
    *additions_ = {};
    batch.additions = additions_.get();
  }

 private:
  // Shipping shaders write a little outside their workgroup arrays, which a GPU lets pass. So that
  // such a write cannot reach the values saved at a barrier, unused memory lies on either side.
  static constexpr size_t kSharedMarginBytes = size_t{16} * 1024;
  static_assert(kSharedMarginBytes >= kMemoryPaddingBytes, "Vector loads run into the margin too");

  std::vector<Register> registers_;
  std::unique_ptr<DeferredAdditions> additions_;
};

}  // namespace scoria::raster
