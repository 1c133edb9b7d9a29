#ifndef LMP_PERIODIZE_NEIGHBOR_CUTOFFS_H
#define LMP_PERIODIZE_NEIGHBOR_CUTOFFS_H

#include <optional>
#include <vector>

#include "pointers.h"

namespace LAMMPS_NS::Periodize_NS {

/// A squared cutoff for each pair of atom types, which count from 1.
using CutoffSquares = std::vector<std::vector<double>>;

/// The reach of the neighbor lists and ghosts of a pair style that has no Coulomb term left.
class NeighborCutoffs : protected Pointers {
 public:
  explicit NeighborCutoffs(LAMMPS* lammps) : Pointers(lammps) {}

  /// Just after Pair::init: its cutoffs. If it is a plain sum over pairs, we `may_ask` it which
  /// types do not interact, and those get 0.
  [[nodiscard]] CutoffSquares squares_in_use(bool may_ask) const;
  /// Before Neighbor::init: shortens LAMMPS's cutoffs to those in use, and returns true. If they
  /// must stay `whole`, or LAMMPS cannot do with less, they reach to `coulomb_cutoff` instead.
  bool fit(const CutoffSquares& in_use, double coulomb_cutoff, bool whole);
  void restore_ghost_cutoff();

 private:
  [[nodiscard]] double longest_square() const;
  void restore_list_cutoffs();
  void limit_bins(double coulomb_cutoff, double ghost_reach);
  void keep_ghost_cutoff(double reach);

  struct Change {
    double before, after;
  };
  std::optional<Change> ghost_cutoff_;
};

}  // namespace LAMMPS_NS::Periodize_NS

#endif
