// How values and control flow differ between the lanes of a subgroup.
#pragma once

#include <cstdint>
#include <vector>

#include "common/lanes.hpp"
#include "compiler/ir/ir.hpp"

namespace scoria::compiler::passes {

// The lanes fall into rows, as they do in a workgroup narrower than a subgroup. Along a row, a
// value grows by `stride` from lane to lane. This holds for every lane of a row that has an
// active one.
struct Shape {
  uint32_t row_lanes = kLanes;
  int32_t stride = 0;  // Zero unless the value is a 32-bit integer.
  bool exact = true;   // Otherwise it is only likely, as after a clamp, and code must test it.

  static constexpr Shape varying() { return {.row_lanes = 1}; }

  bool is_uniform() const { return *this == Shape{}; }
  bool is_varying() const { return row_lanes == 1; }
  uint32_t rows() const { return kLanes / row_lanes; }
  bool operator==(const Shape&) const = default;
};

// How lanes pass through a construct.
struct Flow {
  // They may reach its end at different times, so it must wait for them under a mask.
  bool diverges = false;
  // Some may leave for an outer construct while others go on.
  bool loses_lanes = false;
  // Itself or the nearest around it that diverges: where lanes wait for those that are in it.
  const ir::Construct* waits_at = nullptr;
  uint32_t depth = 0;
  uint32_t loops = 0;  // Around its contents.
};

class Shapes {
 public:
  explicit Shapes(const ir::Function& function);

  Shape operator[](const ir::Node* node) const;
  Flow flow(const ir::Construct& construct) const { return flows_[construct.node->id]; }
  // Whether a loop lies between an Exit and its target.
  bool leaves_loop(const ir::Node& exit) const {
    return flow(*exit.block->owner).loops > flow(*exit.construct).loops;
  }

 private:
  // These give the depth of the outermost construct that some lanes leave for without the others.
  uint32_t visit(const ir::Block& block);
  uint32_t visit(const ir::Construct& construct);
  uint32_t visit_exit(const ir::Node& exit);
  void merge(const ir::Node& phi, Shape incoming, bool diverges);
  void raise(bool& flag);
  Shape shape_of(const ir::Node& node) const;
  Shape shape_of_arithmetic(const ir::Node& node) const;

  std::vector<Shape> shapes_;  // By node id, as are the next two.
  std::vector<bool> has_shape_;
  std::vector<Flow> flows_;
  SlotSet flat_inputs_;
  bool changed_ = false;
  bool impatient_ = false;
};

}  // namespace scoria::compiler::passes
