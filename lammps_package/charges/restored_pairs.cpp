#include "charges/restored_pairs.h"

#include <algorithm>
#include <cmath>

#include "atom.h"
#include "charges/half_pair_sum.h"
#include "domain.h"
#include "force.h"
#include "neighbor.h"
#include "neighbor/excluded_pairs.h"
#include "neighbor/neighbor_bins.h"

namespace LAMMPS_NS::Periodize_NS {
namespace {

/// (weight - erf(g r)) / r. A shell may lie on its core, and their weight is then 0.
UnitPair real_space_term(double g, double weight, double square) {
  constexpr double two_over_root_pi = 1.1283791670955126;
  const double x2 = g * g * square;
  UnitPair term;
  if (x2 < 1e-5) {
    term = {-two_over_root_pi * g * (1 - x2 / 3),
            -two_over_root_pi * g * g * g * (2.0 / 3 - 0.4 * x2)};
  } else {
    term.energy = -std::erf(std::sqrt(x2)) / std::sqrt(square);
    term.force_over_distance = (term.energy + two_over_root_pi * g * std::exp(-x2)) / square;
  }
  if (weight == 0.0) return term;
  const double bare = weight / std::sqrt(square);
  return {term.energy + bare, term.force_over_distance + bare / square};
}

}  // namespace

void RestoredPairs::configure(double g_ewald, double cutoff) {
  g_ewald_ = g_ewald;
  cutoff_ = cutoff;
}

double RestoredPairs::special_weight(int i, int j) const {
  if (atom->molecular != Atom::MOLECULAR) return 1.0;
  const int* const ends = atom->nspecial[i];
  const tagint* const ids = atom->special[i];
  const auto k = std::find(ids, ids + ends[2], atom->tag[j]) - ids;
  const periodize::Vector d = difference(atom->x[i], atom->x[j]);
  if (k == ends[2] || domain->minimum_image_check(d[0], d[1], d[2]) != 0) return 1.0;
  return force->special_coul[k < ends[0] ? 1 : (k < ends[1] ? 2 : 3)];
}

void RestoredPairs::rebuild() {
  std::vector<NeighborBins::Member> members;
  int owned = 0;
  for (int i = 0; i < atom->nlocal + atom->nghost; ++i) {
    if (!ExcludedPairs(*neighbor, *atom, i).any()) continue;
    members.push_back({{atom->x[i][0], atom->x[i][1], atom->x[i][2]}, i, atom->type[i]});
    owned += i < atom->nlocal ? 1 : 0;
  }
  NeighborBins bins;
  bins.fill(members, owned, cutoff_ + neighbor->skin);

  owners_.clear();
  partners_.clear();
  weights_.clear();
  const auto list = [&](int owner, int partner) {
    owners_.push_back(owner);
    partners_.push_back(partner);
    weights_.push_back(special_weight(owner, partner));
  };
  for (int place = 0; place < owned; ++place) {
    const int i = bins.member(place).atom;
    const ExcludedPairs excluded(*neighbor, *atom, i);
    const int count = bins.find_contacts(place);
    for (int k = 0; k < count; ++k) {
      const int j = bins.contacts()[k].member->atom;
      if (!excluded.has(j)) continue;
      list(i, j);
      if (j < atom->nlocal) list(j, i);
    }
  }
}

void RestoredPairs::add(const periodize::Atoms& atoms, const periodize::Request& request,
                        bool sum_totals, periodize::Totals& totals) const {
  HalfPairSum sum(atoms, request);
  for (std::size_t k = 0; k < owners_.size(); ++k) {
    if (atoms.charges[partners_[k]] == 0.0 || atoms.charges[owners_[k]] == 0.0) continue;
    sum.add(owners_[k], partners_[k], request.scale, [&](double square) {
      return square < cutoff_ * cutoff_ ? real_space_term(g_ewald_, weights_[k], square)
                                        : UnitPair{};
    });
  }
  if (sum_totals) sum.add_over_ranks(world, totals);
}

}  // namespace LAMMPS_NS::Periodize_NS
