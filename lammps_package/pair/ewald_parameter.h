#ifndef LMP_PERIODIZE_EWALD_PARAMETER_H
#define LMP_PERIODIZE_EWALD_PARAMETER_H

#include "pointers.h"

namespace LAMMPS_NS::Periodize_NS {

/// The error of the pair style's real-space sum as a function of Ewald's g, by the estimate of
/// Kolafa and Perram, Mol. Simul. 9, 351 (1992). It is the estimate that kspace_style ewald uses,
/// so the two styles choose the same g.
class EwaldParameter : protected Pointers {
 public:
  /// `squares` is the sum of the squared charges times the Coulomb constant. Along an open axis
  /// the extent of the atoms counts, or with `whole_box` that of the box. Collective.
  EwaldParameter(LAMMPS* lammps, double cutoff, double squares, bool whole_box);

  /// The g at which the RMS force error is `accuracy`. `unit` is the force of two unit charges.
  [[nodiscard]] double for_accuracy(double accuracy, double unit) const;
  /// The RMS force error from the cutoff and from LAMMPS's approximations of erfc.
  [[nodiscard]] double force_error(double g, double table_error) const;

 private:
  [[nodiscard]] double extent_of_atoms(int axis) const;

  double cutoff_;
  /// The error at g = 0.
  double full_error_ = 0.0;
};

}  // namespace LAMMPS_NS::Periodize_NS

#endif
