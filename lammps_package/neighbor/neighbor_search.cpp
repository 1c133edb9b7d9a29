#include "neighbor/neighbor_search.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "atom.h"
#include "comm.h"
#include "common/atom_map.h"
#include "domain.h"
#include "force.h"
#include "modify.h"
#include "neigh_list.h"
#include "neighbor.h"
#include "neighbor/excluded_pairs.h"
#include "pair.h"
#include "timer.h"
#include "update.h"

#if __has_include("neigh_request.h")
#include "neigh_request.h"
#else
// LAMMPS does not install that header.
namespace LAMMPS_NS {
class NeighRequest {
 public:
  void apply_flags(int flags);
};
}  // namespace LAMMPS_NS
#endif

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
void NeighborSearch::enable(double inner_cutoff, CutoffSquares own_squares) {
  const bool threaded = comm->nthreads > 1 && !modify->get_fix_by_style("^OMP$").empty();
  NeighRequest* const request = neighbor->find_request(force->pair);
  enabled_ = update->whichflag == 1 && !threaded && atom->tag_enable != 0 &&
             atom->molecular != Atom::TEMPLATE && comm->mode == Comm::SINGLE &&
             neighbor->style == Neighbor::BIN && neighbor->includegroup == 0 &&
             (own_squares.empty() || request != nullptr);
  inner_square_ = inner_cutoff * inner_cutoff;
  own_squares_ = std::move(own_squares);
  // LAMMPS neither builds an occasional list by itself nor derives another from it.
  if (enabled_ && !own_squares_.empty()) request->apply_flags(NeighConst::REQ_OCCASIONAL);
}

void NeighborSearch::disable() {
  must_demand_ = false;
  after_build();
  enabled_ = false;
}

bool NeighborSearch::suits_list() const {
  const NeighList* const own = force->pair->list;
  if (own == nullptr || neighbor->style != Neighbor::BIN || neighbor->includegroup != 0) {
    return false;
  }
  if (!own_squares_.empty()) return own->occasional != 0 && own->copy == 0;
  // LAMMPS derives the other lists from the pair style's, which therefore comes first in its order.
  const auto follows = [&](const NeighList* list) {
    return list == own || list->listcopy == own || list->listskip == own;
  };
  return NeighborAccess::lists_to_build(*neighbor) > 0 &&
         NeighborAccess::build_order(*neighbor)[0] == own->index &&
         std::all_of(neighbor->lists, neighbor->lists + neighbor->nlist, follows);
}

void NeighborSearch::before_build() {
  must_demand_ = false;
  after_build();
  NeighList* const list = force->pair == nullptr ? nullptr : force->pair->list;
  if (!enabled_ || !suits_list()) {
    must_demand_ = list != nullptr && list->occasional != 0;
    pages_.clear();
    return;
  }
  // LAMMPS would charge the time up to here to the fixes, as it would that of this search.
  timer->stamp(Timer::MODIFY);
  choose_cutoffs();
  list->grow(atom->nlocal, atom->nlocal + atom->nghost);
  list->inum = bin_active_atoms();
  bonds_.assign(atom->nlocal + atom->nghost, 0);
  switched_.resize(active_.size());
  beyond_.resize(active_.size());
  page_ = used_ = 0;
  for (int place = 0; place < list->inum; ++place) list_neighbors(place);

  if (list->occasional == 0) {
    int* const order = NeighborAccess::build_order(*neighbor);
    std::rotate(order, order + 1, order + NeighborAccess::lists_to_build(*neighbor)--);
    replacing_ = true;
  }
  timer->stamp(Timer::NEIGH);
}

void NeighborSearch::after_build() {
  if (std::exchange(must_demand_, false)) neighbor->build_one(force->pair->list);
  if (!std::exchange(replacing_, false)) return;
  int* const order = NeighborAccess::build_order(*neighbor);
  int* const last = order + NeighborAccess::lists_to_build(*neighbor)++;
  std::rotate(order, last, last + 1);
}

void NeighborSearch::choose_cutoffs() {
  const int types = atom->ntypes;
  cutoff_squares_.resize(types + 1);
  list_squares_.resize(types + 1);
  std::vector<double>& longest = list_squares_[0];
  longest.assign(types + 1, 0.0);
  for (int i = 1; i <= types; ++i) {
    const double* const row = own_squares_.empty() ? force->pair->cutsq[i] : own_squares_[i].data();
    cutoff_squares_[i].assign(row, row + types + 1);
    list_squares_[i].resize(types + 1);
    for (int j = 1; j <= types; ++j) {
      const double reach = row[j] > 0.0 ? std::sqrt(row[j]) + neighbor->skin : 0.0;
      list_squares_[i][j] = reach * reach;
      longest[i] = std::max(longest[i], reach * reach);
    }
  }
  reach_ = std::sqrt(*std::max_element(longest.begin(), longest.end()));
  // Without Newton's third law, a solid atom must list its pairs with ghosts.
  solid_ = force->newton_pair != 0 ? ExcludedPairs::solid_group(*neighbor) : 0;
}

inline bool NeighborSearch::is_solid(int i) const {
  return solid_ != 0 && (static_cast<unsigned>(atom->mask[i]) & solid_) != 0;
}

/// Returns how many of them start a search. The others are only found.
int NeighborSearch::bin_active_atoms() {
  active_.clear();
  const auto add = [&](int i) {
    if (list_squares_[0][atom->type[i]] == 0.0) return;
    active_.push_back({{atom->x[i][0], atom->x[i][1], atom->x[i][2]}, i, atom->type[i]});
  };
  for (int i = 0; i < atom->nlocal; ++i) {
    if (!is_solid(i)) add(i);
  }
  const auto searchers = static_cast<int>(active_.size());
  for (int i = 0; i < atom->nlocal + atom->nghost; ++i) {
    if (i >= atom->nlocal || is_solid(i)) add(i);
  }
  bins_.fill(active_, searchers, reach_);
  return searchers;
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
  const double rounding = 1e-6 * reach_;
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
  const double* const list_squares = list_squares_[atom->type[i]].data();
  const double* const cutoff_squares = cutoff_squares_[atom->type[i]].data();
  const double inner_square = inner_square_;
  const tagint* const tags = atom->tag;
  const tagint tag = tags[i];
  // Without Newton's third law, both owners list a pair.
  const int first_shared = atom->nlocal + (force->newton_pair != 0 ? 0 : atom->nghost);
  const std::uint8_t* const bonds = bonds_.data();
  const ExcludedPairs excluded(*neighbor, *atom, i);
  const bool any_excluded = excluded.any();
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
    if (any_excluded && excluded.has(j)) continue;
    if (j >= first_shared && !is_solid(j)) {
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
