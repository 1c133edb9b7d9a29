#include "electrode/group_potential.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "atom.h"
#include "common/solver_calls.h"
#include "force.h"

namespace LAMMPS_NS::Periodize_NS {

void GroupPotential::collect(const Task& task) {
  atoms_.clear();
  positions_.clear();
  charges_.clear();
  for (int i = 0; i < atom->nlocal; ++i) {
    const bool source = ((atom->mask[i] & task.sources) != 0) != task.complement;
    const double charge = source ? atom->q[i] : 0.0;
    if (charge == 0.0 && (atom->mask[i] & task.sensors) == 0) continue;
    atoms_.push_back(i);
    positions_.insert(positions_.end(), task.positions + 3 * i, task.positions + 3 * i + 3);
    charges_.push_back(charge);
  }
  // A rank without atoms must ask for the same results as the others.
  potentials_.resize(atoms_.size() + 1);
}

// The solver bounds the force on the sources, so it would be careless with the field of weak ones.
// And the conjugate gradients need the same linear map for electrode charges of any size.
double GroupPotential::normalise_charges(bool electrolyte) {
  std::array<double, 2> sums{};  // of the squares, and the count
  for (const double charge : charges_) {
    sums[0] += charge * charge;
    sums[1] += charge != 0.0 ? 1.0 : 0.0;
  }
  MPI_Allreduce(MPI_IN_PLACE, sums.data(), 2, MPI_DOUBLE, MPI_SUM, world);
  if (!(sums[0] > 0.0)) return 1.0;
  constexpr double usual_charge = 0.5;
  const double size = std::sqrt(sums[0] / sums[1]) / (usual_charge * force->qelectron);
  const double factor = electrolyte ? std::min(size, 1.0) : size;
  for (double& charge : charges_) charge /= factor;
  return factor;
}

bool GroupPotential::sensors_are_probes(const Task& task) const {
  int all = 1;
  for (std::size_t k = 0; k < atoms_.size(); ++k) {
    if (charges_[k] != 0.0 && (atom->mask[atoms_[k]] & task.sensors) != 0) all = 0;
  }
  MPI_Allreduce(MPI_IN_PLACE, &all, 1, MPI_INT, MPI_MIN, world);
  return all != 0;
}

void GroupPotential::add(const Task& task, double* potentials) {
  collect(task);
  periodize::Request request;
  request.scale = normalise_charges(task.complement);
  request.potentials = potentials_.data();
  request.probe_uncharged = true;
  request.only_probes = sensors_are_probes(task);
  request.full_precision = task.full_precision;
  periodize::Atoms atoms;
  atoms.count = static_cast<int>(atoms_.size());
  atoms.positions = positions_.data();
  atoms.charges = charges_.data();
  guarded(error, [&] {
    periodize::Solver& solver = solver_.in(cell_of(*domain));
    if (task.review) solver.review(atoms);
    solver.evaluate(atoms, request);
  });
  for (std::size_t k = 0; k < atoms_.size(); ++k) {
    if ((atom->mask[atoms_[k]] & task.sensors) != 0) potentials[atoms_[k]] += potentials_[k];
  }
}

double GroupPotential::bytes_in_use() const {
  return static_cast<double>(solver_.report().bytes_in_use);
}

}  // namespace LAMMPS_NS::Periodize_NS
