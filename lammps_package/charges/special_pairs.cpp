#include "charges/special_pairs.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "atom.h"
#include "charges/half_pair_sum.h"
#include "comm.h"
#include "common/atom_map.h"
#include "common/text.h"
#include "domain.h"
#include "error.h"
#include "force.h"
#include "neighbor.h"
#include "pair/coulomb_parts.h"

namespace LAMMPS_NS::Periodize_NS {
namespace {

/// No lattice vector is shorter than this, as LAMMPS's cells are triangular matrices.
double shortest_period(const Domain& domain) {
  double shortest = HUGE_VAL;
  for (int axis = 0; axis < 3; ++axis) {
    if (domain.periodicity[axis] != 0) shortest = std::min(shortest, domain.prd[axis]);
  }
  return shortest;
}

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

bool SpecialPairs::may_be_long(LAMMPS* lmp, double coulomb_cutoff) {
  return lmp->domain->triclinic != 0 && shortest_period(*lmp->domain) < 2.0 * coulomb_cutoff;
}

void SpecialPairs::rebuild(Images images) {
  const int count = atom->nlocal;
  ids_.assign(atom->tag, atom->tag + count + atom->nghost);
  first_.resize(count + 1);
  partner_.clear();
  weight_.clear();
  long_pairs_.clear();
  // Until the next rebuild, a pair may grow by the skin.
  const double half_period = std::max(0.0, 0.5 * shortest_period(*domain) - neighbor->skin);
  short_square_ = half_period * half_period;

  std::vector<tagint> missing;
  for (int i = 0; i < count; ++i) {
    first_[i] = static_cast<int>(partner_.size());
    const int* const ends = atom->nspecial[i];
    const tagint* const ids = atom->special[i];
    for (int k = 0; k < ends[2]; ++k) {
      const double weight = force->special_coul[k < ends[0] ? 1 : (k < ends[1] ? 2 : 3)];
      // A molecule file may list a neighbor twice, and LAMMPS then goes by the first entry.
      if (weight == 1.0 || std::find(ids, ids + k, ids[k]) != ids + k) continue;
      const int j = index_of(*atom, ids[k]);
      if (j < 0) {
        if (atom->q[i] != 0.0 && deleted_.count(ids[k]) == 0) missing.push_back(ids[k]);
      } else if (j != i && (images != Images::as_lammps || !add_if_long(i, j, weight))) {
        partner_.push_back(images == Images::closest ? domain->closest_image(i, j) : j);
        weight_.push_back(weight);
      }
    }
  }
  first_[count] = static_cast<int>(partner_.size());
  ++revision_;
  check_missing(std::move(missing));
}

// LAMMPS scales the image that is within half a box length along each axis when it builds its
// lists. For a long pair in a small cell, that need not be the nearest, which the solver scales.
bool SpecialPairs::add_if_long(int i, int first_image, double weight) {
  const double* const from = atom->x[i];
  const double ghost_reach = std::max(comm->cutghostuser, neighbor->cutneighmax);
  const std::size_t before = long_pairs_.size();
  for (int j = first_image; j >= 0; j = atom->sametag[j]) {
    const periodize::Vector d = difference(from, atom->x[j]);
    if (square_of(d) < short_square_) {
      long_pairs_.resize(before);
      return false;
    }
    if (square_of(d) < ghost_reach * ghost_reach &&
        domain->minimum_image_check(d[0], d[1], d[2]) == 0) {
      long_pairs_.push_back({i, j, weight});
    }
  }
  return long_pairs_.size() > before;
}

// LAMMPS leaves deleted atoms in the special lists. Any other atom must be within reach.
void SpecialPairs::check_missing(std::vector<tagint> missing) {
  auto count = static_cast<int>(missing.size());
  std::array<int, 2> totals{count, long_pairs_.empty() ? 0 : 1};
  MPI_Allreduce(MPI_IN_PLACE, totals.data(), 2, MPI_INT, MPI_SUM, world);
  any_long_pairs_ = totals[1] != 0;
  const int total = totals[0];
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

void SpecialPairs::scale_long_pairs(const periodize::Atoms& atoms,
                                    const periodize::Request& request, bool sum_totals,
                                    periodize::Totals& totals) const {
  if (!any_long_pairs_) return;
  HalfPairSum sum(atoms, request);
  for (const LongPair& pair : long_pairs_) {
    sum.add(pair.atom, pair.image, request.scale * (pair.weight - 1.0), [](double square) {
      const double energy = 1.0 / std::sqrt(square);
      return UnitPair{energy, energy / square};
    });
  }
  if (sum_totals) sum.add_over_ranks(world, totals);
}

void SpecialPairs::give_back(const std::vector<CoulombPart>& parts, const periodize::Atoms& atoms,
                             const periodize::Request& request, bool sum_totals,
                             periodize::Totals& totals) const {
  HalfPairSum sum(atoms, request);
  for (int i = 0; i + 1 < static_cast<int>(first_.size()); ++i) {
    for (int k = first_[i]; k < first_[i + 1]; ++k) {
      const int j = partner_[k];
      // The pair style knows nothing of the kspace scale, so neither does this term.
      sum.add(i, j, force->qqrd2e * (1.0 - weight_[k]), [&](double square) {
        return subtracted_by(parts, atom->type[i], atom->type[j], square);
      });
    }
  }
  if (sum_totals) sum.add_over_ranks(world, totals);
}

}  // namespace LAMMPS_NS::Periodize_NS
