#ifndef LMP_PERIODIZE_RESTORED_PAIRS_H
#define LMP_PERIODIZE_RESTORED_PAIRS_H

#include <vector>

#include "periodize/solver.hpp"
#include "pointers.h"

namespace LAMMPS_NS::Periodize_NS {

/// Ewald's real-space term for the pairs that `neigh_modify exclude` hides from the pair style.
///
/// Without a split those pairs keep their full Coulomb interaction. This keeps it so when the style
/// splits the sum of its own accord, so that adding a compute to a script changes no force.
class RestoredPairs : protected Pointers {
 public:
  explicit RestoredPairs(LAMMPS* lammps) : Pointers(lammps) {}

  void configure(double g_ewald, double cutoff);
  /// After each build of LAMMPS's lists.
  void rebuild();
  /// The second atom of each pair, which may be a ghost.
  [[nodiscard]] const std::vector<int>& partners() const { return partners_; }
  /// Collective if `sum_totals`.
  void add(const periodize::Atoms& atoms, const periodize::Request& request, bool sum_totals,
           periodize::Totals& totals) const;

 private:
  [[nodiscard]] double special_weight(int i, int j) const;

  double g_ewald_ = 0.0;
  double cutoff_ = 0.0;
  /// A pair is listed under each of its atoms that this rank owns.
  std::vector<int> owners_, partners_;
  std::vector<double> weights_;
};

}  // namespace LAMMPS_NS::Periodize_NS

#endif
