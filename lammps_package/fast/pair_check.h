#ifndef LMP_PERIODIZE_PAIR_CHECK_H
#define LMP_PERIODIZE_PAIR_CHECK_H

#include <string>
#include <vector>

#include "fast/resting_style.h"
#include "pointers.h"

namespace LAMMPS_NS::Periodize_NS {

class CoulombParts;
class PointCharges;

/// Holds the fast way to LAMMPS's own answer.
///
/// The fast way is right if the resting styles would compute the kernel's terms, and Ewald's
/// real-space term between the charges, sites and special pairs that the solver is given. So this
/// sums those two, and compares them with what the styles do compute, atom by atom.
class PairCheck : protected Pointers {
 public:
  PairCheck(LAMMPS* lammps, const CoulombParts& parts, const PointCharges& charges);

  /// Counts what one style computes for, and what the kernel does against.
  void add(const RestingStyle::Answer& theirs, const RestingStyle::Answer& ours);
  /// Counts the real-space term against. `system` has the atoms on the host. Collective.
  void add_real_space(const periodize::Options& options, double g_ewald,
                      periodize::internal::PairSystem system, const AddGhostsToOwners& fold);
  /// A clause that says how the two differ, or "". Differences that are far below the force
  /// `accuracy` pass. Collective.
  [[nodiscard]] std::string disagreement(double accuracy) const;

 private:
  const CoulombParts& parts_;
  const PointCharges& charges_;
  /// For each atom, the difference in force and how large it may be.
  std::vector<double> forces_;
  double squared_forces_ = 0.0;
  /// The difference in energy, and how large it may be.
  std::array<double, 2> van_der_waals_{}, coulomb_{};
};

}  // namespace LAMMPS_NS::Periodize_NS

#endif
