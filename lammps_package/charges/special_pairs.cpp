#include "charges/special_pairs.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "atom.h"
#include "comm.h"
#include "common/atom_map.h"
#include "common/text.h"
#include "domain.h"
#include "error.h"
#include "force.h"
#include "pair/pair_link.h"
#include "update.h"

namespace LAMMPS_NS::Periodize_NS {
namespace {

/// The energy of a pair of unit charges, and its force divided by the distance.
struct UnitPair {
  double energy = 0.0;
  double force_over_distance = 0.0;
};

// The large terms cancel only if each constant is the one that the softened styles use.
UnitPair subtracted_by(const CoulombPart& part, double distance_squared) {
  constexpr double floor_of_square = 1e-20;
  const double softening = part.rule.softening;
  const double square = distance_squared + (softening > 0.0 ? floor_of_square : 0.0);
  if (square >= part.script_cutoff * part.script_cutoff) return {};
  const double energy = 1.0 / (std::sqrt(square) + softening);
  return {energy, energy / (square + softening * softening)};
}

UnitPair subtracted_by(const std::vector<CoulombPart>& parts, int type, int other_type,
                       double distance_squared) {
  for (const CoulombPart& part : parts) {
    if (part.covers(type, other_type)) return subtracted_by(part, distance_squared);
  }
  return {};
}

}  // namespace

bool SpecialPairs::present(LAMMPS* lmp) {
  const double* weights = lmp->force->special_coul;
  return lmp->atom->molecular != Atom::ATOMIC &&
         std::any_of(weights + 1, weights + 4, [](double weight) { return weight != 1.0; });
}

std::string SpecialPairs::obstacle(LAMMPS* lmp) {
  if (!present(lmp)) return "";
  if (lmp->atom->molecular == Atom::TEMPLATE) return "atom style template hides the bonds";
  if (starts_with(lmp->update->integrate_style, "verlet/split")) {
    return "verlet/split keeps the bonds from the kspace partition";
  }
  return "";
}

void SpecialPairs::rebuild(bool closest_images) {
  const int count = atom->nlocal;
  ids_.assign(atom->tag, atom->tag + count + atom->nghost);
  first_.resize(count + 1);
  partner_.clear();
  weight_.clear();
  std::vector<tagint> missing;
  for (int i = 0; i < count; ++i) {
    first_[i] = static_cast<int>(partner_.size());
    const int* ends = atom->nspecial[i];
    for (int bonds = 1; bonds <= 3; ++bonds) {
      const double weight = force->special_coul[bonds];
      if (weight == 1.0) continue;
      for (int k = bonds == 1 ? 0 : ends[bonds - 2]; k < ends[bonds - 1]; ++k) {
        const tagint id = atom->special[i][k];
        const int j = index_of(*atom, id);
        if (j >= 0) {
          partner_.push_back(closest_images ? domain->closest_image(i, j) : j);
          weight_.push_back(weight);
        } else if (atom->q[i] != 0.0 && deleted_.count(id) == 0) {
          missing.push_back(id);
        }
      }
    }
  }
  first_[count] = static_cast<int>(partner_.size());
  ++revision_;
  check_deleted(std::move(missing));
}

// LAMMPS leaves deleted atoms in the special lists. Any other atom must be within reach.
void SpecialPairs::check_deleted(std::vector<tagint> missing) {
  auto count = static_cast<int>(missing.size());
  int total = 0;
  MPI_Allreduce(&count, &total, 1, MPI_INT, MPI_SUM, world);
  if (total == 0) return;

  std::vector<int> counts(comm->nprocs);
  std::vector<int> starts(comm->nprocs);
  std::vector<tagint> all(total);
  MPI_Allgather(&count, 1, MPI_INT, counts.data(), 1, MPI_INT, world);
  std::exclusive_scan(counts.begin(), counts.end(), starts.begin(), 0);
  MPI_Allgatherv(missing.data(), count, MPI_LMP_TAGINT, all.data(), counts.data(), starts.data(),
                 MPI_LMP_TAGINT, world);
  const auto here =
      std::find_if(all.begin(), all.end(), [&](tagint id) { return index_of(*atom, id) >= 0; });
  tagint stranded = here == all.end() ? 0 : *here;
  MPI_Allreduce(MPI_IN_PLACE, &stranded, 1, MPI_LMP_TAGINT, MPI_MAX, world);
  if (stranded != 0) {
    error->all(FLERR, text("Kspace style periodize cannot find a special neighbor of atom ",
                           stranded, ". Lengthen the ghost cutoff with comm_modify cutoff"));
  }
  deleted_.insert(all.begin(), all.end());
}

periodize::Exclusions SpecialPairs::exclusions() const {
  return {first_.data(), partner_.data(), weight_.data(), ids_.data(), revision_};
}

void SpecialPairs::give_back(const std::vector<CoulombPart>& parts, const periodize::Atoms& atoms,
                             const periodize::Request& request, bool sum_totals,
                             periodize::Totals& totals) const {
  constexpr std::array<std::array<int, 2>, 6> axes{
      {{0, 0}, {1, 1}, {2, 2}, {0, 1}, {0, 2}, {1, 2}}};
  std::array<double, 7> sums{};  // the virial, then the energy
  for (std::size_t i = 0; i + 1 < first_.size(); ++i) {
    for (int k = first_[i]; k < first_[i + 1]; ++k) {
      const std::size_t j = partner_[k];
      periodize::Vector d{};
      for (int a = 0; a < 3; ++a) d[a] = atoms.positions[3 * i + a] - atoms.positions[3 * j + a];
      const UnitPair unit = subtracted_by(parts, atom->type[i], atom->type[j],
                                          d[0] * d[0] + d[1] * d[1] + d[2] * d[2]);
      // The pair style knows nothing of the kspace scale, so neither does this term.
      const double source = force->qqrd2e * (1.0 - weight_[k]) * atoms.charges[j];
      const double push = atoms.charges[i] * source * unit.force_over_distance;
      for (int a = 0; a < 3; ++a) request.forces[3 * i + a] += push * d[a];
      if (request.potentials != nullptr) request.potentials[i] += source * unit.energy;
      sums[6] += 0.5 * atoms.charges[i] * source * unit.energy;
      for (int c = 0; c < 6; ++c) {
        const double share = 0.5 * push * d[axes[c][0]] * d[axes[c][1]];
        sums[c] += share;
        if (request.atom_virials != nullptr) request.atom_virials[6 * i + c] += share;
      }
    }
  }
  if (!sum_totals) return;
  std::array<double, 7> all{};
  MPI_Allreduce(sums.data(), all.data(), 7, MPI_DOUBLE, MPI_SUM, world);
  for (int c = 0; c < 6; ++c) totals.virial[c] += all[c];
  totals.energy += all[6];
}

}  // namespace LAMMPS_NS::Periodize_NS
