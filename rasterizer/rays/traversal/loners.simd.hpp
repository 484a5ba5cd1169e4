// Rays that have no company in a large tree. Alone, each step of one waits for memory and then for
// a branch that cannot be predicted. So they take their steps in turn, without such branches, and
// each fetches ahead while the others go. Each still meets the leaves that Walk would show it.
#pragma once

#include <optional>

#include "rasterizer/rays/traversal/leaves.simd.hpp"

SCORIA_TIER_BEGIN

class Loners {
 public:
  // For a tree of triangles, from its start.
  void add(Search& search, uint32_t lane, Inside inside, const Frame& frame) {
    search.lone_lanes |= 1U << lane;
    Frame& own = search.lone_frame;
    for (uint32_t axis = 0; axis < 3; ++axis) {
      for (auto member : {&Frame::origin, &Frame::near_scale, &Frame::far_scale, &Frame::shear})
        (own.*member)[axis].u[lane] = (frame.*member)[axis].u[lane];
    }
    waiting_[count_++] = {&search, &inside.instance,     inside.place, inside.index,
                          lane,    frame.heading.u[lane]};
  }

  // Takes them through their trees, and forgets them. One that ends gives its seat to the next.
  void run() {
    uint32_t started = 0;
    uint32_t going = 0;  // A bit for each seat, as have the next two.
    uint32_t at_node = 0;
    uint32_t at_leaf = 0;
    do {
      for (; started < count_ && going != kAllSeats; going |= going + 1) {
        seats_[std::countr_one(going)].start(waiting_[started++]);
        at_node |= ~going & (going + 1);
      }
      for (; at_node != 0; at_node &= at_node - 1) seats_[std::countr_zero(at_node)].open_node();
      for (; at_leaf != 0; at_leaf &= at_leaf - 1) seats_[std::countr_zero(at_leaf)].visit_leaf();
      for (uint32_t left = going; left != 0; left &= left - 1) {
        const uint32_t seat = std::countr_zero(left);
        Loner& ray = seats_[seat];
        if (ray.height == 0) {
          going ^= 1U << seat;
          continue;
        }
        const uint32_t in_reach = ray.take_next() ? 1 : 0;
        const uint32_t is_leaf = ray.child.is_leaf() ? 1 : 0;
        at_leaf |= (in_reach & is_leaf) << seat;
        at_node |= (in_reach & ~is_leaf & (ray.child.exists() ? 1 : 0)) << seat;
        ray.tree.prefetch(in_reach != 0 ? ray.child : Child::node(0));
      }
    } while (going != 0 || started < count_);
    count_ = 0;
  }

 private:
  static constexpr uint32_t kSeats = 16;
  static constexpr uint32_t kAllSeats = (1U << kSeats) - 1;

  struct Waiting {
    Search* search;
    const Instance* instance;
    uint64_t place;
    uint32_t instance_index;
    uint32_t lane;
    uint32_t heading;
  };

  // A node with children that the ray has yet to visit.
  struct Fork {
    float entries[kNodeWidth];
    const Node* node;
    uint32_t ranks;
    uint32_t level;  // Of the children.
  };

  struct Loner {
    Search* search;
    uint32_t lane;
    std::optional<TriangleLeaves> leaves;
    TreeView tree;
    Child child;  // Where it is.
    uint32_t level;
    uint32_t height;
    uint8_t path[kMaxTreeDepth + 1];  // The rank at each level.
    Fork stack[kMaxTreeDepth + 1];

    SCORIA_INLINE void start(const Waiting& ray) {
      search = ray.search;
      lane = ray.lane;
      search->reach.stopped &= ~(1U << lane);
      leaves.emplace(*search, Inside{*ray.instance, ray.instance_index, ray.place},
                     search->lone_frame, ray.heading, 0);
      tree = TreeView(*ray.instance->structure, ray.heading % 8);
      child = Child::node(0);
      level = height = 0;
    }

    SCORIA_INLINE void open_node() {
      Fork& fork = stack[height];
      fork.node = &tree.node(child);
      fork.level = level + 1;
      fork.ranks = kRanksOfSlots[tree.octant()][tree.enter_alone(
          *fork.node, search->lone_frame, search->reach, lane, fork.entries)];
      height += fork.ranks != 0 ? 1 : 0;
    }

    SCORIA_INLINE void visit_leaf() {
      leaves->visit_alone(child, [this] { return places(); }, lane);
      height = (search->reach.stopped >> lane & 1) != 0 ? 0 : height;
    }

    // Moves to the next child, and says whether the ray still reaches it.
    SCORIA_INLINE bool take_next() {
      Fork& fork = stack[height - 1];
      const uint32_t rank = std::countr_zero(fork.ranks);
      fork.ranks &= fork.ranks - 1;
      height -= fork.ranks == 0 ? 1 : 0;
      level = fork.level;
      child = fork.node->children[rank ^ tree.octant()];
      const float entry = fork.entries[rank ^ tree.octant()];
      path[level] = rank;
      return entry <= search->reach.t_max.f[lane];
    }

    // Only a ray that stops for a shader needs them.
    Places places() const {
      Places found;
      for (uint32_t i = 1; i <= level; ++i) found = found.part(path[i]);
      return found;
    }
  };

  uint32_t count_ = 0;
  Waiting waiting_[kMaxBatches * kLanes];
  Loner seats_[kSeats];
};

SCORIA_TIER_END
