#include "pair/ewald_parameter.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "atom.h"
#include "domain.h"

namespace LAMMPS_NS::Periodize_NS {

EwaldParameter::EwaldParameter(LAMMPS* lammps, double cutoff, double squares, bool whole_box)
    : Pointers(lammps), cutoff_(cutoff) {
  if (squares == 0.0 || cutoff <= 0.0) return;
  double volume = 1.0;
  for (int axis = 0; axis < 3; ++axis) {
    const bool filled = whole_box || domain->periodicity[axis] != 0;
    volume *= filled ? domain->prd[axis] : std::max(cutoff, extent_of_atoms(axis));
  }
  full_error_ =
      2.0 * std::abs(squares) / std::sqrt(static_cast<double>(atom->natoms) * cutoff * volume);
}

double EwaldParameter::extent_of_atoms(int axis) const {
  std::array<double, 2> farthest{-HUGE_VAL, -HUGE_VAL};  // downwards and upwards
  for (int i = 0; i < atom->nlocal; ++i) {
    if (atom->q[i] == 0.0) continue;
    farthest[0] = std::max(farthest[0], -atom->x[i][axis]);
    farthest[1] = std::max(farthest[1], atom->x[i][axis]);
  }
  MPI_Allreduce(MPI_IN_PLACE, farthest.data(), 2, MPI_DOUBLE, MPI_MAX, world);
  return farthest[0] + farthest[1];
}

double EwaldParameter::for_accuracy(double accuracy, double unit) const {
  if (accuracy < full_error_) return std::sqrt(std::log(full_error_ / accuracy)) / cutoff_;
  // Charges that are too weak to set g get LAMMPS's rule of thumb. Charges that are yet to come
  // are taken to be like those of a dense liquid.
  const double by_thumb = 1.35 - 0.15 * std::log(accuracy);
  if (full_error_ > 0.0 && by_thumb > 0.0) return by_thumb / cutoff_;
  return std::sqrt(std::max(1.0, std::log(unit / accuracy))) / cutoff_;
}

double EwaldParameter::force_error(double g, double table_error) const {
  return full_error_ * std::hypot(std::exp(-g * g * cutoff_ * cutoff_), table_error);
}

}  // namespace LAMMPS_NS::Periodize_NS
