// The cells that this rank stores, and whom it exchanges them with: its locally essential tree.
// It is built anew only when an atom enters a leaf that its rank has not announced.
#pragma once

#include "kokkos_kernels/tree/cell_table.hpp"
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
  Route up;      ///< multipoles to the owners of their parents
  Route across;  ///< multipoles to the owners of the cells that they have links with
  Route down;    ///< locals to the owners of their children
};

struct Directory {
  /// Collective. `announced` are the leaves that this rank's atoms are in or near, sorted.
  /// With `both_halves`, a leaf's owner gets the atoms of all its near leaves.
  Directory(const std::vector<kernels::Level>& shapes, const std::vector<kernels::Key>& announced,
            bool both_halves, const Decomposition& owners, Communicator& ranks);

  std::vector<LevelCells> levels;
  /// The owned leaves and, after them, the other leaves whose atoms this rank needs.
  int kept_leaves = 0;
  std::vector<std::uint8_t> is_announced;  ///< by slot
  /// The leaves whose atoms go to each peer, and come from each.
  Route atoms;
};

}  // namespace periodize
