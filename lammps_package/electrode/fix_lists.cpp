#include "electrode/fix_lists.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "atom.h"
#include "common/text.h"
#include "error.h"
#include "fix.h"
#include "force.h"
#include "kspace.h"
#include "modify.h"
#include "neigh_list.h"
#include "neighbor.h"
#include "pair.h"
#include "update.h"

namespace LAMMPS_NS::Periodize_NS {
namespace {

/// Beyond this the fix takes erfc to be 0.
constexpr double end_of_erfc = 5.8;

}  // namespace

std::vector<int> FixLists::electrode_types() const {
  std::vector<int> present(atom->ntypes + 1, 0);
  for (int i = 0; i < atom->nlocal; ++i) {
    if ((atom->mask[i] & fix_->groupbit) != 0) present[atom->type[i]] = 1;
  }
  MPI_Allreduce(MPI_IN_PLACE, present.data(), atom->ntypes + 1, MPI_INT, MPI_MAX, world);
  return present;
}

// The fix takes the cutoffs of its energy from the pair style, and those of its potentials from the
// first sub-style with "coul" in its name, which has none for the types that it does not cover.
void FixLists::keep_cutoffs() {
  const std::vector<Fix*> fixes = modify->get_fix_by_style("^electrode/");
  Pair* const coulomb = force->pair == nullptr ? nullptr : force->pair_match("coul", 0, 1);
  fix_ = fixes.empty() || coulomb == nullptr ? nullptr : fixes.front();
  if (fix_ == nullptr) return;

  // Two Gaussians together are wider than one.
  const double eta = watch_.eta(*fix_).value_or(0.0) / std::sqrt(2.0);
  reach_ = eta > 0.0 ? end_of_erfc / std::min(eta, force->kspace->g_ewald)
                     : std::numeric_limits<double>::infinity();

  Pair& pair = *force->pair;
  const std::vector<int> in_electrode = electrode_types();
  if (update->whichflag != 0 && std::count(in_electrode.begin(), in_electrode.end(), 1) == 0) {
    error->all(FLERR, text("Kspace style periodize finds no atoms in the groups of fix ", fix_->id,
                           ". Define the electrodes before the fix"));
  }
  constexpr double not_covered = -1.0;
  for (int i = 1; i <= atom->ntypes; ++i) {
    for (int j = i; j <= atom->ntypes; ++j) {
      if (in_electrode[i] == 0 && in_electrode[j] == 0) continue;
      const double before = pair.cutsq[i][j];
      coulomb->cutsq[i][j] = not_covered;
      const double cutoff = std::min(reach_, pair.init_one(i, j));
      pair.cutsq[i][j] = pair.cutsq[j][i] = std::max(before, cutoff * cutoff);
      pair.cutforce = std::max(pair.cutforce, cutoff);
      if (coulomb->cutsq[i][j] == not_covered) {
        coulomb->cutsq[i][j] = coulomb->cutsq[j][i] = pair.cutsq[i][j];
      }
    }
  }
}

bool FixLists::may_trim(const NeighList& list) const {
  const auto derives = [&](const NeighList* other) {
    return other->listcopy == &list || other->listskip == &list || other->listfull == &list;
  };
  return list.requestor == fix_ && list.occasional == 0 && list.kokkos == 0 &&
         !ends_with(fix_->style, "/intel") &&
         std::none_of(neighbor->lists, neighbor->lists + neighbor->nlist, derives);
}

void FixLists::trim() {
  if (fix_ == nullptr || neighbor->ago != 0) return;
  for (int index = 0; index < neighbor->nlist; ++index) {
    if (may_trim(*neighbor->lists[index])) trim(*neighbor->lists[index], trimmed_[index]);
  }
}

void FixLists::trim(NeighList& list, Trimmed& kept) const {
  const double limit = std::pow(reach_ + neighbor->skin, 2);
  const int* const mask = atom->mask;
  double* const* const x = atom->x;
  // The list may point into `kept` already.
  Trimmed fresh{{}, std::vector<int>(atom->nlocal), std::vector<int*>(atom->nlocal)};
  for (int place = 0; place < list.inum; ++place) {
    const int i = list.ilist[place];
    for (int k = 0; k < list.numneigh[i]; ++k) {
      const int entry = list.firstneigh[i][k];
      const int j = entry & NEIGHMASK;
      const double square = std::pow(x[i][0] - x[j][0], 2) + std::pow(x[i][1] - x[j][1], 2) +
                            std::pow(x[i][2] - x[j][2], 2);
      if (square > limit || ((mask[i] | mask[j]) & fix_->groupbit) == 0) continue;
      fresh.neighbors.push_back(entry);
      ++fresh.counts[i];
    }
  }
  kept = std::move(fresh);

  // A plain copy shares the arrays of its parent, and gets them back at the next build.
  if (list.copy != 0 && list.trim == 0 && list.kk2cpu == 0) {
    list.numneigh = kept.counts.data();
    list.firstneigh = kept.firsts.data();
  }
  int* first = kept.neighbors.data();
  for (int place = 0; place < list.inum; ++place) {
    const int i = list.ilist[place];
    list.numneigh[i] = kept.counts[i];
    list.firstneigh[i] = first;
    first += kept.counts[i];
  }
}

}  // namespace LAMMPS_NS::Periodize_NS
