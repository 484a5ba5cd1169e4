#include "rasterizer/compute/dispatcher.hpp"

#include <algorithm>
#include <utility>
#include <vector>

#include "common/abi/shader_abi.hpp"
#include "common/arithmetic.hpp"
#include "common/assert.hpp"
#include "rasterizer/compute/matrices.hpp"
#include "rasterizer/compute/workgroup_memory.hpp"
#include "rasterizer/rays/traversal/queries.hpp"
#include "rasterizer/threads/interruption.hpp"

namespace scoria::raster {
namespace {

// In IR instructions run for a subgroup: less work than this is not worth waking a thread for.
constexpr uint64_t kMinTaskCost = 20'000;
// Several tasks to a thread even out workgroups that differ in cost.
constexpr uint64_t kTasksPerThread = 16;

uint64_t groups_per_task(const StageInfo& info, uint64_t groups, uint32_t threads) {
  const uint64_t even_share = divide_up(groups, threads * kTasksPerThread);
  if (info.has_loops) return even_share;
  const auto& size = info.workgroup_size;
  const uint64_t cost =
      divide_up(size[0] * size[1] * size[2], kLanes) * (info.instruction_count + 1);
  return std::max(even_share, divide_up(kMinTaskCost, cost));
}

}  // namespace

struct Dispatcher::State {
  ThreadPool& pool;
  const MatrixRoutine* matrix_routines;
  const RayRoutine* ray_routines;
  std::vector<WorkgroupMemory> memories;
};

Dispatcher::Dispatcher(Engine engine)
    : state_(new State{engine.pool, SCORIA_FOR_TIER(engine.tier, matrix_routines)(),
                       SCORIA_FOR_TIER(engine.tier, query_routines)(),
                       std::vector<WorkgroupMemory>(engine.pool.size())}) {}

Dispatcher::~Dispatcher() = default;

void Dispatcher::dispatch(const StageProgram& program, const StageResources& resources,
                          std::array<uint32_t, 3> first_group,
                          std::array<uint32_t, 3> group_count) {
  const auto& size = program.info.workgroup_size;
  SCORIA_ASSERT(program.code().entry != nullptr && resources.interrupt != nullptr);
  SCORIA_ASSERT(program.bindings.empty() || resources.bindings != nullptr);
  SCORIA_ASSERT(size[0] != 0 && size[1] != 0 && size[2] != 0);
  const uint64_t groups = uint64_t{group_count[0]} * group_count[1] * group_count[2];
  if (groups == 0) return;
  const uint64_t per_task = groups_per_task(program.info, groups, state_->pool.size());

  state_->pool.for_each(divide_up(groups, per_task), [&](uint32_t task, uint32_t worker) {
    ComputeBatch batch{.workgroup_count = {group_count[0], group_count[1], group_count[2]},
                       .matrix_routines = state_->matrix_routines,
                       .ray_routines = state_->ray_routines};
    const StageCode* attached = nullptr;
    const uint64_t first = task * per_task;
    const uint64_t line = first / group_count[0];
    uint32_t place[3] = {static_cast<uint32_t>(first % group_count[0]),
                         static_cast<uint32_t>(line % group_count[1]),
                         static_cast<uint32_t>(line / group_count[1])};
    for (uint64_t left = std::min(per_task, groups - first); left != 0; --left) {
      for (int axis = 0; axis < 3; ++axis)
        batch.workgroup_id[axis] = first_group[axis] + place[axis];
      const StageCode& code = program.code();
      if (std::exchange(attached, &code) != &code) {
        state_->memories[worker].attach(batch, program.info, code);
      }
      call_stage(code, resources, batch);
      stop_if_interrupted(resources);
      for (int axis = 0; axis < 3 && ++place[axis] == group_count[axis]; ++axis) place[axis] = 0;
    }
    if (batch.additions != nullptr) batch.additions->apply();
  });
}

}  // namespace scoria::raster
