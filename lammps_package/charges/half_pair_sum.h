#ifndef LMP_PERIODIZE_HALF_PAIR_SUM_H
#define LMP_PERIODIZE_HALF_PAIR_SUM_H

#include <mpi.h>

#include <array>
#include <cstddef>

#include "periodize/solver.hpp"

namespace LAMMPS_NS::Periodize_NS {

/// The energy of a pair of unit charges, and its force divided by the distance.
struct UnitPair {
  double energy = 0.0;
  double force_over_distance = 0.0;
};

inline periodize::Vector difference(const double* x, const double* y) {
  return {x[0] - y[0], x[1] - y[1], x[2] - y[2]};
}

inline double square_of(const periodize::Vector& d) {
  return d[0] * d[0] + d[1] * d[1] + d[2] * d[2];
}

/// Adds pair terms to the solver's results, on the host. Each atom of a pair adds its own half.
class HalfPairSum {
 public:
  HalfPairSum(const periodize::Atoms& atoms, const periodize::Request& request)
      : atoms_(atoms), request_(request) {}

  /// `unit_pair` maps a squared distance to a UnitPair.
  template <class Kernel>
  void add(std::size_t i, std::size_t j, double factor, Kernel unit_pair) {
    constexpr std::array<std::array<int, 2>, 6> axes{
        {{0, 0}, {1, 1}, {2, 2}, {0, 1}, {0, 2}, {1, 2}}};
    const periodize::Vector d = difference(atoms_.positions + 3 * i, atoms_.positions + 3 * j);
    const UnitPair unit = unit_pair(square_of(d));
    const double source = factor * atoms_.charges[j];
    const double push = atoms_.charges[i] * source * unit.force_over_distance;
    for (int a = 0; a < 3; ++a) request_.forces[3 * i + a] += push * d[a];
    if (request_.potentials != nullptr) request_.potentials[i] += source * unit.energy;
    sums_[6] += 0.5 * atoms_.charges[i] * source * unit.energy;
    for (int c = 0; c < 6; ++c) {
      const double share = 0.5 * push * d[axes[c][0]] * d[axes[c][1]];
      sums_[c] += share;
      if (request_.atom_virials != nullptr) request_.atom_virials[6 * i + c] += share;
    }
  }

  void add_over_ranks(MPI_Comm world, periodize::Totals& totals) {
    MPI_Allreduce(MPI_IN_PLACE, sums_.data(), 7, MPI_DOUBLE, MPI_SUM, world);
    for (int c = 0; c < 6; ++c) totals.virial[c] += sums_[c];
    totals.energy += sums_[6];
  }

 private:
  const periodize::Atoms& atoms_;
  const periodize::Request& request_;
  std::array<double, 7> sums_{};  ///< the virial, then the energy
};

}  // namespace LAMMPS_NS::Periodize_NS

#endif
