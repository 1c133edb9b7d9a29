#include "neighbor/neighbor_cutoffs.h"

#include <algorithm>
#include <vector>

#include "atom.h"
#include "comm.h"
#include "common/hooks.h"
#include "common/text.h"
#include "compute.h"
#include "fix.h"
#include "force.h"
#include "modify.h"
#include "neighbor.h"
#include "pair.h"
#include "update.h"

namespace LAMMPS_NS::Periodize_NS {
namespace {

// Any other compute or fix might read the pair style's neighbor lists out to the Coulomb cutoff,
// or change its coefficients.
constexpr const char* styles_without_neighbors =
    " MINIMIZE NULL OMP STORE/ATOM STORE/GLOBAL accelerate/cos addforce angle/local angmom/chunk"
    " ave/atom ave/chunk ave/correlate ave/histo ave/time aveforce balance bond/local box/relax"
    " centroid/stress/atom chunk/atom cmap com com/chunk deform dihedral/local dipole"
    " dipole/chunk dipole/tip4p displace/atom drude drude/transform/direct"
    " drude/transform/inverse dt/reset efield ehex gravity gyration gyration/chunk halt heat"
    " heat/flux ke ke/atom langevin langevin/drude momentum move msd msd/chunk nph npt nve"
    " nve/limit nvt pe pe/atom press/berendsen press/langevin pressure print property/atom"
    " property/chunk rattle recenter reduce reduce/region restrain rigid rigid/nph"
    " rigid/nph/small rigid/npt rigid/npt/small rigid/nve rigid/nve/small rigid/nvt"
    " rigid/nvt/small rigid/small setforce shake spring spring/self store/force store/state"
    " stress/atom temp temp/berendsen temp/chunk temp/com temp/cs temp/csld temp/csvr"
    " temp/deform temp/drude temp/partial temp/profile temp/region temp/rescale tgnpt/drude"
    " tgnvt/drude vacf vector viscosity/cos viscous wall/harmonic wall/lj1043 wall/lj126"
    " wall/lj93 wall/morse wall/reflect wall/region ";

template <class Style>
bool none_needs_neighbors(const std::vector<Style*>& styles) {
  return std::all_of(styles.begin(), styles.end(), [](const Style* each) {
    const std::string name = plain_name(each->style);
    return name == hook_style || listed(name, styles_without_neighbors);
  });
}

// Apart from Coulomb, all that these do to a pair of types is proportional to its epsilon.
constexpr const char* styles_scaled_by_epsilon =
    " lj/class2 lj/class2/coul/long lj/cut lj/cut/coul/long lj/cut/tip4p/long lj/expand"
    " lj/expand/coul/long ";

template <class Visit>
void for_type_pairs(int types, Visit visit) {
  for (int i = 1; i <= types; ++i) {
    for (int j = i; j <= types; ++j) visit(i, j);
  }
}

}  // namespace

bool NeighborCutoffs::fit(double coulomb_cutoff) {
  if (!lists_may_shrink()) {
    restore_list_cutoffs();
    return false;
  }
  drop_idle_type_pairs();
  keep_ghost_cutoff(std::max(coulomb_cutoff, force->pair->cutforce));
  return true;
}

// Outside a run, the caller may be a command such as delete_atoms that searches the lists.
bool NeighborCutoffs::lists_may_shrink() const {
  const bool one_cutoff = comm->mode == Comm::SINGLE && neighbor->style <= Neighbor::BIN;
  return update->whichflag != 0 && force->pair->cutforce > 0.0 && one_cutoff &&
         none_needs_neighbors(modify->get_compute_list()) &&
         none_needs_neighbors(modify->get_fix_list());
}

void NeighborCutoffs::restore_list_cutoffs() {
  Pair& pair = *force->pair;
  for_type_pairs(atom->ntypes, [&](int i, int j) {
    const double cutoff = pair.init_one(i, j);
    pair.cutsq[i][j] = pair.cutsq[j][i] = cutoff * cutoff;
    pair.cutforce = std::max(pair.cutforce, cutoff);
  });
}

// In most models of water this leaves one pair in nine, that of two oxygens.
void NeighborCutoffs::drop_idle_type_pairs() {
  Pair& pair = *force->pair;
  if (!listed(plain_name(force->pair_style), styles_scaled_by_epsilon)) return;
  int dimensions = 0;
  auto* const* epsilon = static_cast<double**>(pair.extract("epsilon", dimensions));
  if (epsilon == nullptr || dimensions != 2) return;

  // LAMMPS cannot bin atoms if no cutoff is left.
  bool any_left = false;
  for_type_pairs(atom->ntypes, [&](int i, int j) {
    any_left = any_left || (epsilon[i][j] != 0.0 && pair.cutsq[i][j] > 0.0);
  });
  for_type_pairs(atom->ntypes, [&](int i, int j) {
    if (any_left && epsilon[i][j] == 0.0) pair.cutsq[i][j] = pair.cutsq[j][i] = 0.0;
  });
}

// Bonds, constraints and special pairs may rely on ghosts out to the script's cutoffs.
void NeighborCutoffs::keep_ghost_cutoff(double reach) {
  double longest_square = 0.0;
  for_type_pairs(atom->ntypes, [&](int i, int j) {
    longest_square = std::max(longest_square, force->pair->cutsq[i][j]);
  });
  const double needed = reach + neighbor->skin;
  if (reach * reach <= longest_square || needed <= comm->cutghostuser) return;
  ghost_cutoff_ = Change{comm->cutghostuser, needed};
  comm->cutghostuser = needed;
}

void NeighborCutoffs::restore_ghost_cutoff() {
  if (ghost_cutoff_ && comm->cutghostuser == ghost_cutoff_->after) {
    comm->cutghostuser = ghost_cutoff_->before;
  }
  ghost_cutoff_.reset();
}

}  // namespace LAMMPS_NS::Periodize_NS
