#include "neighbor/neighbor_bins.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace LAMMPS_NS::Periodize_NS {

void NeighborBins::fill(const std::vector<Member>& members, int owned, double reach) {
  reach_ = reach;
  sorted_.resize(members.size());
  contacts_.resize(members.size());
  if (members.empty()) return;
  choose_grid(members);

  const auto bin_of = [&](int k) {
    const auto& [x, y, z] = members[k].position;
    return row(k >= owned, index_along(1, y), index_along(2, z)) + index_along(0, x);
  };
  const auto count = static_cast<int>(members.size());
  first_.assign(2 * row(true, 0, 0) + 1, 0);
  for (int k = 0; k < count; ++k) ++first_[bin_of(k)];
  std::partial_sum(first_.begin(), first_.end(), first_.begin());
  for (int k = count - 1; k >= 0; --k) sorted_[--first_[bin_of(k)]] = members[k];
}

// Bins are short along the rows, where they cost nothing to pass. In a vacuum they grow.
void NeighborBins::choose_grid(const std::vector<Member>& members) {
  Point high = low_ = members.front().position;
  for (const Member& member : members) {
    for (int axis = 0; axis < 3; ++axis) {
      low_[axis] = std::min(low_[axis], member.position[axis]);
      high[axis] = std::max(high[axis], member.position[axis]);
    }
  }
  const auto bins_along = [&](int axis) {
    return 1 + std::floor((high[axis] - low_[axis]) / width_[axis]);
  };
  const double most_bins = 8.0 * static_cast<double>(members.size());
  width_ = {reach_ / 8, reach_ / 2, reach_ / 2};
  while (bins_along(0) * bins_along(1) * bins_along(2) > most_bins) {
    for (double& width : width_) width *= 1.25;
  }
  for (int axis = 0; axis < 3; ++axis) {
    counts_[axis] = static_cast<int>(bins_along(axis));
    inverse_width_[axis] = 1 / width_[axis];
  }
}

inline int NeighborBins::index_along(int axis, double coordinate) const {
  const double place = (coordinate - low_[axis]) * inverse_width_[axis];
  return static_cast<int>(std::clamp(place, 0.0, counts_[axis] - 1.0));
}

inline double NeighborBins::gap_to(int axis, int index, double coordinate) const {
  const double centre = low_[axis] + (index + 0.5) * width_[axis];
  return std::max(0.0, std::abs(coordinate - centre) - 0.5 * width_[axis]);
}

inline std::size_t NeighborBins::row(bool ghosts, int y, int z) const {
  const std::size_t layer = z + (ghosts ? counts_[2] : 0);
  return (layer * counts_[1] + y) * counts_[0];
}

int NeighborBins::find_contacts(int place) {
  const Point from = sorted_[place].position;
  // A little more, so that rounding at the edge of a bin hides nothing.
  const double reach = reach_ * (1 + 1e-6);
  const int first_y = index_along(1, from[1] - reach);
  const int last_y = index_along(1, from[1] + reach);
  const int last_z = index_along(2, from[2] + reach);
  int count = 0;
  for (int z = index_along(2, from[2] - reach); z <= last_z; ++z) {
    const double gap_z = gap_to(2, z, from[2]);
    for (int y = first_y; y <= last_y; ++y) {
      const double gap_y = gap_to(1, y, from[1]);
      const double left = reach * reach - gap_y * gap_y - gap_z * gap_z;
      if (left < 0) continue;
      const double chord = std::sqrt(left);
      const int first_x = index_along(0, from[0] - chord);
      const int end_x = index_along(0, from[0] + chord) + 1;
      for (const bool ghosts : {false, true}) {
        const int* const first = &first_[row(ghosts, y, z)];
        count = add_contacts(from, std::max(first[first_x], place + 1), first[end_x], count);
      }
    }
  }
  return count;
}

inline int NeighborBins::add_contacts(const Point& from, int first, int end, int count) {
  const auto [x, y, z] = from;
  const double reach_square = reach_ * reach_;
  const Member* const members = sorted_.data();
  Contact* const contacts = contacts_.data();
  for (int k = first; k < end; ++k) {
    const Point& to = members[k].position;
    const double square =
        (x - to[0]) * (x - to[0]) + (y - to[1]) * (y - to[1]) + (z - to[2]) * (z - to[2]);
    // A branch would be mispredicted, so each is written and only some are kept.
    contacts[count] = {&members[k], square};
    count += square <= reach_square ? 1 : 0;
  }
  return count;
}

}  // namespace LAMMPS_NS::Periodize_NS
