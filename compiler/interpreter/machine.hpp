// What kernels work on. Each is a plain loop over lanes, which the host compiler vectorises.
#pragma once

#include <array>
#include <cstring>
#include <memory>
#include <span>

#include "common/abi/shader_abi.hpp"
#include "common/system/processor.hpp"
#include "common/system/tier.hpp"
#include "compiler/interpreter/program.hpp"

namespace scoria::compiler::interpreter {

template <class T>
using Lanes = std::array<T, kLanes>;

// A batch or a subgroup.
struct Runner {
  uint32_t index;
  uint32_t frame;  // In bytes from the first.
};

struct Machine {
  const uint32_t* program;
  const StageResources* resources;
  void* first_batch;
  std::byte* scratch;
  std::span<const Runner> runners;  // Those that take this step.

  GraphicsBatch& batch(Runner runner) const {
    return static_cast<GraphicsBatch*>(first_batch)[runner.index];
  }
};

class Operand {
 public:
  Operand(const Machine& machine, uint32_t place)
      : first_(machine.scratch + (place & ~kInFrame)), in_frame_(-(place & kInFrame)) {}

  std::byte* address(Runner runner) const {
    return std::assume_aligned<alignof(Register)>(first_ + (runner.frame & in_frame_));
  }

  template <class T>
  T lane(Runner runner, uint32_t lane) const {
    T value;
    std::memcpy(&value, address(runner) + lane * sizeof value, sizeof value);
    return value;
  }
  template <class T>
  void set_lane(Runner runner, uint32_t lane, T value) const {
    std::memcpy(address(runner) + lane * sizeof value, &value, sizeof value);
  }

  // Reads all before it writes any, which tells the vectoriser that overlap does not matter.
  template <class Compute>
  [[gnu::always_inline]] void fill(Runner runner, Compute compute) const {
    Lanes<decltype(compute(0))> values;
#pragma GCC unroll 16
    for (uint32_t i = 0; i < kLanes; ++i) values[i] = compute(i);
    std::memcpy(address(runner), &values, sizeof values);
  }

  [[gnu::always_inline]] LaneMask bits(Runner runner) const {
    LaneMask bits = 0;
#pragma GCC unroll 16
    for (uint32_t i = 0; i < kLanes; ++i) bits |= lane<uint32_t>(runner, i) & 1U << i;
    return bits;
  }

 private:
  std::byte* first_;
  uint32_t in_frame_;
};

constexpr uint32_t as_mask(bool condition) { return condition ? ~0U : 0; }

class Step {
 public:
  Step(const Machine& machine, const uint32_t* words) : machine_(machine), words_(words) {}

  const Machine& machine() const { return machine_; }
  std::span<const Runner> runners() const { return machine_.runners; }
  uint32_t places() const { return StepHeader::of(words_[0]).places; }
  Operand operator[](uint32_t place) const { return {machine_, words_[1 + place]}; }

  template <class T = uint32_t>
  T number(uint32_t word = 0) const {
    T value;
    std::memcpy(static_cast<void*>(&value), &words_[1 + places() + word], sizeof value);
    return value;
  }

 private:
  const Machine& machine_;
  const uint32_t* words_;
};

using Kernel = void (*)(Step step);

class Kernels {
 public:
  explicit Kernels(Tier tier);

  Kernel operator[](KernelId id) const { return kernels_[static_cast<size_t>(id)]; }

  template <Kernel kKernel>
  void add(KernelId id) {
    kernels_[static_cast<size_t>(id)] = tier_ == Tier::kBaseline ? kKernel : with_fma<kKernel>;
  }

  // For an action that only moves bits. Family<T>::run() serves every type of T's size.
  template <template <class> class Family>
  void add_by_size(Action action) {
    using enum ir::Type;
    add<Family<uint8_t>::run>(kernel_id(action, kI8));
    add<Family<uint16_t>::run>(kernel_id(action, kI16));
    for (const ir::Type type : {kBool, kI32, kF32}) {
      add<Family<uint32_t>::run>(kernel_id(action, type));
    }
    for (const ir::Type type : {kI64, kF64}) add<Family<uint64_t>::run>(kernel_id(action, type));
  }

 private:
  // It serves every tier but the baseline, since their results are the same.
  template <Kernel kKernel>
  SCORIA_FUSING_TARGET [[gnu::flatten]] static void with_fma(Step step) {
    kKernel(step);
  }

  Tier tier_;
  std::array<Kernel, kKernelCount> kernels_ = {};
};

// Each is in the file of its name.
void add_arithmetic_kernels(Kernels& kernels);
void add_lane_kernels(Kernels& kernels);
void add_memory_kernels(Kernels& kernels);
void add_call_kernels(Kernels& kernels);

}  // namespace scoria::compiler::interpreter
