// Finds the stored leaf that holds a box of the finest grid. That is the box itself, or a wide
// leaf: a cell of a higher level that has too few atoms to be split.
#pragma once

#include "kokkos_kernels/tree/cell_table.hpp"
#include "kokkos_kernels/tree/frame.hpp"

namespace periodize::kernels {

struct LeafTable {
  /// Leaves do not overlap, so the box in its lower corner names a leaf of any level.
  CellTable corners;
  /// The levels that may have wide leaves, and each slot's box. Both are empty if there are none.
  Span<const Triple<Axis>> wide_levels;
  Span<const Box> boxes;

  PERIODIZE_INLINE bool has_wide_leaves() const { return boxes.size > 0; }

  /// Whether all corners of a site lie in this leaf, which holds its first. It is then not shared.
  PERIODIZE_INLINE bool holds_all(int slot, const Sharing& sharing, const Index& leaves) const {
    if (!sharing.is_shared()) return true;
    if (!has_wide_leaves() || slot == CellTable::absent) return false;
    const Index first = sharing.leaf(0, leaves);
    for (int a = 0; a < 3; ++a) {
      const int other = first[a] + sharing.step_to_neighbour(a);
      if (other < boxes[slot].lower[a] || other >= boxes[slot].upper[a]) return false;
    }
    return true;
  }

  PERIODIZE_INLINE int find(const Index& finest) const {
    const int slot = corners.find(finest);
    return slot != CellTable::absent || !has_wide_leaves() ? slot : find_wide(finest);
  }

 private:
  PERIODIZE_OUT_OF_LINE int find_wide(const Index& finest) const {
    PERIODIZE_KEEP_LOOP
    for (int level = 0; level < wide_levels.size; ++level) {
      Index corner;
      for (int a = 0; a < 3; ++a) {
        const Axis& axis = wide_levels[level][a];
        corner[a] = axis.lower(axis.cell_at(finest[a]));
      }
      const int slot = corners.find(corner);
      if (slot == CellTable::absent) continue;
      const Index& upper = boxes[slot].upper;
      if (finest[0] < upper[0] && finest[1] < upper[1] && finest[2] < upper[2]) return slot;
    }
    return CellTable::absent;
  }
};

}  // namespace periodize::kernels
