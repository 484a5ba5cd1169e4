#include "compiler/passes/variable_layout.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include "common/lanes.hpp"
#include "compiler/rejection.hpp"

namespace scoria::compiler::passes {

using namespace ir;

namespace {

// Counts the function's outermost loops, and the accesses outside them, as one moment each.
struct Life {
  uint32_t first = 0;
  uint32_t last = 0;
  uint32_t variable = 0;
  uint32_t word_bytes = 0;
};

void find_lives(const Block& block, bool in_loop, uint32_t& now, std::vector<Life>& lives) {
  for (const Node* node : block.nodes) {
    now += in_loop ? 0 : 1;
    if (node->is_construct()) {
      for (const Block& arm : node->construct->arms()) {
        find_lives(arm, in_loop || node->op == Op::kLoop, now, lives);
      }
    } else if (node->op == Op::kLoadVariable || node->op == Op::kStoreVariable ||
               node->op == Op::kRayCall) {
      const Type type = node->op == Op::kStoreVariable ? node->operands[1]->type : node->type;
      Life& life = lives[node->immediate];
      life = {life.first == 0 ? now : life.first, now, static_cast<uint32_t>(node->immediate),
              std::max({life.word_bytes, byte_width(type), 4U})};
    }
  }
}

}  // namespace

// Inlining and copying make many arrays of a few sizes, which live one after another.
VariableLayout::VariableLayout(const Function& function) : arrays_(function.variables.size()) {
  std::vector<Life> lives(arrays_.size());
  uint32_t now = 0;
  find_lives(function.body, false, now, lives);
  std::erase_if(lives, [](const Life& life) { return life.first == 0; });
  std::ranges::sort(lives, {},
                    [](const Life& life) { return std::pair(life.first, life.variable); });

  std::multimap<std::pair<uint64_t, uint32_t>, uint64_t> offsets;  // By size, then by last use.
  for (const Life& life : lives) {
    const uint64_t size =
        uint64_t{function.variables[life.variable].length} * life.word_bytes * kLanes;
    const auto earliest = offsets.lower_bound({size, 0});
    const bool is_free = earliest != offsets.end() && earliest->first < std::pair(size, life.first);
    const uint64_t offset =
        is_free ? offsets.extract(earliest).mapped() : std::exchange(bytes_, bytes_ + size);
    offsets.insert({{size, life.last}, offset});
    arrays_[life.variable] = {offset, life.word_bytes};
  }
  require(bytes_ <= kMaxScratchBytes, "the shader has too much private memory");
}

}  // namespace scoria::compiler::passes
