#ifndef LMP_PERIODIZE_NEIGHBOR_CUTOFFS_H
#define LMP_PERIODIZE_NEIGHBOR_CUTOFFS_H

#include <optional>

#include "pointers.h"

namespace LAMMPS_NS::Periodize_NS {

/// The reach of the neighbor lists and ghosts of a pair style that has no Coulomb term left.
class NeighborCutoffs : protected Pointers {
 public:
  explicit NeighborCutoffs(LAMMPS* lammps) : Pointers(lammps) {}

  /// Between Pair::init and Neighbor::init: the lists keep only the pairs that still interact,
  /// unless others read them, and so expect them to reach to `coulomb_cutoff`.
  /// Returns whether the lists are the pair style's alone.
  bool fit(double coulomb_cutoff, bool others_read_lists);
  void restore_ghost_cutoff();

 private:
  [[nodiscard]] double longest_square() const;
  void restore_list_cutoffs();
  void drop_idle_type_pairs();
  void limit_bins(double coulomb_cutoff, double ghost_reach);
  void keep_ghost_cutoff(double reach);

  struct Change {
    double before, after;
  };
  std::optional<Change> ghost_cutoff_;
};

}  // namespace LAMMPS_NS::Periodize_NS

#endif
