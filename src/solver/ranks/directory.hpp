// The cells that this rank stores, and whom it exchanges them with: its locally essential tree.
// It is built anew only when an atom enters a leaf that its rank has not announced.
#pragma once

#include "src/solver/common/refinement.hpp"
#include "src/solver/ranks/decomposition.hpp"

namespace periodize {

/// The cells for peers[p] are slots[first[p]] to slots[first[p + 1] - 1].
struct Parcels {
  std::vector<int> peers;
  std::vector<int> first{0};
  std::vector<int> slots;
};

struct Route {
  Parcels out, in;
};

struct LevelCells {
  std::vector<kernels::Key> keys;  ///< by slot; the owned cells come first
  std::vector<kernels::CellTable::Entry> table;
  int owned = 0;
  int leaves = 0;  ///< this many of the owned cells are leaves, and they come first
  Route up;        ///< multipoles to the owners of their parents
  Route across;    ///< multipoles to the owners of the cells that they have links with
  Route down;      ///< locals to the owners of their children
};

/// The leaves of all levels, with slots of their own. The owned ones come first, level by level and
/// in the order of their cells. Then come the others whose atoms this rank needs.
struct StoredLeaves {
  std::vector<Leaf> by_slot;
  std::vector<kernels::CellTable::Entry> corners;  ///< see kernels::LeafTable
  std::vector<std::uint8_t> is_announced;
  int owned = 0;
  int kept = 0;  ///< the number of leaves of both kinds
  int top = 0;   ///< the highest level that may have leaves

  /// Returns CellTable::absent for a leaf that is not stored.
  int slot_of(const Levels& levels, const Leaf& leaf) const;
};

struct Directory {
  /// Collective. `announced` are the boxes of the finest grid that this rank's atoms are in or
  /// near. With `for_gpu`, a leaf's owner gets the atoms of all its near leaves and not of half of
  /// them, and one rank may own all cells of the coarse levels.
  Directory(const Levels& shapes, const Refinement& refinement,
            const std::vector<kernels::Key>& announced, bool for_gpu, const Decomposition& cuts,
            Communicator& ranks);

  std::vector<LevelCells> levels;
  StoredLeaves leaves;
  /// The leaves whose atoms go to each peer, and come from each.
  Route atoms;
};

}  // namespace periodize
