#include "compiler/interpreter/assembler.hpp"

#include <algorithm>
#include <queue>
#include <utility>

#include "common/lanes.hpp"
#include "compiler/rejection.hpp"

namespace scoria::compiler::interpreter {
namespace {

void append(std::vector<uint32_t>& steps, KernelId kernel, List<Slot> slots,
            List<uint32_t> numbers) {
  const StepHeader header{kernel, static_cast<uint8_t>(slots.size()),
                          static_cast<uint8_t>(1 + slots.size() + numbers.size())};
  steps.push_back(std::bit_cast<uint32_t>(header));
  for (const Slot slot : slots) steps.push_back(slot);
  for (const uint32_t number : numbers) steps.push_back(number);
}

uint32_t take_bytes(uint64_t& used_bytes, bool is_wide) {
  require(used_bytes <= kMaxScratchBytes, "the shader has too much private memory");
  return std::exchange(used_bytes, used_bytes + (is_wide ? 2 : 1) * sizeof(Register));
}

Action action_of(KernelId kernel) {
  const auto id = static_cast<uint32_t>(kernel);
  return id < kActionKernels ? static_cast<Action>(id / ir::kTypeCount) : Action::kCount;
}

}  // namespace

Slot Assembler::add_slot(ir::Type type) {
  lives_.push_back({.is_wide = bit_width(type) == 64});
  return static_cast<Slot>(lives_.size() - 1);
}

void Assembler::touch(Slot slot) {
  Life& life = lives_[slot];
  life.first = std::min(life.first, position() + 1);
  life.last = position() + 1;
  const auto loop = std::ranges::lower_bound(open_loops_, life.first, {},
                                             [&](uint32_t i) { return loops_[i].begin; });
  life.last_loop = loop == open_loops_.end() ? kNone : *loop;
}

void Assembler::add_step(KernelId kernel, List<Slot> slots, List<uint32_t> numbers) {
  for (const Slot slot : slots) touch(slot);
  append(body_, kernel, slots, numbers);
  trailing_jump_ = kNone;
}

Slot Assembler::add_to_setup(KernelId kernel, ir::Type type, List<uint32_t> numbers) {
  const Slot slot = add_slot(type);
  lives_[slot].place = take_bytes(common_bytes_, lives_[slot].is_wide);
  append(setup_, kernel, {slot}, numbers);
  return slot;
}

Slot Assembler::add_to_prologue(KernelId kernel, ir::Type type, List<uint32_t> numbers) {
  const Slot slot = add_slot(type);
  lives_[slot].first = 0;
  append(prologue_, kernel, {slot}, numbers);
  return slot;
}

uint32_t Assembler::add_table(std::span<const uint64_t> contents) {
  const size_t start = tables_.size();
  tables_.resize(start + contents.size_bytes() / sizeof(uint32_t));
  std::memcpy(&tables_[start], contents.data(), contents.size_bytes());
  return static_cast<uint32_t>(kHeaderWords + start);
}

Label Assembler::add_label() {
  labels_.push_back(kNone);
  return Label(labels_.size() - 1);
}

void Assembler::place(Label label) {
  const auto index = static_cast<uint32_t>(label);
  if (trailing_jump_ != kNone && body_.back() == index) body_.resize(trailing_jump_);
  trailing_jump_ = kNone;
  labels_[index] = position();
}

void Assembler::jump(Label target) {
  const uint32_t start = position();
  add_step(kernel_id(Action::kJump), {}, {static_cast<uint32_t>(target)});
  trailing_jump_ = start;
}

void Assembler::jump_if_none(Slot mask, Label target) {
  add_step(kernel_id(Action::kJumpIfNone), {mask}, {static_cast<uint32_t>(target)});
}

void Assembler::begin_loop() {
  trailing_jump_ = kNone;
  open_loops_.push_back(static_cast<uint32_t>(loops_.size()));
  loops_.push_back({position(), 0});
}

void Assembler::repeat() {
  add_step(kernel_id(Action::kRepeat), {}, {loops_[open_loops_.back()].begin});
}

void Assembler::end_loop() {
  loops_[open_loops_.back()].end = position();
  open_loops_.pop_back();
}

// Linear scan. The place that was freed last is taken first, since it is likely to be in the cache.
void Assembler::choose_places() {
  std::vector<Life*> by_first;
  for (Life& life : lives_) {
    if (life.place != kNone || life.first == kNone) continue;
    if (life.last_loop != kNone) life.last = loops_[life.last_loop].end;
    by_first.push_back(&life);
  }
  std::ranges::sort(by_first, {}, [](const Life* life) { return std::pair(life->first, life); });

  std::priority_queue<std::pair<int64_t, const Life*>> ending;
  std::vector<uint32_t> free_places[2];
  for (Life* life : by_first) {
    for (; !ending.empty() && ending.top().second->last < life->first; ending.pop()) {
      free_places[ending.top().second->is_wide].push_back(ending.top().second->place);
    }
    std::vector<uint32_t>& free = free_places[life->is_wide];
    if (free.empty()) {
      free.push_back((common_bytes_ + take_bytes(frame_bytes_, life->is_wide)) | kInFrame);
    }
    life->place = free.back();
    free.pop_back();
    ending.emplace(-int64_t{life->last}, life);
  }
}

void Assembler::resolve(std::span<uint32_t> steps, uint32_t body) const {
  while (!steps.empty()) {
    const StepHeader header = StepHeader::of(steps[0]);
    for (uint32_t& slot : steps.subspan(1, header.places)) slot = lives_[slot].place;
    const auto number = [&]() -> uint32_t& { return steps[1 + header.places]; };
    switch (action_of(header.kernel)) {
      case Action::kJump:
      case Action::kJumpIfNone: number() = body + labels_[number()]; break;
      case Action::kRepeat: number() += body; break;
      case Action::kRayCall:
      case Action::kLoadVariable:
      case Action::kStoreVariable: number() = (common_bytes_ + number()) | kInFrame; break;
      default: break;
    }
    steps = steps.subspan(header.words);
  }
}

Assembler::Assembled Assembler::finish(ProgramHeader& header) {
  for (auto* steps : {&setup_, &body_}) append(*steps, kernel_id(Action::kEnd), {}, {});
  choose_places();
  header.setup = static_cast<uint32_t>(kHeaderWords + tables_.size());
  header.body = static_cast<uint32_t>(header.setup + setup_.size());
  // An odd number of cache lines spreads the frames over the cache's sets.
  header.frame_bytes = static_cast<uint32_t>(frame_bytes_ | sizeof(Register));

  std::vector<uint32_t> program(kHeaderWords);
  for (const auto* part : {&tables_, &setup_, &prologue_, &body_}) {
    program.insert(program.end(), part->begin(), part->end());
  }
  resolve(std::span(program).subspan(header.setup),
          static_cast<uint32_t>(header.body + prologue_.size()));
  return {std::move(program), common_bytes_};
}

}  // namespace scoria::compiler::interpreter
