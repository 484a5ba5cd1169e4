// Kernels for buffers, workgroup memory, private arrays and tables.
//
// A derivative can see what a load gave an inactive lane. So those get what compiled code gives
// them: a value where it reads a whole row, and zero where it gathers.
#include <algorithm>
#include <atomic>
#include <cmath>

#include "common/arithmetic.hpp"
#include "compiler/interpreter/machine.hpp"

namespace scoria::compiler::interpreter {
namespace {

using ir::AtomicOp;

constexpr uint32_t kFirstValue = 4;  // The place after the base, offset, size and mask.

template <class T>
T read(const std::byte* address) {
  T value;
  std::memcpy(&value, address, sizeof value);
  return value;
}

// Where one runner's lanes go, and which of them may.
class Access {
 public:
  Access(Step step, Runner runner, uint32_t lane_bytes)
      : how(step.number<MemoryStep>()), step_(step), runner_(runner), lane_bytes_(lane_bytes) {}

  const MemoryStep how;

  std::byte* address(uint32_t lane, uint32_t offset) const {
    return reinterpret_cast<std::byte*>(step_[0].lane<uint64_t>(runner_, lane) +
                                        how.constant_offset + static_cast<int32_t>(offset));
  }
  std::byte* address(uint32_t lane) const { return address(lane, offset(lane)); }
  uint32_t offset(uint32_t lane) const { return step_[1].lane<uint32_t>(runner_, lane); }

  bool is_inside(uint32_t lane, uint32_t bytes, uint32_t further = 0) const {
    return uint64_t{offset(lane) + how.constant_offset + further} + bytes <= size(lane);
  }

  // Robust access checks each scalar by itself.
  template <class T>
  bool has_scalar(uint32_t lane, uint32_t index) const {
    return !how.is_checked || is_inside(lane, sizeof(T), index * sizeof(T));
  }

  LaneMask allowed() const {
    if (!how.is_checked && !how.may_be_null) return kAllLanes;
    LaneMask bits = 0;
    for (uint32_t i = 0; i < kLanes; ++i) {
      bits |= LaneMask{how.is_checked ? is_inside(i, lane_bytes_) : size(i) != 0} << i;
    }
    return bits;
  }
  LaneMask active() const { return step_[3].bits(runner_); }

  uint32_t offset_along_row(uint32_t lane) const {
    const uint32_t column = lane & (how.row_lanes - 1U);
    return offset(lane - column) + column * how.stride;
  }

  bool lies_in_rows(LaneMask lanes) const {
    bool fits = how.row_lanes > 1;
    if (fits && !how.exact) {
      for_each_bit(lanes, [&](uint32_t i) { fits &= offset(i) == offset_along_row(i); });
    }
    for (uint32_t i = 0; how.is_unpadded && i < kLanes; i += how.row_lanes) {
      fits &= is_inside(i, how.stride * how.row_lanes);
    }
    return fits;
  }

  LaneMask whole_rows(LaneMask lanes) const {
    for (LaneMask row = (1U << how.row_lanes) - 1; (row & kAllLanes) != 0; row <<= how.row_lanes) {
      if ((lanes & row) != 0) lanes |= row;
    }
    return lanes;
  }

 private:
  uint32_t size(uint32_t lane) const { return step_[2].lane<uint32_t>(runner_, lane); }

  Step step_;
  Runner runner_;
  uint32_t lane_bytes_;
};

template <class T>
struct LoadUniform {
  static void run(Step step) {
    const uint32_t count = step.places() - kFirstValue;
    for (const Runner runner : step.runners()) {
      const Access access(step, runner, count * sizeof(T));
      const std::byte* address = access.address(0);
      for (uint32_t k = 0; k < count; ++k) {
        const T value = access.has_scalar<T>(0, k) ? read<T>(address + k * sizeof(T)) : 0;
        step[kFirstValue + k].fill(runner, [&](uint32_t) { return value; });
      }
    }
  }
};

template <class T>
struct Load {
  static void load_what_fits(Step step, Runner runner, const Access& access) {
    const LaneMask active = access.active();
    for (uint32_t k = 0; k < step.places() - kFirstValue; ++k) {
      step[kFirstValue + k].fill(runner, [&](uint32_t i) {
        const bool is_read = (active >> i & 1) != 0 && access.has_scalar<T>(i, k);
        return is_read ? read<T>(access.address(i) + k * sizeof(T)) : T{0};
      });
    }
  }

  static void run(Step step) {
    const uint32_t count = step.places() - kFirstValue;
    for (const Runner runner : step.runners()) {
      const Access access(step, runner, count * sizeof(T));
      const LaneMask allowed = access.allowed();
      LaneMask lanes = access.active() & allowed;
      if (count > 1 && lanes != access.active()) {
        load_what_fits(step, runner, access);
        continue;
      }
      const bool in_rows = access.lies_in_rows(lanes);
      if (in_rows) lanes = access.whole_rows(lanes) & allowed;
      Lanes<const std::byte*> addresses;
      static constexpr std::byte kZeroes[ir::kMaxRunLength * sizeof(T)] = {};
      addresses.fill(kZeroes);
      for_each_bit(lanes, [&](uint32_t i) {
        addresses[i] = access.address(i, in_rows ? access.offset_along_row(i) : access.offset(i));
      });
      for (uint32_t k = 0; k < count; ++k) {
        step[kFirstValue + k].fill(
            runner, [&](uint32_t i) { return read<T>(addresses[i] + k * sizeof(T)); });
      }
    }
  }
};

template <class T>
struct Store {
  static void run(Step step) {
    const uint32_t count = step.places() - kFirstValue;
    for (const Runner runner : step.runners()) {
      const Access access(step, runner, count * sizeof(T));
      const LaneMask allowed = access.how.is_checked ? kAllLanes : access.allowed();
      for_each_bit(access.active() & allowed, [&](uint32_t i) {
        std::byte* address = access.address(i);
        for (uint32_t k = 0; k < count; ++k) {
          if (!access.has_scalar<T>(i, k)) continue;
          const T value = step[kFirstValue + k].lane<T>(runner, i);
          std::memcpy(address + k * sizeof value, &value, sizeof value);
        }
      });
    }
  }
};

template <class T>
T combine(AtomicOp op, T old, T value, T comparator) {
  using Signed = std::make_signed_t<T>;
  using Float = std::conditional_t<sizeof(T) == sizeof(float), float, double>;
  const auto old_float = std::bit_cast<Float>(old);
  const auto value_float = std::bit_cast<Float>(value);
  switch (op) {
    case AtomicOp::kCompareExchange: return old == comparator ? value : old;
    case AtomicOp::kAdd: return old + value;
    case AtomicOp::kAnd: return old & value;
    case AtomicOp::kOr: return old | value;
    case AtomicOp::kXor: return old ^ value;
    case AtomicOp::kSMin: return std::min<Signed>(old, value);
    case AtomicOp::kSMax: return std::max<Signed>(old, value);
    case AtomicOp::kUMin: return std::min(old, value);
    case AtomicOp::kUMax: return std::max(old, value);
    case AtomicOp::kFAdd: return std::bit_cast<T>(old_float + value_float);
    case AtomicOp::kFMin: return std::isnan(old_float) || value_float < old_float ? value : old;
    case AtomicOp::kFMax: return std::isnan(old_float) || value_float > old_float ? value : old;
    default: return value;
  }
}

// The translator makes the arithmetic on halves of comparisons and exchanges.
template <>
uint16_t combine(AtomicOp op, uint16_t old, uint16_t value, uint16_t comparator) {
  return op != AtomicOp::kCompareExchange || old == comparator ? value : old;
}

template <class T>
void atomic(Step step) {
  const Operand result = step[kFirstValue];
  for (const Runner runner : step.runners()) {
    const Access access(step, runner, sizeof(T));
    result.fill(runner, [](uint32_t) { return T{0}; });
    for_each_bit(access.active() & access.allowed(), [&](uint32_t i) {
      const T value = step[kFirstValue + 1].lane<T>(runner, i);
      const T comparator = step[kFirstValue + 2].lane<T>(runner, i);
      const std::atomic_ref word(*reinterpret_cast<T*>(access.address(i)));
      T old = word.load();
      while (access.how.atomic != AtomicOp::kLoad &&
             !word.compare_exchange_weak(old, combine(access.how.atomic, old, value, comparator))) {
      }
      result.set_lane(runner, i, old);
    });
  }
}

void fence(Step) { std::atomic_thread_fence(std::memory_order_acq_rel); }

template <class T>
struct LoadTable {
  static void run(Step step) {
    const auto* table = reinterpret_cast<const std::byte*>(step.machine().program + step.number());
    const uint32_t last = step.number(1) - 1;
    const Operand index = step[1];
    for (const Runner runner : step.runners()) {
      step[0].fill(runner, [&](uint32_t i) {
        return read<T>(table + std::min(index.lane<uint32_t>(runner, i), last) * sizeof(uint64_t));
      });
    }
  }
};

// Calls visit(lane, address) for the active lanes of a private array's access.
template <class Visit>
[[gnu::always_inline]] inline void for_each_element(Step step, Runner runner, Visit visit) {
  const auto variable = step.number<VariableStep>();
  std::byte* array = Operand(step.machine(), variable.array).address(runner);
  const Operand index = step[1];
  for_each_bit(step[2].bits(runner), [&](uint32_t i) {
    visit(i, array + (size_t{index.lane<uint32_t>(runner, i)} * kLanes + i) * variable.word_bytes);
  });
}

template <class T>
struct LoadVariable {
  static void run(Step step) {
    const Operand result = step[0];
    for (const Runner runner : step.runners()) {
      result.fill(runner, [](uint32_t) { return T{0}; });
      for_each_element(step, runner, [&](uint32_t i, const std::byte* address) {
        result.set_lane(runner, i, read<T>(address));
      });
    }
  }
};

template <class T>
struct StoreVariable {
  static void run(Step step) {
    const Operand values = step[0];
    for (const Runner runner : step.runners()) {
      for_each_element(step, runner, [&](uint32_t i, std::byte* address) {
        const T value = values.lane<T>(runner, i);
        std::memcpy(address, &value, sizeof value);
      });
    }
  }
};

}  // namespace

void add_memory_kernels(Kernels& kernels) {
  using enum ir::Type;
  kernels.add_by_size<LoadUniform>(Action::kLoadUniform);
  kernels.add_by_size<Load>(Action::kLoad);
  kernels.add_by_size<Store>(Action::kStore);
  kernels.add<atomic<uint16_t>>(kernel_id(Action::kAtomic, kI16));
  for (const auto type : {kI32, kF32})
    kernels.add<atomic<uint32_t>>(kernel_id(Action::kAtomic, type));
  for (const auto type : {kI64, kF64})
    kernels.add<atomic<uint64_t>>(kernel_id(Action::kAtomic, type));
  kernels.add<fence>(kernel_id(Action::kFence));
  kernels.add_by_size<LoadTable>(Action::kLoadTable);
  kernels.add_by_size<LoadVariable>(Action::kLoadVariable);
  kernels.add_by_size<StoreVariable>(Action::kStoreVariable);
}

}  // namespace scoria::compiler::interpreter
