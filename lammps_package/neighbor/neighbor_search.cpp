#include "neighbor/neighbor_search.h"

#include <algorithm>
#include <cmath>

#include "atom.h"
#include "comm.h"
#include "common/atom_map.h"
#include "domain.h"
#include "force.h"
#include "modify.h"
#include "neigh_list.h"
#include "neighbor.h"
#include "pair.h"
#include "timer.h"
#include "update.h"

namespace LAMMPS_NS::Periodize_NS {
namespace {

/// LAMMPS has no public way to leave a list out of a build.
struct NeighborAccess : Neighbor {
  static int* build_order(Neighbor& neighbor) { return neighbor.*&NeighborAccess::plist; }
  static int& lists_to_build(Neighbor& neighbor) {
    return neighbor.*&NeighborAccess::npair_perpetual;
  }
};

/// Of two atoms that see each other as ghosts, this holds for exactly one, and for half of each
/// atom's neighbors.
bool takes_pair(tagint own, tagint other) {
  return (own % 2 == other % 2) == (own < other);
}

}  // namespace

// With the OPENMP package, LAMMPS's search has threads and this one has not.
void NeighborSearch::enable(double inner_cutoff) {
  const bool threaded = comm->nthreads > 1 && !modify->get_fix_by_style("^OMP$").empty();
  enabled_ = update->whichflag == 1 && !threaded && atom->tag_enable != 0 &&
             atom->molecular != Atom::TEMPLATE;
  inner_square_ = inner_cutoff * inner_cutoff;
}

void NeighborSearch::disable() {
  after_build();
  enabled_ = false;
}

// LAMMPS derives the other lists from the pair style's, which therefore comes first in its order.
bool NeighborSearch::suits_list() const {
  const NeighList* const own = force->pair->list;
  const auto follows = [&](const NeighList* list) {
    return list == own || list->listcopy == own || list->listskip == own;
  };
  return own != nullptr && NeighborAccess::lists_to_build(*neighbor) > 0 &&
         NeighborAccess::build_order(*neighbor)[0] == own->index &&
         std::all_of(neighbor->lists, neighbor->lists + neighbor->nlist, follows) &&
         neighbor->style == Neighbor::BIN && neighbor->exclude == 0 && neighbor->includegroup == 0;
}

void NeighborSearch::before_build() {
  after_build();
  if (!enabled_ || !suits_list()) {
    pages_.clear();
    return;
  }
  NeighList& list = *force->pair->list;
  list.grow(atom->nlocal, atom->nlocal + atom->nghost);
  list.inum = bin_active_atoms();
  bonds_.assign(atom->nlocal + atom->nghost, 0);
  switched_.resize(active_.size());
  beyond_.resize(active_.size());
  page_ = used_ = 0;
  for (int place = 0; place < list.inum; ++place) list_neighbors(place);

  int* const order = NeighborAccess::build_order(*neighbor);
  std::rotate(order, order + 1, order + NeighborAccess::lists_to_build(*neighbor)--);
  replacing_ = true;
  timer->stamp(Timer::NEIGH);
}

void NeighborSearch::after_build() {
  if (!replacing_) return;
  int* const order = NeighborAccess::build_order(*neighbor);
  int* const last = order + NeighborAccess::lists_to_build(*neighbor)++;
  std::rotate(order, last, last + 1);
  replacing_ = false;
}

/// Returns how many of them this rank owns.
int NeighborSearch::bin_active_atoms() {
  active_.clear();
  int owned = 0;
  for (int i = 0; i < atom->nlocal + atom->nghost; ++i) {
    if (neighbor->cuttype[atom->type[i]] == 0.0) continue;
    active_.push_back({{atom->x[i][0], atom->x[i][1], atom->x[i][2]}, i, atom->type[i]});
    owned += i < atom->nlocal ? 1 : 0;
  }
  bins_.fill(active_, owned, neighbor->cutneighmax);
  return owned;
}

void NeighborSearch::mark_bonded(int i, bool marked) {
  if (atom->molecular == Atom::ATOMIC) return;
  const int* const ends = atom->nspecial[i];
  for (int bonds = 3; bonds >= 1; --bonds) {
    for (int k = bonds == 1 ? 0 : ends[bonds - 2]; k < ends[bonds - 1]; ++k) {
      for (int j = index_of(*atom, atom->special[i][k]); j >= 0; j = atom->sametag[j]) {
        bonds_[j] = marked ? bonds : 0;
      }
    }
  }
}

/// An atom meets its own images in opposite pairs, and keeps one of each.
bool NeighborSearch::keeps_own_image(int i, int image) const {
  const double rounding = 1e-6 * neighbor->cutneighmax;
  for (int axis = 2; axis > 0; --axis) {
    const double shift = atom->x[image][axis] - atom->x[i][axis];
    if (std::abs(shift) > rounding) return shift > 0;
  }
  return atom->x[image][0] > atom->x[i][0];
}

/// Only the nearest image of a bonded atom is special.
bool NeighborSearch::is_far_image(int i, int j) const {
  const double* const from = atom->x[i];
  const double* const to = atom->x[j];
  return domain->minimum_image_check(from[0] - to[0], from[1] - to[1], from[2] - to[2]) != 0;
}

void NeighborSearch::list_neighbors(int place) {
  const int count = bins_.find_contacts(place);
  const NeighborBins::Contact* const contacts = bins_.contacts();
  const int i = bins_.member(place).atom;
  const double* const list_squares = neighbor->cutneighsq[atom->type[i]];
  const double* const cutoff_squares = force->pair->cutsq[atom->type[i]];
  const double inner_square = inner_square_;
  const tagint* const tags = atom->tag;
  const tagint tag = tags[i];
  // Without Newton's third law, both owners list a pair.
  const int first_shared = atom->nlocal + (force->newton_pair != 0 ? 0 : atom->nghost);
  const std::uint8_t* const bonds = bonds_.data();
  mark_bonded(i, true);

  int* const near = room_for(count);
  int* const switched = switched_.data();
  int* const beyond = beyond_.data();
  int near_count = 0;
  int switched_count = 0;
  int beyond_count = 0;
  for (int k = 0; k < count; ++k) {
    const auto [member, square] = contacts[k];
    const int j = member->atom;
    int kept = static_cast<int>(square < list_squares[member->type]);
    if (j >= first_shared) {
      kept *= static_cast<int>(tags[j] == tag ? keeps_own_image(i, j) : takes_pair(tag, tags[j]));
    }
    auto entry = static_cast<unsigned>(j);
    if (bonds[j] != 0 && !is_far_image(i, j)) {
      // LAMMPS's flags: 0 drops the pair, 1 makes it ordinary, and 2 marks it.
      const int flag = neighbor->special_flag[bonds[j]];
      if (flag == 0) continue;
      if (flag == 2) entry |= unsigned{bonds[j]} << unsigned{SBBITS};
    }
    // A branch here would be mispredicted, so the entry goes to all groups and at most one grows.
    near[near_count] = switched[switched_count] = beyond[beyond_count] = static_cast<int>(entry);
    const int is_within = kept * static_cast<int>(square < cutoff_squares[member->type]);
    const int is_near = is_within * static_cast<int>(square < inner_square);
    near_count += is_near;
    switched_count += is_within - is_near;
    beyond_count += kept - is_within;
  }
  mark_bonded(i, false);

  std::copy_n(beyond, beyond_count, std::copy_n(switched, switched_count, near + near_count));
  NeighList& list = *force->pair->list;
  list.ilist[place] = i;
  list.firstneigh[i] = near;
  list.numneigh[i] = near_count + switched_count + beyond_count;
  used_ += list.numneigh[i];
}

int* NeighborSearch::room_for(int count) {
  constexpr int page_size = 100000;
  if (used_ > 0 && used_ + count > pages_[page_].size()) {
    ++page_;
    used_ = 0;
  }
  if (page_ == pages_.size()) pages_.emplace_back(page_size);
  if (pages_[page_].size() < used_ + count) pages_[page_].resize(count);
  return pages_[page_].data() + used_;
}

}  // namespace LAMMPS_NS::Periodize_NS
