// The optimiser. The Builder does the local work, so most of it is to build the function again.
#pragma once

#include <functional>
#include <memory>

#include "compiler/ir/ir.hpp"

namespace scoria::compiler::passes {

// Runs the passes below until they have nothing more to do.
std::unique_ptr<ir::Function> optimize(std::unique_ptr<ir::Function> function);

struct Rebuilt {
  std::unique_ptr<ir::Function> function;
  bool unrolled = false;
};

// Copies a function through a Builder, promoting variables, unrolling loops and leaving out the
// arms that constants rule out.
Rebuilt rebuild(const ir::Function& source);

void remove_dead_code(ir::Function& function);

// Whether the loop is sure to end so soon that copies of its body would be better. `known` gives
// the present value of a node from outside the loop.
bool should_unroll(const ir::Construct& loop,
                   const std::function<const ir::Node*(const ir::Node&)>& known);

// More at once would not fit in registers.
inline constexpr size_t kMaxReadsInGroup = 5;

// Reorders nodes so that the arithmetic on several image reads overlaps.
void group_image_reads(ir::Function& function);

// Whether the shader would gain from subgroups that are 4x4 squares of its workgroup: images want
// those, and buffers want rows.
bool prefers_cells(const ir::Function& function);

// Lets a compute shader defer its atomic additions to buffers, if nothing in it can tell when they
// take place. Its code must still check that no other binding names the same memory.
void plan_deferred_additions(ir::Function& function);

// Fills in the parts of the StageInfo that depend on what code is left.
void summarize(ir::Function& function);

}  // namespace scoria::compiler::passes
