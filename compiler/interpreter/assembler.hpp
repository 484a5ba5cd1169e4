// Collects a program's steps, and gives their values places, which are used again when free.
#pragma once

#include <cstring>
#include <initializer_list>
#include <span>
#include <vector>

#include "compiler/interpreter/program.hpp"

namespace scoria::compiler::interpreter {

// A value that has no place yet. Those that are added in a row have consecutive numbers.
using Slot = uint32_t;
enum class Label : uint32_t {};

// Takes a braced list too.
template <class T>
struct List : std::span<const T> {
  using std::span<const T>::span;
  List(std::initializer_list<T> items) : std::span<const T>(items) {}  // NOLINT(*-explicit-*)
};

class Assembler {
 public:
  // Private arrays take the start of each frame.
  explicit Assembler(uint64_t variable_bytes) : frame_bytes_(variable_bytes) {}

  Slot add_slot(ir::Type type);
  void add_step(KernelId kernel, List<Slot> slots, List<uint32_t> numbers = {});
  // These two compute a value ahead of the body: once for a call, or for each of its batches.
  Slot add_to_setup(KernelId kernel, ir::Type type, List<uint32_t> numbers = {});
  Slot add_to_prologue(KernelId kernel, ir::Type type, List<uint32_t> numbers = {});

  // Gives the table's start, for a kLoadTable.
  uint32_t add_table(std::span<const uint64_t> contents);

  Label add_label();
  void place(Label label);
  void jump(Label target);
  void jump_if_none(Slot mask, Label target);
  void begin_loop();
  void repeat();
  void end_loop();

  struct Assembled {
    std::vector<uint32_t> program;
    uint64_t common_bytes;
  };
  // Fills in the header's positions and `frame_bytes`.
  Assembled finish(ProgramHeader& header);

 private:
  static constexpr uint32_t kNone = ~0U;

  // Positions are in words from the start of the body.
  struct Life {
    uint32_t first = kNone;
    uint32_t last = 0;
    uint32_t last_loop = kNone;  // The outermost around the last use that `first` is not in.
    uint32_t place = kNone;
    bool is_wide = false;
  };
  struct Loop {
    uint32_t begin;
    uint32_t end;
  };

  uint32_t position() const { return static_cast<uint32_t>(body_.size()); }
  void touch(Slot slot);
  void choose_places();
  void resolve(std::span<uint32_t> steps, uint32_t body) const;

  std::vector<uint32_t> tables_;
  std::vector<uint32_t> setup_;
  std::vector<uint32_t> prologue_;
  std::vector<uint32_t> body_;
  std::vector<Life> lives_;
  std::vector<uint32_t> labels_;
  std::vector<Loop> loops_;
  std::vector<uint32_t> open_loops_;
  uint32_t trailing_jump_ = kNone;  // Its position, until a step or a label follows it.
  uint64_t common_bytes_ = 0;
  uint64_t frame_bytes_;
};

}  // namespace scoria::compiler::interpreter
