#include "rasterizer/rays/building/build.hpp"

#include <algorithm>
#include <array>
#include <atomic>
#include <cstring>

#include "common/arithmetic.hpp"
#include "rasterizer/rays/building/primitives.hpp"
#include "rasterizer/rays/building/splitting.hpp"
#include "rasterizer/threads/interruption.hpp"

namespace scoria::raster {
namespace {

uint32_t leaf_size_of(PrimitiveType type) {
  return type == PrimitiveType::kTriangles ? kMaxLeafTriangles : 1;
}

uint64_t nodes_offset(PrimitiveType type, uint64_t primitives) {
  return align_up(sizeof(Structure) + primitives * Structure::record_bytes(type), 64);
}

struct Children {
  std::array<Cluster, kNodeWidth> clusters;
  uint32_t count = 1;
};

// Gives each child the slot whose corner of the node it lies furthest toward, best matches first.
std::array<uint32_t, kNodeWidth> choose_slots(const Children& children, const Extent& whole) {
  const FloatBlock size = whole.high - whole.low;
  std::array<FloatBlock, kNodeWidth> offsets;
  std::array<std::pair<float, uint32_t>, kNodeWidth> order;
  for (uint32_t i = 0; i < children.count; ++i) {
    // The clamp does away with NaNs.
    const FloatBlock offset = children.clusters[i].extent.twice_centre() - whole.twice_centre();
    offsets[i] =
        least(most(offset / size, all_four(-1)), all_four(1)) * least(size, all_four(1e9F));
    const FloatBlock reach = most(offsets[i], -offsets[i]);
    order[i] = {-(reach[0] + reach[1] + reach[2]), i};
  }
  std::sort(order.begin(), order.begin() + children.count);

  std::array<uint32_t, kNodeWidth> slots = {};
  uint32_t free = (1U << kNodeWidth) - 1;
  for (const auto& [reach, child] : std::span(order).first(children.count)) {
    const FloatBlock offset = offsets[child];
    float best = -Bounds::kFar;
    slots[child] = std::countr_zero(free);
    for_each_bit(free, [&, child = child](uint32_t slot) {
      const auto along = [&](uint32_t axis) {
        return (slot >> axis & 1) != 0 ? offset[axis] : -offset[axis];
      };
      const float match = along(0) + along(1) + along(2);
      slots[child] = match > best ? slot : slots[child];
      best = std::max(best, match);
    });
    free ^= 1U << slots[child];
  }
  return slots;
}

class TreeBuilder {
 public:
  TreeBuilder(Engine engine, const Build& build)
      : engine_(engine),
        build_(build),
        structure_(*build.target),
        primitives_(build, engine.tier),
        leaf_size_(leaf_size_of(build.type)),
        boxes_(reinterpret_cast<BoxedPrimitive*>(
                   align_up(reinterpret_cast<uintptr_t>(build.scratch), sizeof(BoxedPrimitive))),
               build.primitive_count()) {}

  void run() {
    structure_ = {.type = build_.type,
                  .primitive_count = static_cast<uint32_t>(boxes_.size()),
                  .nodes_offset_bytes = nodes_offset(build_.type, boxes_.size())};
    if (boxes_.empty()) return;
    const Cluster whole = read_primitives();
    std::vector<Subtree> small;
    build_large({whole, 0, 1}, small);
    engine_.pool.for_each(small.size(), [&](uint32_t i, uint32_t) {
      stop_if_interrupted(*engine_.interrupt);
      build_small(small[i]);
    });
    structure_.node_count = node_count_;
    structure_.bounds = whole.extent.bounds();
  }

 private:
  struct Subtree {
    Cluster cluster;
    uint32_t node;
    uint32_t depth;  // One for the root.
  };

  Cluster read_primitives() {
    std::vector<uint64_t> ends;
    for (const Geometry& geometry : build_.geometries)
      ends.push_back((ends.empty() ? 0 : ends.back()) + geometry.count);
    std::vector<Cluster> pieces(divide_up(boxes_.size(), kPrimitivesInPiece));
    engine_.pool.for_each(pieces.size(), [&](uint32_t piece, uint32_t) {
      const uint64_t first = piece * kPrimitivesInPiece;
      auto geometry = static_cast<uint32_t>(std::ranges::upper_bound(ends, first) - ends.begin());
      Cluster covered;
      for (uint64_t i = first; i < std::min(first + kPrimitivesInPiece, boxes_.size()); ++i) {
        while (ends[geometry] <= i) ++geometry;
        const PrimitiveName name =
            primitives_.name(geometry, i + build_.geometries[geometry].count - ends[geometry]);
        const Extent extent = primitives_.read(name);
        boxes_[i] = {extent, name};
        covered.cover(extent);
      }
      pieces[piece] = covered;
    });
    Cluster whole = {boxes_};
    for (const Cluster& piece : pieces) whole.cover(piece);
    return whole;
  }

  void build_large(const Subtree& tree, std::vector<Subtree>& small) {
    if (tree.cluster.primitives.size() <= kMostPrimitivesForOneThread) return small.push_back(tree);
    build_node(tree, [&](const Subtree& child) { build_large(child, small); });
  }

  void build_small(const Subtree& tree) {
    build_node(tree, [&](const Subtree& child) { build_small(child); });
  }

  // Splits the largest child again and again. Near the greatest depth, it splits them evenly.
  Children find_children(const Subtree& tree) const {
    const auto levels_if_even =
        divide_up<uint32_t>(std::bit_width(tree.cluster.primitives.size()), 3);
    const bool evenly = tree.depth + levels_if_even >= kMaxTreeDepth;
    Children children = {{tree.cluster}};
    for (; children.count < kNodeWidth; ++children.count) {
      Cluster* largest = nullptr;
      float largest_size = 0;
      for (Cluster& each : std::span(children.clusters).first(children.count)) {
        const float size =
            evenly ? static_cast<float>(each.primitives.size()) : each.extent.half_area();
        if (is_leaf(each) || (largest != nullptr && !(size > largest_size))) continue;
        largest = &each;
        largest_size = size;
      }
      if (largest == nullptr) break;
      std::tie(*largest, children.clusters[children.count]) =
          evenly ? split_by_count(*largest) : split_by_area(*largest, leaf_size_, engine_.pool);
    }
    return children;
  }

  template <class Descend>
  void build_node(const Subtree& tree, Descend descend) {
    const Children children = find_children(tree);
    const auto clusters = std::span(children.clusters).first(children.count);
    const std::array<uint32_t, kNodeWidth> slots = choose_slots(children, tree.cluster.extent);
    uint32_t next_node = node_count_.fetch_add(
        std::ranges::count_if(clusters, [&](const Cluster& each) { return !is_leaf(each); }),
        std::memory_order_relaxed);

    Node& node = structure_.nodes()[tree.node];
    for (uint32_t slot = 0; slot < kNodeWidth; ++slot) {
      set_child_extent(node, slot, {});
      node.children[slot] = Child::node(0);
    }
    for (uint32_t i = 0; i < children.count; ++i) {
      set_child_extent(node, slots[i], clusters[i].extent);
      if (is_leaf(clusters[i])) {
        node.children[slots[i]] = write_leaf(clusters[i].primitives);
      } else {
        node.children[slots[i]] = Child::node(next_node);
        descend({clusters[i], next_node++, tree.depth + 1});
      }
    }
  }

  bool is_leaf(const Cluster& cluster) const { return cluster.primitives.size() <= leaf_size_; }

  Child write_leaf(std::span<const BoxedPrimitive> boxes) const {
    if (build_.type == PrimitiveType::kInstances) return Child::leaf(boxes[0].name().primitive, 1);
    const Child leaf = Child::leaf(boxes.data() - boxes_.data(), boxes.size());
    if (build_.type == PrimitiveType::kBoxes) {
      structure_.boxes()[leaf.index()] = boxes[0].name();
    } else {
      const TriangleLeaf triangles = structure_.triangles(leaf);
      for (uint32_t i = 0; i < boxes.size(); ++i) triangles.set_name(i, boxes[i].name());
      primitives_.write_triangles(triangles);
    }
    return leaf;
  }

  Engine engine_;
  const Build& build_;
  Structure& structure_;
  const Primitives primitives_;
  const uint32_t leaf_size_;
  const std::span<BoxedPrimitive> boxes_;
  std::atomic<uint32_t> node_count_ = 1;
};

Extent refit_leaf(const Structure& structure, const Primitives& primitives, Child leaf) {
  switch (structure.type) {
    case PrimitiveType::kTriangles: return primitives.write_triangles(structure.triangles(leaf));
    case PrimitiveType::kBoxes: return primitives.read(structure.boxes()[leaf.index()]);
    default: return primitives.read({leaf.index(), 0});
  }
}

void refit(Engine engine, const Build& build) {
  constexpr uint32_t kNodesInTask = 256;
  Structure& structure = *build.target;
  if (build.updated != &structure)
    std::memmove(static_cast<void*>(&structure), build.updated, build.updated->used_bytes());
  if (structure.primitive_count == 0 || structure.type != build.type) return;
  const Primitives primitives(build, engine.tier);
  const std::span nodes(structure.nodes(), structure.node_count);
  engine.pool.for_each(
      divide_up<uint32_t>(nodes.size(), kNodesInTask), [&](uint32_t task, uint32_t) {
        const std::span rest = nodes.subspan(size_t{task} * kNodesInTask);
        for (Node& node : rest.first(std::min<size_t>(rest.size(), kNodesInTask))) {
          for (uint32_t slot = 0; slot < kNodeWidth; ++slot) {
            if (node.children[slot].is_leaf())
              set_child_extent(node, slot, refit_leaf(structure, primitives, node.children[slot]));
          }
        }
      });
  // Children come after their parents.
  for (auto node = nodes.rbegin(); node != nodes.rend(); ++node) {
    for (uint32_t slot = 0; slot < kNodeWidth; ++slot) {
      const Child child = node->children[slot];
      if (child.exists() && !child.is_leaf())
        set_child_extent(*node, slot, extent_of(nodes[child.index()]));
    }
  }
  structure.bounds = extent_of(nodes[0]).bounds();
}

}  // namespace

uint64_t Build::primitive_count() const {
  uint64_t count = 0;
  for (const Geometry& geometry : geometries) count += geometry.count;
  return count;
}

// A node has eight children, or else only leaves and more primitives than fit in one. With F of the
// first kind and B of the second, counting children gives 7F + leaf_size B <= primitives.
uint64_t structure_bytes(PrimitiveType type, uint64_t primitives) {
  static_assert(kMaxLeafTriangles < kNodeWidth);
  const uint64_t nodes = type == PrimitiveType::kTriangles ? primitives / kMaxLeafTriangles
                                                           : primitives / 2 + primitives / 7;
  return nodes_offset(type, primitives) + (nodes + 2) * sizeof(Node);
}

uint64_t scratch_bytes(uint64_t primitives) { return (primitives + 1) * sizeof(BoxedPrimitive); }

// Small structures take a thread each, and large ones all threads in turn.
void build_structures(Engine engine, std::span<const Build> builds) {
  const auto run = [](Engine on, const Build& build) {
    build.updated != nullptr ? refit(on, build) : TreeBuilder(on, build).run();
  };
  std::vector<const Build*> small;
  for (const Build& build : builds) {
    build.primitive_count() > kPrimitivesInPiece ? run(engine, build) : small.push_back(&build);
  }
  engine.pool.for_each(small.size(), [&](uint32_t i, uint32_t) { run(engine, *small[i]); });
}

}  // namespace scoria::raster
