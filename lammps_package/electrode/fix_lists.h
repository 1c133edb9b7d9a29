#ifndef LMP_PERIODIZE_FIX_LISTS_H
#define LMP_PERIODIZE_FIX_LISTS_H

#include <map>
#include <vector>

#include "electrode/fix_watch.h"
#include "pointers.h"

namespace LAMMPS_NS {
class NeighList;
}

namespace LAMMPS_NS::Periodize_NS {

/// Gives fix electrode/* the neighbors that it needs, and no others.
///
/// Its terms are erfc(g r) / r and erfc(eta r) / r, for pairs with an electrode atom. Without an
/// Ewald split they end after a few Angstrom, yet it would read all of the pair style's list twice
/// in each step.
class FixLists : protected Pointers {
 public:
  explicit FixLists(LAMMPS* lammps) : Pointers(lammps), watch_(lammps) {}

  /// Between Pair::init and Neighbor::init: raises the cutoffs that have shrunk too far.
  void keep_cutoffs();
  /// Drops what is too far apart from lists that have just been built.
  void trim();

 private:
  /// LAMMPS's list points into these.
  struct Trimmed {
    std::vector<int> neighbors;
    std::vector<int> counts;
    std::vector<int*> firsts;
  };

  [[nodiscard]] std::vector<int> electrode_types() const;
  [[nodiscard]] bool may_trim(const NeighList& list) const;
  void trim(NeighList& list, Trimmed& kept) const;

  FixWatch watch_;
  const Fix* fix_ = nullptr;
  double reach_ = 0.0;
  std::map<int, Trimmed> trimmed_;  ///< by the index of the list
};

}  // namespace LAMMPS_NS::Periodize_NS

#endif
