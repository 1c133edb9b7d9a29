#ifndef LMP_PERIODIZE_NEIGHBOR_ORDER_H
#define LMP_PERIODIZE_NEIGHBOR_ORDER_H

#include <vector>

#include "pointers.h"

namespace LAMMPS_NS::Periodize_NS {

/// Without Coulomb, a pair loop spends a third of its time on mispredicted tests of its cutoffs.
/// This groups each atom's neighbors by the outcome of those tests.
class NeighborOrder : protected Pointers {
 public:
  explicit NeighborOrder(LAMMPS* lammps) : Pointers(lammps) {}

  /// For the coming run. Nothing but the pair style may read its list, and in any order.
  void enable();
  void disable() { enabled_ = false; }
  /// Call once a step. It sorts a new list if the last one lived long enough to repay that.
  void follow_list();

 private:
  void sort_list();

  bool enabled_ = false;
  int last_age_ = 0;
  double inner_square_ = 0.0;
  std::vector<int> switched_;
  std::vector<int> beyond_;
};

}  // namespace LAMMPS_NS::Periodize_NS

#endif
