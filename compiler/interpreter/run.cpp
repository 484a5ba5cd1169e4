// The batches of a call take each step together, which spreads the cost of finding its kernel and
// lets one call of a sampler serve them all. Where they part, those that are furthest behind go
// first. Code is laid out in the order of its structure, so they meet again as soon as they can.
#include <algorithm>
#include <cstring>

#include "common/arithmetic.hpp"
#include "compiler/interpreter/interpreter.hpp"
#include "compiler/interpreter/machine.hpp"

namespace scoria::compiler::interpreter {
namespace {

constexpr uint32_t kFinished = ~0U;

// Measured on Zen 3: a word of a step costs this for each batch, and as much again for so many more
// batches to get to its kernel.
constexpr uint64_t kPicosecondsPerWord = 250;
constexpr uint64_t kDispatchInBatches = 2;

const Kernels& kernels_for(Tier tier) {
  if (tier == Tier::kBaseline) {
    static const Kernels baseline(Tier::kBaseline);
    return baseline;
  }
  static const Kernels with_fma(Tier::kAvx2);
  return with_fma;
}

class Call {
 public:
  Call(const uint32_t* program, const StageResources& resources, void* batch)
      : header_(*reinterpret_cast<const ProgramHeader*>(program)),
        kernels_(kernels_for(static_cast<Tier>(header_.tier))),
        machine_{program, &resources, batch,
                 has_workgroups(header_.stage) ? static_cast<ComputeBatch*>(batch)->scratch
                                               : static_cast<GraphicsBatch*>(batch)->scratch} {}

  uint64_t run() {
    run_alone({}, header_.setup);
    if (header_.invocations != 0) {
      run_workgroup();
    } else {
      run_batches();
    }
    return words_run_ * kPicosecondsPerWord / 1000;
  }

 private:
  Runner runner(uint32_t index) const {
    return {index, header_.frames > 1 ? index * header_.frame_bytes : 0};
  }

  // In the order of compiled code, since atomics on workgroup memory can tell.
  void run_workgroup() {
    if (header_.zeroed_shared_bytes != 0) {
      std::memset(static_cast<ComputeBatch*>(machine_.first_batch)->shared, 0,
                  header_.zeroed_shared_bytes);
    }
    uint32_t storage[kMaxWorkgroupInvocations / kLanes];
    const std::span positions(storage, divide_up(header_.invocations, kLanes));
    std::ranges::fill(positions, header_.body);
    while (std::ranges::min(positions) != kFinished) {
      for (uint32_t i = 0; i < positions.size(); ++i) {
        if (positions[i] != kFinished) positions[i] = run_alone(runner(i), positions[i]);
      }
    }
  }

  void run_batches() {
    const auto* batches = static_cast<const GraphicsBatch*>(machine_.first_batch);
    const bool has_more = takes_several_batches(header_.stage);
    uint32_t occupied = 0;
    for (uint32_t i = 0; i <= (has_more ? batches->more_batches : 0); ++i) {
      if (batches[i].mask != 0) occupied |= 1U << i;
    }
    if (header_.frames == 1) {
      return for_each_bit(occupied, [&](uint32_t i) { run_alone(runner(i), header_.body); });
    }
    park(occupied, header_.body);
    run_from(resume_earliest());
  }

  uint32_t run_alone(Runner alone, uint32_t position) {
    runners_[0] = alone;
    machine_.runners = {runners_, 1};
    return run_from(position);
  }

  // Gives the position after a barrier, or kFinished.
  uint32_t run_from(uint32_t position) {
    while (position != kFinished) {
      position = run_straight(position);
      if (position == earliest_parked_) {
        position = go_to(position);
        continue;
      }
      const Step step(machine_, &machine_.program[position]);
      const StepHeader header = StepHeader::of(machine_.program[position]);
      position += header.words;
      switch (header.kernel) {
        case kernel_id(Action::kBarrier): return position;
        case kernel_id(Action::kJump): position = go_to(step.number()); break;
        case kernel_id(Action::kJumpIfNone): position = branch(step, position); break;
        case kernel_id(Action::kRepeat):
          if (machine_.resources->interrupt->raised.load(std::memory_order_relaxed) != 0) {
            return kFinished;
          }
          position = step.number();
          break;
        default: position = resume_earliest();
      }
    }
    return kFinished;
  }

  // Stops at control flow, and where other batches wait.
  uint32_t run_straight(uint32_t start) {
    const uint32_t* step = &machine_.program[start];
    const size_t stop = earliest_parked_;
    size_t position = start;
    while (position != stop) {
      const StepHeader header = StepHeader::of(*step);
      const Kernel kernel = kernels_[header.kernel];
      if (kernel == nullptr) break;
      kernel({machine_, step});
      step += header.words;
      position += header.words;
    }
    words_run_ += (position - start + 1) * (machine_.runners.size() + kDispatchInBatches);
    return static_cast<uint32_t>(position);
  }

  uint32_t branch(Step step, uint32_t next) {
    const Operand mask = step[0];
    uint32_t jumping = 0;
    uint32_t staying = 0;
    for (const Runner each : machine_.runners) {
      (is_empty(mask, each) ? jumping : staying) |= 1U << each.index % kMaxBatches;
    }
    if (jumping == 0) return next;
    if (staying == 0) return go_to(step.number());
    park(jumping, step.number());
    park(staying, next);
    return resume_earliest();
  }

  static bool is_empty(Operand mask, Runner runner) {
    uint64_t any = 0;
    for (uint32_t i = 0; i < kLanes / 2; ++i) any |= mask.lane<uint64_t>(runner, i);
    return any == 0;
  }

  uint32_t go_to(uint32_t target) {
    if (target < earliest_parked_) return target;
    for (const Runner each : machine_.runners) park(1U << each.index, target);
    return resume_earliest();
  }

  void park(uint32_t batches, uint32_t position) {
    for_each_bit(batches, [&](uint32_t i) { parked_at_[i] = position; });
    parked_ |= batches;
  }

  uint32_t resume_earliest() {
    const uint32_t position = find_earliest_parked();
    size_t count = 0;
    for_each_bit(parked_, [&](uint32_t i) {
      if (parked_at_[i] != position) return;
      runners_[count++] = runner(i);
      parked_ ^= 1U << i;
    });
    machine_.runners = {runners_, count};
    earliest_parked_ = find_earliest_parked();
    return position;
  }

  uint32_t find_earliest_parked() const {
    uint32_t earliest = kFinished;
    for_each_bit(parked_, [&](uint32_t i) { earliest = std::min(earliest, parked_at_[i]); });
    return earliest;
  }

  const ProgramHeader& header_;
  const Kernels& kernels_;
  Machine machine_;
  Runner runners_[kMaxBatches];
  uint32_t parked_ = 0;  // A bit for each batch that waits for others to catch up.
  uint32_t parked_at_[kMaxBatches];
  uint32_t earliest_parked_ = kFinished;
  uint64_t words_run_ = 0;
};

}  // namespace

Kernels::Kernels(Tier tier) : tier_(tier) {
  add_arithmetic_kernels(*this);
  add_lane_kernels(*this);
  add_memory_kernels(*this);
  add_call_kernels(*this);
}

uint64_t run(const uint32_t* program, const StageResources& resources, void* batch) {
  return Call(program, resources, batch).run();
}

}  // namespace scoria::compiler::interpreter
