#ifndef LMP_PERIODIZE_NEIGHBOR_SEARCH_H
#define LMP_PERIODIZE_NEIGHBOR_SEARCH_H

#include <cstdint>
#include <vector>

#include "neighbor/neighbor_bins.h"
#include "neighbor/neighbor_cutoffs.h"
#include "pointers.h"

namespace LAMMPS_NS::Periodize_NS {

/// Fills the half neighbor list of a pair style that has no Coulomb term left, in LAMMPS's place.
///
/// LAMMPS would search through atoms that have no pair term at all, such as the hydrogens of
/// water, and the pair loop would spend a third of its time on mispredicted tests of its cutoffs.
/// This leaves such atoms out, and groups each atom's neighbors by the outcome of those tests.
class NeighborSearch : protected Pointers {
 public:
  explicit NeighborSearch(LAMMPS* lammps) : Pointers(lammps) {}

  /// For the coming run, between Pair::init and Neighbor::init. The list must be fit to be read in
  /// any order. The pair style tests its distances against `inner_cutoff` too, unless that is 0.
  ///
  /// Without `own_squares` the list has LAMMPS's cutoffs. With them it is shorter than those, so
  /// LAMMPS is kept from deriving other lists from it.
  void enable(double inner_cutoff, CutoffSquares own_squares);
  void disable();

  /// The two enclose Neighbor::build. The second may come late, or twice, but before the forces.
  void before_build();
  void after_build();

 private:
  [[nodiscard]] bool suits_list() const;
  void choose_cutoffs();
  [[nodiscard]] bool is_solid(int i) const;
  int bin_active_atoms();
  void mark_bonded(int i, bool marked);
  [[nodiscard]] bool keeps_own_image(int i, int image) const;
  [[nodiscard]] bool is_far_image(int i, int j) const;
  void list_neighbors(int place);
  int* room_for(int count);

  bool enabled_ = false;
  bool replacing_ = false;
  /// LAMMPS builds the list only on demand, and this search could not fill it.
  bool must_demand_ = false;
  double inner_square_ = 0.0;
  CutoffSquares own_squares_;
  /// Of this build: the pair style's, and those with the skin. Row 0 has each type's longest.
  CutoffSquares cutoff_squares_, list_squares_;
  double reach_ = 0.0;
  /// The bit of a group whose atoms have no pairs among themselves, and so start no search, or 0.
  unsigned solid_ = 0;

  NeighborBins bins_;
  std::vector<NeighborBins::Member> active_;
  /// For each atom and ghost, the bonds between it and the atom in hand if they are special.
  std::vector<std::uint8_t> bonds_;
  std::vector<int> switched_;
  std::vector<int> beyond_;

  /// LAMMPS's list points into these.
  std::vector<std::vector<int>> pages_;
  std::size_t page_ = 0;
  std::size_t used_ = 0;
};

}  // namespace LAMMPS_NS::Periodize_NS

#endif
