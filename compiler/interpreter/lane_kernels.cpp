// Kernels that move values: from the caller, between places and lanes, and back.
#include "common/system/processor.hpp"
#include "compiler/interpreter/machine.hpp"

namespace scoria::compiler::interpreter {
namespace {

template <class T>
[[gnu::always_inline]] inline void broadcast(Step step, T value) {
  for (const Runner runner : step.runners()) step[0].fill(runner, [&](uint32_t) { return value; });
}

template <class T>
struct Constant {
  static void run(Step step) { broadcast(step, step.number<T>()); }
};

void lane_index(Step step) {
  for (const Runner runner : step.runners()) step[0].fill(runner, [](uint32_t i) { return i; });
}

void address(Step step) {
  const Machine& machine = step.machine();
  const void* address = nullptr;
  switch (static_cast<ir::Op>(step.number())) {
    case ir::Op::kBatch: address = machine.first_batch; break;
    case ir::Op::kPushConstants: address = machine.resources->push_constants; break;
    case ir::Op::kBinding: address = machine.resources->bindings[step.number(1)].first; break;
    default: address = static_cast<const ComputeBatch*>(machine.first_batch)->shared;
  }
  broadcast(step, reinterpret_cast<uint64_t>(address));
}

void last_descriptor(Step step) {
  broadcast(step, step.machine().resources->bindings[step.number()].last_index);
}

void subgroup_id(Step step) { broadcast(step, step.runners()[0].index); }

void read_clock(Step step) {
  const uint64_t now = read_processor_clock();
  for (const Runner runner : step.runners()) step[0].fill(runner, [&](uint32_t) { return now; });
}

void invocations(Step step) {
  const uint32_t count =
      reinterpret_cast<const ProgramHeader*>(step.machine().program)->invocations;
  const Runner runner = step.runners()[0];
  step[0].fill(runner, [&](uint32_t i) { return as_mask(runner.index * kLanes + i < count); });
}

void coverage(Step step) {
  const uint32_t neighbours = step.number() != 0 ? 3 : 0;
  for (const Runner runner : step.runners()) {
    const LaneMask bits = step.machine().batch(runner).mask;
    const uint32_t quad = neighbours != 0 ? 0xf : 1;
    step[0].fill(runner,
                 [&](uint32_t i) { return as_mask((bits & quad << (i & ~neighbours)) != 0); });
  }
}

void keep_coverage(Step step) {
  for (const Runner runner : step.runners())
    step.machine().batch(runner).mask = step[0].bits(runner);
}

void input(Step step) {
  const uint32_t slot = step.number();
  const uint32_t vertex = step.number(1);
  for (const Runner runner : step.runners()) {
    const GraphicsBatch& batch = step.machine().batch(runner);
    const Register* inputs = vertex == 0 ? batch.in : batch.primitive_vertices[vertex - 1];
    std::memcpy(step[0].address(runner), &inputs[slot], sizeof(Register));
  }
}

void output(Step step) {
  for (const Runner runner : step.runners()) {
    std::memcpy(&step.machine().batch(runner).out[step.number()], step[0].address(runner),
                sizeof(Register));
  }
}

template <class T>
struct Copy {
  static void run(Step step) {
    const Operand result = step[0];
    const Operand value = step[1];
    for (const Runner runner : step.runners()) {
      result.fill(runner, [&](uint32_t i) { return value.lane<T>(runner, i); });
    }
  }
};

template <class T>
struct Select {
  static void run(Step step) {
    const Operand result = step[0];
    const Operand condition = step[1];
    const Operand if_true = step[2];
    const Operand if_false = step[3];
    for (const Runner runner : step.runners()) {
      result.fill(runner, [&](uint32_t i) -> T {
        const auto mask = static_cast<T>(int64_t{condition.lane<int32_t>(runner, i)});
        return (if_true.lane<T>(runner, i) & mask) | (if_false.lane<T>(runner, i) & ~mask);
      });
    }
  }
};

template <class T>
struct Shuffle {
  static void run(Step step) {
    const Operand value = step[1];
    const Operand lane = step[2];
    for (const Runner runner : step.runners()) {
      step[0].fill(runner, [&](uint32_t i) {
        return value.lane<T>(runner, lane.lane<uint32_t>(runner, i) % kLanes);
      });
    }
  }
};

void ballot(Step step) {
  for (const Runner runner : step.runners()) {
    step[0].fill(runner, [bits = step[1].bits(runner)](uint32_t) { return bits; });
  }
}

}  // namespace

void add_lane_kernels(Kernels& kernels) {
  kernels.add_by_size<Constant>(Action::kConstant);
  kernels.add<lane_index>(kernel_id(Action::kLaneIndex));
  kernels.add<address>(kernel_id(Action::kAddress));
  kernels.add<last_descriptor>(kernel_id(Action::kLastDescriptor));
  kernels.add<subgroup_id>(kernel_id(Action::kSubgroupId));
  kernels.add<read_clock>(kernel_id(Action::kClock));
  kernels.add<invocations>(kernel_id(Action::kInvocations));
  kernels.add<coverage>(kernel_id(Action::kCoverage));
  kernels.add<keep_coverage>(kernel_id(Action::kKeepCoverage));
  kernels.add<input>(kernel_id(Action::kInput));
  kernels.add<output>(kernel_id(Action::kOutput));
  kernels.add_by_size<Copy>(Action::kCopy);
  kernels.add_by_size<Select>(Action::kSelect);
  kernels.add_by_size<Shuffle>(Action::kShuffle);
  kernels.add<ballot>(kernel_id(Action::kBallot));
}

}  // namespace scoria::compiler::interpreter
