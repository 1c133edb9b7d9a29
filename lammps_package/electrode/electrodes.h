#ifndef LMP_PERIODIZE_ELECTRODES_H
#define LMP_PERIODIZE_ELECTRODES_H

#include <string>
#include <vector>

#include "electrode/group_potential.h"
#include "periodize/solver.hpp"
#include "pointers.h"

namespace LAMMPS_NS::Periodize_NS {

/// What fix electrode/* asks of a kspace style: sums of erf(g r) / r, with the style's g_ewald.
///
/// The fix adds erfc(g r) / r and its Gaussian charges from the neighbor lists. Without an Ewald
/// split g is so large that only the Gaussians are left to it.
class Electrodes : protected Pointers {
 public:
  explicit Electrodes(LAMMPS* lammps)
      : Pointers(lammps),
        of_electrolyte_(lammps, SolverRole::electrolyte),
        of_electrodes_(lammps, SolverRole::electrodes) {}

  /// Before each run, with the options of the forces.
  void configure(periodize::Options options, RestartState& states);
  [[nodiscard]] bool are_defined() const;
  /// Between Pair::init and Neighbor::init. Collective.
  void after_pair_init() const;

  /// Collective, as is the next.
  void add_potentials(const GroupPotential::Task& task, double* potentials);
  /// `rows` holds each atom's row, or -1. The fix adds up the matrices of all ranks.
  void add_matrix(const bigint* rows, double** matrix);

  [[nodiscard]] double bytes_in_use() const {
    return of_electrolyte_.bytes_in_use() + of_electrodes_.bytes_in_use();
  }

 private:
  void log(const std::string& message) const;
  [[nodiscard]] std::vector<periodize::Vector> gather_positions(const bigint* rows) const;

  bool split_ = false;
  GroupPotential of_electrolyte_;
  GroupPotential of_electrodes_;
};

}  // namespace LAMMPS_NS::Periodize_NS

#endif
