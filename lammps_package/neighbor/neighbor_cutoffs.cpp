#include "neighbor/neighbor_cutoffs.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <string>

#include "atom.h"
#include "comm.h"
#include "common/text.h"
#include "domain.h"
#include "force.h"
#include "neighbor.h"
#include "pair.h"

namespace LAMMPS_NS::Periodize_NS {
namespace {

// Whether a pair style exerts nothing between two types. The styles that are asked are analytic in
// a few pieces, so what vanishes at all these distances vanishes everywhere.
bool is_idle(Pair& pair, const std::string& style, int i, int j) {
  if (pair.single_enable == 0) {
    int dimensions = 0;
    auto* const* epsilon = static_cast<double**>(pair.extract("epsilon", dimensions));
    return plain_name(style) == "lj/cut/tip4p/long" && epsilon != nullptr && dimensions == 2 &&
           epsilon[i][j] == 0.0;
  }
  constexpr int probes = 24;
  for (int probe = 0; probe < probes; ++probe) {
    const double square = 0.99 * pair.cutsq[i][j] * std::pow(0.6, probe);
    double force = 0.0;
    if (pair.single(0, 0, i, j, square, 1.0, 1.0, force) != 0.0 || force != 0.0) return false;
  }
  return true;
}

template <class Visit>
void for_type_pairs(int types, Visit visit) {
  for (int i = 1; i <= types; ++i) {
    for (int j = i; j <= types; ++j) visit(i, j);
  }
}

}  // namespace

// In most models of water this leaves one pair in nine, that of two oxygens.
CutoffSquares NeighborCutoffs::squares_in_use(bool may_ask) const {
  Pair& pair = *force->pair;
  CutoffSquares all(atom->ntypes + 1, std::vector<double>(atom->ntypes + 1, 0.0));
  CutoffSquares in_use = all;
  bool any_in_use = false;
  for_type_pairs(atom->ntypes, [&](int i, int j) {
    all[i][j] = all[j][i] = pair.cutsq[i][j];
    if (all[i][j] == 0.0 || (may_ask && is_idle(pair, force->pair_style, i, j))) return;
    in_use[i][j] = in_use[j][i] = all[i][j];
    any_in_use = true;
  });
  // LAMMPS can neither bin atoms nor balance them by their neighbors if no cutoff is left.
  return any_in_use ? in_use : all;
}

bool NeighborCutoffs::fit(const CutoffSquares& in_use, double coulomb_cutoff, bool whole) {
  const bool one_cutoff = comm->mode == Comm::SINGLE && neighbor->style <= Neighbor::BIN;
  if (whole || !one_cutoff) {
    restore_list_cutoffs();
    return false;
  }
  const double script_reach = std::max(coulomb_cutoff, force->pair->cutforce);
  for_type_pairs(atom->ntypes, [&](int i, int j) {
    force->pair->cutsq[i][j] = force->pair->cutsq[j][i] = in_use[i][j];
  });
  // Without a list, ghosts can be found only by their IDs, as bonds and rigid bodies do.
  const bool ghosts_by_id = atom->map_style != Atom::MAP_NONE;
  limit_bins(coulomb_cutoff, ghosts_by_id ? script_reach : 0.0);
  if (ghosts_by_id) keep_ghost_cutoff(script_reach);
  return true;
}

void NeighborCutoffs::restore_list_cutoffs() {
  Pair& pair = *force->pair;
  for_type_pairs(atom->ntypes, [&](int i, int j) {
    const double cutoff = pair.init_one(i, j);
    pair.cutsq[i][j] = pair.cutsq[j][i] = cutoff * cutoff;
    pair.cutforce = std::max(pair.cutforce, cutoff);
  });
}

double NeighborCutoffs::longest_square() const {
  double longest = 0.0;
  for_type_pairs(atom->ntypes,
                 [&](int i, int j) { longest = std::max(longest, force->pair->cutsq[i][j]); });
  return longest;
}

// LAMMPS fills the box and its ghost layer with bins of half the longest cutoff, however few the
// atoms are. In a dilute system, a longer list for one pair of types is far cheaper than those.
void NeighborCutoffs::limit_bins(double coulomb_cutoff, double ghost_reach) {
  const double most_bins = 1e5 + 32.0 * static_cast<double>(atom->natoms);
  double volume = 1.0;
  for (int axis = 0; axis < 3; ++axis) volume *= domain->prd[axis] + 2.0 * ghost_reach;
  const double reach =
      std::min(coulomb_cutoff, 2.0 * std::cbrt(volume / most_bins) - neighbor->skin);
  const double longest = longest_square();
  if (reach <= std::sqrt(longest)) return;

  // A style with a Coulomb term tests the cutoffs of its other terms itself.
  Pair& pair = *force->pair;
  for_type_pairs(atom->ntypes, [&](int i, int j) {
    if (pair.cutsq[i][j] == longest) pair.cutsq[i][j] = pair.cutsq[j][i] = reach * reach;
  });
  pair.cutforce = std::max(pair.cutforce, reach);
}

void NeighborCutoffs::keep_ghost_cutoff(double reach) {
  if (reach * reach <= longest_square() || reach + neighbor->skin <= comm->cutghostuser) return;
  // The odd last digit tells this value from an equal one that the script may set later.
  const double marked =
      std::nextafter(reach + neighbor->skin, std::numeric_limits<double>::infinity());
  ghost_cutoff_ = Change{comm->cutghostuser, marked};
  comm->cutghostuser = marked;
}

void NeighborCutoffs::restore_ghost_cutoff() {
  if (ghost_cutoff_ && comm->cutghostuser == ghost_cutoff_->after) {
    comm->cutghostuser = ghost_cutoff_->before;
  }
  ghost_cutoff_.reset();
}

}  // namespace LAMMPS_NS::Periodize_NS
