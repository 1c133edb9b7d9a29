// Which cells of the tree are split. Where atoms are sparse, the tree ends early, in wide leaves.
//
// This is part of a plan, so it does not change as the atoms move, and the energy stays smooth.
#pragma once

#include <unordered_map>
#include <vector>

#include "kokkos_kernels/tree/cell_table.hpp"

namespace periodize {

using Levels = std::vector<kernels::Level>;

struct Leaf {
  int depth;  ///< its level; 0 is the finest
  kernels::Index cell;

  kernels::Box box(const Levels& levels) const { return levels[depth].box(cell); }
  /// The key under which kernels::LeafTable finds the leaf.
  kernels::Key corner(const Levels& levels) const { return kernels::key_of(box(levels).lower); }
};

class Refinement {
 public:
  /// Makes a tree in which all cells are split.
  Refinement() = default;
  /// No cell is split yet on the levels from 1 to `top`. All cells above those are.
  explicit Refinement(int top) : split_(top) {}

  /// The split cells of one level, each with the lowest level that has leaves in it.
  using SplitCells = std::unordered_map<kernels::Key, int>;
  /// `split` has the cells of the levels from 1 on, as `split_cells` returns them.
  explicit Refinement(std::vector<SplitCells> split) : split_(std::move(split)) {}
  const std::vector<SplitCells>& split_cells() const { return split_; }

  /// Splits a cell. Its parent must be split already.
  void split(const Levels& levels, int depth, const kernels::Index& cell);

  int top() const { return static_cast<int>(split_.size()); }
  /// The lowest level with leaves in a cell, which must be wrapped.
  int finest_depth(int depth, const kernels::Index& cell) const;
  bool is_split(int depth, const kernels::Index& cell) const {
    return finest_depth(depth, cell) < depth;
  }
  /// The leaf that holds a box of the finest grid.
  Leaf leaf_at(const Levels& levels, const kernels::Index& finest) const;

  /// Calls `visit(leaf)` for the leaves that fill a cell, empty ones included.
  template <class Visit>
  void for_each_leaf_in(const Levels& levels, int depth, const kernels::Index& cell,
                        const Visit& visit) const {
    if (!is_split(depth, cell)) return visit(Leaf{depth, cell});
    levels[depth - 1].for_each_in(levels[depth].box(cell), {},
                                  [&](const kernels::Index& child, const kernels::Box&) {
                                    for_each_leaf_in(levels, depth - 1, child, visit);
                                  });
  }

 private:
  std::vector<SplitCells> split_;
};

}  // namespace periodize
