#ifndef LMP_PERIODIZE_NEIGHBOR_SEARCH_H
#define LMP_PERIODIZE_NEIGHBOR_SEARCH_H

#include <cstdint>
#include <vector>

#include "neighbor/neighbor_bins.h"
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

  /// For the coming run. Nothing but the pair style may read its list, and in any order.
  /// The pair style tests its distances against `inner_cutoff` too, unless that is 0.
  void enable(double inner_cutoff);
  void disable();

  /// The two enclose Neighbor::build. A build without them is LAMMPS's own.
  void before_build();
  void after_build();

 private:
  [[nodiscard]] bool suits_list() const;
  int bin_active_atoms();
  void mark_bonded(int i, bool marked);
  [[nodiscard]] bool keeps_own_image(int i, int image) const;
  [[nodiscard]] bool is_far_image(int i, int j) const;
  void list_neighbors(int place);
  int* room_for(int count);

  bool enabled_ = false;
  bool replacing_ = false;
  double inner_square_ = 0.0;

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
