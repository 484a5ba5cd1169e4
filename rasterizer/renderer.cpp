// Runs the queued work in rounds: the front end on all threads, then the tiles on all threads.
#include "rasterizer/renderer.hpp"

#include <atomic>
#include <utility>
#include <vector>

#include "common/arithmetic.hpp"
#include "rasterizer/binning/work_queue.hpp"
#include "rasterizer/geometry/front_end.hpp"
#include "rasterizer/preconditions.hpp"
#include "rasterizer/threads/interruption.hpp"
#include "rasterizer/tiles/back_end.hpp"
#include "rasterizer/tiles/output/stand_ins.hpp"

namespace scoria::raster {
namespace {

// The queue aims well below this; tessellation, geometry shaders and clipping can outrun its guess.
constexpr size_t kMaxBinnedBytes = size_t{48} << 20;
// Work of fewer cycles is done before another thread could join in.
constexpr uint64_t kCyclesWorthSharing = 60'000;

enum class Reason {
  kFull,   // Only tiles with primitives need be drawn.
  kFlush,  // Memory must be up to date.
  kEnd,
};

struct Worker {
  std::unique_ptr<FrontEnd> front_end;
  std::unique_ptr<BackEnd> back_end;
  std::vector<BinList> lists;
  BinReader reader;
};

}  // namespace

struct Renderer::State {
  explicit State(Engine engine)
      : engine(engine), queue(pass, blocks, [this] { drain(Reason::kFull); }) {}

  void begin(const Pass& next);
  void drain(Reason reason);
  uint32_t run_front_end(uint32_t first_job);
  void run_tiles(Reason reason);
  void draw_bin(Worker& worker, TileVisit visit, Reason reason);
  uint64_t cycles_besides_drawing(Reason reason) const;

  Engine engine;
  PassPlan pass;
  StandIns stand_ins;
  BinGrid grid;
  BlockPool blocks;         // For the queue.
  BlockPool binned_blocks;  // For the front ends.
  WorkQueue queue;
  std::vector<Worker> workers{engine.pool.size()};
  TaskStage tasks{engine};
  std::vector<Bins*> used_bins;
  std::vector<uint8_t> visited;  // For each bin.
  bool all_visited = false;
  bool in_pass = false;
};

void Renderer::State::begin(const Pass& next) {
  const bool was_abandoned = std::exchange(in_pass, true);
  pass.assign(next.least_samples > 1 ? stand_ins.substitute(engine, next) : next, engine.tier);
  grid = BinGrid::covering(pass.area, pass.layers);
  visited.assign(grid.size(), 0);
  all_visited = false;
  if (!was_abandoned) return;
  for (Worker& worker : workers) worker.front_end.reset();
  queue.clear();
  blocks.reclaim_all();
  binned_blocks.reclaim_all();
}

void Renderer::State::drain(Reason reason) {
  const uint32_t job_count = queue.job_count();
  uint32_t jobs_done = 0;
  do {
    jobs_done = run_front_end(jobs_done);
    run_tiles(jobs_done < job_count ? Reason::kFull : reason);
    for (Worker& worker : workers) {
      if (worker.front_end) worker.front_end->writer().reset();
    }
    binned_blocks.reclaim_all();
  } while (jobs_done < job_count);
  queue.clear();
  blocks.reclaim_all();
}

// Returns the first job that is left.
uint32_t Renderer::State::run_front_end(uint32_t first_job) {
  const uint32_t job_count = queue.job_count();
  std::atomic<uint32_t> next_job = first_job;
  const uint32_t threads = queue.must_run_in_order() ? 1 : engine.pool.size();
  engine.pool.for_each(std::min(job_count - first_job, threads), [&](uint32_t, uint32_t index) {
    std::unique_ptr<FrontEnd>& front_end = workers[index].front_end;
    while (binned_blocks.bytes_in_use() < kMaxBinnedBytes) {
      const uint32_t job = next_job++;
      if (job >= job_count) break;
      if (!front_end) front_end = std::make_unique<FrontEnd>(binned_blocks, engine.tier);
      front_end->writer().bins().use_grid(grid);
      front_end->run(pass, job, queue.job(job));
    }
  });
  return std::min(next_job.load(), job_count);
}

uint64_t Renderer::State::cycles_besides_drawing(Reason reason) const {
  if (reason == Reason::kFull) return 0;
  uint64_t bytes_per_pixel = 0;
  for_each_bit(pass.target_mask, [&](uint32_t index) {
    const Target& target = pass.targets[index];
    const bool clears = !all_visited && target.load == VK_ATTACHMENT_LOAD_OP_CLEAR;
    const bool resolves = reason == Reason::kEnd && target.resolve_mode != VK_RESOLVE_MODE_NONE;
    if (clears || resolves)
      bytes_per_pixel += uint64_t{target.surface.element_bytes} * target.surface.samples;
  });
  constexpr uint64_t kBytesPerCycle = 16;
  return divide_up(bytes_per_pixel * static_cast<uint64_t>(pass.area.area()) * pass.layers,
                   kBytesPerCycle);
}

void Renderer::State::run_tiles(Reason reason) {
  uint64_t cycles = cycles_besides_drawing(reason);
  Box tiles = cycles != 0 ? grid.tiles : Box();
  used_bins.clear();
  for (Worker& worker : workers) {
    if (!worker.front_end || worker.front_end->writer().tile_cost() == 0) continue;
    PrimitiveWriter& writer = worker.front_end->writer();
    used_bins.push_back(&writer.bins());
    tiles = tiles | writer.bins().touched_tiles();
    cycles += writer.tile_cost();
  }

  const auto per_layer = static_cast<uint32_t>(tiles.area());
  const auto draw = [&](uint32_t task, uint32_t worker) {
    const auto place = static_cast<int32_t>(task % per_layer);
    draw_bin(
        workers[worker],
        {tiles.left + place % tiles.width(), tiles.top + place / tiles.width(), task / per_layer},
        reason);
  };
  if (cycles >= kCyclesWorthSharing) {
    engine.pool.for_each(per_layer * grid.layers, draw);
  } else {
    for (uint32_t task = 0; task < per_layer * grid.layers; ++task) draw(task, 0);
  }
  all_visited = all_visited || reason != Reason::kFull;
}

void Renderer::State::draw_bin(Worker& worker, TileVisit visit, Reason reason) {
  const auto bin = static_cast<uint32_t>(grid.layer_base(visit.layer) +
                                         visit.row * grid.tiles.width() + visit.column);
  worker.lists.clear();
  for (Bins* bins : used_bins) {
    for (const BinList& list : {bins->take(bin), bins->wide()}) {
      if (!list.empty()) worker.lists.push_back(list);
    }
  }
  if (worker.lists.empty() && reason == Reason::kFull) return;

  if (!worker.back_end) worker.back_end = SCORIA_FOR_TIER(engine.tier, make_back_end)();
  visit.is_first = std::exchange(visited[bin], 1) == 0;
  visit.is_last = reason == Reason::kEnd;
  for (; visit.layer < pass.layers; visit.layer += grid.layers) {
    if (!pass.has_layer(visit.layer)) continue;
    worker.reader.clear();
    for (const BinList& list : worker.lists) worker.reader.add(list);
    worker.back_end->draw_tile(pass, visit, worker.reader);
    stop_if_interrupted(*engine.interrupt);
  }
}

Renderer::Renderer(Engine engine) : state_(std::make_unique<State>(engine)) {}
Renderer::~Renderer() = default;

void Renderer::begin(const Pass& pass) {
  assert_sound(pass);
  state_->begin(pass);
}

void Renderer::draw(const Draw& draw) {
  SCORIA_ASSERT(state_->in_pass);
  if (kAssertions) assert_sound(draw);
  if (!draw.state->has_meshes()) return state_->queue.add(draw);
  for_each_bit(std::max(state_->pass.view_mask, 1U), [&](uint32_t view) {
    state_->tasks.run(draw, view,
                      [&](const MeshGrid& grid) { state_->queue.add(draw, view, grid); });
  });
}

void Renderer::clear(const AttachmentClear& clear) {
  SCORIA_ASSERT(state_->in_pass && clear.color_index < kMaxColorAttachments);
  state_->queue.add(clear);
}

void Renderer::flush() {
  if (state_->in_pass) state_->drain(Reason::kFlush);
}

void Renderer::end() {
  SCORIA_ASSERT(state_->in_pass);
  state_->drain(Reason::kEnd);
  state_->in_pass = false;
}

}  // namespace scoria::raster
