#include "periodize_neighbor_order.h"

#include <algorithm>

#include "atom.h"
#include "comm.h"
#include "force.h"
#include "neigh_list.h"
#include "neighbor.h"
#include "pair.h"
#include "periodize_pair_parts.h"
#include "periodize_text.h"
#include "update.h"

namespace LAMMPS_NS::Periodize_NS {

// The sort runs on one thread of the host, and a hybrid style may hold any kind of sub-style.
void NeighborOrder::enable() {
  enabled_ = update->whichflag == 1 && comm->nthreads == 1 && lmp->kokkos == nullptr &&
             !starts_with(force->pair_style, "hybrid");
  if (!enabled_) return;
  last_age_ = update->nsteps;
  const double inner = switching_distance(lmp);
  inner_square_ = inner * inner;
}

void NeighborOrder::follow_list() {
  constexpr int steps_to_repay = 2;
  if (!enabled_) return;
  if (neighbor->ago == 0 && last_age_ >= steps_to_repay) sort_list();
  last_age_ = neighbor->ago;
}

void NeighborOrder::sort_list() {
  const NeighList& list = *force->pair->list;
  const double* const x = atom->x[0];
  const int* const types = atom->type;
  const double inner_square = inner_square_;
  switched_.resize(neighbor->oneatom);
  beyond_.resize(neighbor->oneatom);
  int* const switched = switched_.data();
  int* const beyond = beyond_.data();

  for (int row = 0; row < list.inum; ++row) {
    const std::size_t i = list.ilist[row];
    const double* const cutoff_squares = force->pair->cutsq[types[i]];
    int* const neighbors = list.firstneigh[i];
    const int count = list.numneigh[i];
    int near_count = 0;
    int switched_count = 0;
    int beyond_count = 0;
    for (int k = 0; k < count; ++k) {
      const int entry = neighbors[k];
      const std::size_t j = static_cast<unsigned>(entry) & unsigned{NEIGHMASK};
      const double dx = x[3 * i] - x[3 * j];
      const double dy = x[3 * i + 1] - x[3 * j + 1];
      const double dz = x[3 * i + 2] - x[3 * j + 2];
      const double square = dx * dx + dy * dy + dz * dz;
      // A branch here would be mispredicted as well, so the entry goes to all three groups and
      // only one of them grows.
      neighbors[near_count] = switched[switched_count] = beyond[beyond_count] = entry;
      const int is_near = square < inner_square ? 1 : 0;
      const int is_within = square < cutoff_squares[types[j]] ? 1 : 0;
      near_count += is_near;
      switched_count += (1 - is_near) * is_within;
      beyond_count += (1 - is_near) * (1 - is_within);
    }
    int* const rest = std::copy_n(switched, switched_count, neighbors + near_count);
    std::copy_n(beyond, beyond_count, rest);
  }
}

}  // namespace LAMMPS_NS::Periodize_NS
