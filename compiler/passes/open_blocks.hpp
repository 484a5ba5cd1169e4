// The blocks that a walk over a function is in, and so whose nodes are visible.
#pragma once

#include <vector>

#include "compiler/ir/ir.hpp"

namespace scoria::compiler::passes {

class OpenBlocks {
 public:
  explicit OpenBlocks(const ir::Function& function) : open_(function.node_count) {}

  // A leaf's block, which is null, counts as open.
  bool contains(const ir::Block* block) const {
    return block == nullptr || block->owner == nullptr || open_[block->owner->node->id] == block;
  }
  const ir::Block* innermost() const { return innermost_; }

  class Visit {
   public:
    Visit(OpenBlocks& blocks, const ir::Block& block)
        : blocks_(blocks), block_(block), outer_(blocks.innermost_) {
      blocks.innermost_ = &block;
      if (block.owner != nullptr) blocks.open_[block.owner->node->id] = &block;
    }
    ~Visit() {
      blocks_.innermost_ = outer_;
      if (block_.owner != nullptr) blocks_.open_[block_.owner->node->id] = nullptr;
    }
    Visit(const Visit&) = delete;
    Visit& operator=(const Visit&) = delete;

   private:
    OpenBlocks& blocks_;
    const ir::Block& block_;
    const ir::Block* outer_;
  };

 private:
  std::vector<const ir::Block*> open_;  // By the node id of their construct.
  const ir::Block* innermost_ = nullptr;
};

}  // namespace scoria::compiler::passes
