// compute group/group with kspace yes.
#include <array>
#include <vector>

#include "atom.h"
#include "modify.h"
#include "style/state.h"

namespace LAMMPS_NS {

using namespace Periodize_NS;

// The compute subtracts Ewald's self energy of the atoms in both groups, which this sum never had
// and so must add. It works that out when it is initialised, and the charges may change later.
void Periodize::record_group_charges() {
  auto& sums = state_->squared_charges_by_mask;
  sums.clear();
  if (modify->get_compute_by_style("^group/group").empty()) return;
  sync_to_host(Mask::charges | Mask::groups);
  for (int i = 0; i < atom->nlocal; ++i) sums[atom->mask[i]] += atom->q[i] * atom->q[i];
}

// The sum is linear in the charges, so reversing those of group B changes the field by twice B's.
// Unlike zeroing the others, that leaves the solver the same atoms, and so the same parameters.
void Periodize::compute_group_group(int group_a, int group_b, int overlap_only) {
  prepare();
  sync_to_host(Mask::positions | Mask::charges | Mask::groups | Mask::types);
  const unsigned both = static_cast<unsigned>(group_a) | static_cast<unsigned>(group_b);
  const unsigned targets = overlap_only != 0 ? both : group_a;
  const unsigned sources = overlap_only != 0 ? both : group_b;
  const auto within = [&](std::size_t i, unsigned bits) {
    return (static_cast<unsigned>(atom->mask[i]) & bits) == bits;
  };
  const std::size_t count = atom->nlocal;

  int has_targets = 0;
  for (std::size_t i = 0; i < count; ++i) {
    if (within(i, targets) && atom->q[i] != 0.0) has_targets = 1;
  }
  MPI_Allreduce(MPI_IN_PLACE, &has_targets, 1, MPI_INT, MPI_MAX, world);

  std::array<double, 4> here{};  // the force, then half the energy
  periodize::Atoms atoms = host_atoms();
  std::vector<double> charges(atom->q, atom->q + count + atoms.ghosts);
  atoms.charges = charges.data();
  std::vector<double> potentials(count + 1);
  const auto add_field = [&](double factor) {
    std::vector<double> forces(3 * count + 1, 0.0);
    periodize::Request request;
    request.scale = qqrd2e * scale;
    request.forces = forces.data();
    request.potentials = potentials.data();
    request.full_precision = state_->arguments.options.precision == periodize::Precision::automatic;
    evaluate(atoms, request, false);
    for (std::size_t i = 0; i < count; ++i) {
      if (!within(i, targets)) continue;
      const double sign = charges[i] == atom->q[i] ? 1.0 : -1.0;
      for (int a = 0; a < 3; ++a) here[a] += factor * sign * forces[3 * i + a];
      here[3] += factor * 0.5 * atom->q[i] * potentials[i];
    }
  };
  if (has_targets != 0) {
    add_field(0.5);
    for (std::size_t i = 0; i < charges.size(); ++i) {
      if (within(i, sources)) charges[i] = -charges[i];
    }
    add_field(-0.5);
  }

  constexpr double root_of_pi = 1.77245385090551602729;
  for (const auto& [mask, squares] : state_->squared_charges_by_mask) {
    if ((mask & both) == both) here[3] += qqrd2e * g_ewald * squares / root_of_pi;
  }

  std::array<double, 4> all{};
  MPI_Allreduce(here.data(), all.data(), 4, MPI_DOUBLE, MPI_SUM, world);
  for (int a = 0; a < 3; ++a) f2group[a] = all[a];
  e2group = all[3];
}

}  // namespace LAMMPS_NS
