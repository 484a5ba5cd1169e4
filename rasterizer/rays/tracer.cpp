#include "rasterizer/rays/tracer.hpp"

#include "common/arithmetic.hpp"
#include "rasterizer/rays/ray_worker.hpp"

namespace scoria::raster {
namespace {

// Cuts a launch into calls of kMaxBatches batches. A batch is a cell of 4x4 where the launch is
// wide and high enough, so that its rays stay together and its image stores are whole cells.
class LaunchGrid {
 public:
  explicit LaunchGrid(const RayLaunch& launch)
      : size_{launch.width, launch.height, launch.depth},
        has_cells_(launch.width >= kCellSize && launch.height >= kCellSize),
        columns_(divide_up<uint64_t>(launch.width, kTileWidth)),
        rows_(divide_up<uint64_t>(launch.height, kTileHeight)) {}

  uint64_t call_count() const {
    return has_cells_ ? columns_ * rows_ * size_[2] : divide_up(total(), kMaxBatches * kLanes);
  }

  void fill(uint64_t call, std::span<GraphicsBatch, kMaxBatches> batches) const {
    const auto left = static_cast<uint32_t>(call % columns_ * kTileWidth);
    const auto top = static_cast<uint32_t>(call / columns_ % rows_ * kTileHeight);
    const auto slice = static_cast<uint32_t>(call / columns_ / rows_);
    for (uint32_t i = 0; i < kMaxBatches; ++i) {
      Register* ids = inputs_of(batches[i]).launch_id;
      batches[i].mask =
          has_cells_ ? fill_cell(left + i % 4 * kCellSize, top + i / 4 * kCellSize, slice, ids)
                     : fill_run((call * kMaxBatches + i) * kLanes, ids);
    }
  }

 private:
  static constexpr uint32_t kTileWidth = 4 * kCellSize;
  static constexpr uint32_t kTileHeight = kMaxBatches / 4 * kCellSize;

  uint64_t total() const { return uint64_t{size_[0]} * size_[1] * size_[2]; }

  LaneMask fill_cell(uint32_t left, uint32_t top, uint32_t slice, Register* ids) const {
    static constexpr uint32_t kColumns[] = {0, 1, 0, 1, 2, 3, 2, 3, 0, 1, 0, 1, 2, 3, 2, 3};
    static constexpr uint32_t kRows[] = {0, 0, 1, 1, 0, 0, 1, 1, 2, 2, 3, 3, 2, 2, 3, 3};
    for (uint32_t lane = 0; lane < kLanes; ++lane) {
      ids[0].u[lane] = left + kColumns[lane];
      ids[1].u[lane] = top + kRows[lane];
      ids[2].u[lane] = slice;
    }
    if (left + kCellSize <= size_[0] && top + kCellSize <= size_[1]) return kAllLanes;
    LaneMask inside = 0;
    for (uint32_t lane = 0; lane < kLanes; ++lane)
      inside |= LaneMask{ids[0].u[lane] < size_[0] && ids[1].u[lane] < size_[1]} << lane;
    return inside;
  }

  LaneMask fill_run(uint64_t first, Register* ids) const {
    uint32_t place[] = {static_cast<uint32_t>(first % size_[0]),
                        static_cast<uint32_t>(first / size_[0] % size_[1]),
                        static_cast<uint32_t>(first / size_[0] / size_[1])};
    for (uint32_t lane = 0; lane < kLanes; ++lane) {
      for (uint32_t axis = 0; axis < 3; ++axis) ids[axis].u[lane] = place[axis];
      for (uint32_t axis = 0; axis < 3 && ++place[axis] == size_[axis]; ++axis) place[axis] = 0;
    }
    return (1U << std::min<uint64_t>(total() - std::min(first, total()), kLanes)) - 1;
  }

  std::array<uint32_t, 3> size_;
  bool has_cells_;
  uint64_t columns_;
  uint64_t rows_;
};

}  // namespace

Tracer::Tracer(Engine engine) : engine_(engine), workers_(engine.pool.size()) {}
Tracer::~Tracer() = default;

void Tracer::trace(const RayPipeline& pipeline, const RayLaunch& launch) {
  constexpr uint64_t kMostTasks = 1 << 12;
  const LaunchGrid grid(launch);
  const uint64_t calls = grid.call_count();
  if (calls == 0) return;
  const uint64_t per_task = divide_up(calls, kMostTasks);
  engine_.pool.for_each(divide_up(calls, per_task), [&](uint32_t task, uint32_t index) {
    std::unique_ptr<RayWorker>& worker = workers_[index];
    if (!worker) worker = std::make_unique<RayWorker>(engine_.tier);
    for (uint64_t call = task * per_task; call < std::min((task + 1) * per_task, calls); ++call) {
      grid.fill(call, worker->first_batches());
      worker->generate(pipeline, launch);
    }
  });
}

}  // namespace scoria::raster
