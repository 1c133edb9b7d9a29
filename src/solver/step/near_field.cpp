#include "src/solver/step/near_field.hpp"

#include <algorithm>

#include "kokkos_kernels/tree/lists.hpp"
#include "src/solver/common/levels.hpp"

namespace periodize {
namespace {

using kernels::Box;
using kernels::Index;
using kernels::Link;

/// Calls `add(target, source, offset)` for the links of owned leaves whose wider end is on a level.
template <class Add>
void for_each_link(const Levels& levels, int depth, const StoredLeaves& leaves, bool both_ways,
                   const Add& add) {
  const kernels::Level& level = levels[depth];
  for (int slot = 0; slot < (both_ways && depth > 0 ? leaves.kept : leaves.owned); ++slot) {
    const Leaf& leaf = leaves.by_slot[slot];
    if (leaf.depth > depth) continue;
    const Box box = leaf.box(levels);
    level.for_each_near(
        level.box(level.cell_at(box.lower)), [&](const Index& cell, const Box& there) {
          const int other = leaves.slot_of(levels, {depth, level.wrap(cell)});
          if (other == kernels::CellTable::absent) return;
          const kernels::Point offset = offset_between(box, there);
          const bool narrower = leaf.depth < depth;
          // Threads would all write to a wide leaf if its many narrow ones summed their own pairs.
          const bool by_wider = narrower && other < leaves.owned;
          const bool by_this = narrower ? !by_wider : kernels::in_upper_half(offset);
          if (slot < leaves.owned && (both_ways || by_this)) add(slot, other, offset);
          if (by_wider) add(other, slot, offset_between(there, box));
        });
  }
}

/// Moves to the front as many of the leaves as write to no leaf in common, and returns their end.
/// `writers` has, for each leaf, the last round that wrote to it.
int* take_round(int* begin, int* end, const int* first, const std::vector<Link>& links,
                std::vector<int>& writers, int round) {
  int* taken = begin;
  std::vector<int> left;
  for (const int* leaf = begin; leaf < end; ++leaf) {
    const auto own = links.begin() + first[*leaf];
    const auto own_end = links.begin() + first[*leaf + 1];
    const auto written = [&](const Link& link) { return writers[link.source] == round; };
    if (writers[*leaf] == round || std::any_of(own, own_end, written)) {
      left.push_back(*leaf);
      continue;
    }
    std::for_each(own, own_end, [&](const Link& link) { writers[link.source] = round; });
    writers[*leaf] = round;
    *taken++ = *leaf;
  }
  std::copy(left.begin(), left.end(), taken);
  return taken;
}

}  // namespace

NearField::NearField(kernels::Device& device, const Levels& levels, const StoredLeaves& leaves)
    : owned_(leaves.owned),
      first_(device, "periodize::first_link"),
      links_(device, "periodize::links"),
      schedule_(device, "periodize::p2p_schedule") {
  const bool both_ways = device.shaped_for_gpu();
  std::vector<int> first{0};
  std::vector<Link> links;
  std::vector<int> schedule;
  std::vector<int> writers(leaves.by_slot.size(), -1);
  for (int depth = 0; depth <= leaves.top; ++depth) {
    std::vector<std::vector<Link>> lists(owned_);
    for_each_link(levels, depth, leaves, both_ways,
                  [&](int target, int source, const kernels::Point& offset) {
                    lists[target].push_back(kernels::link_to(source, offset, 0));
                  });
    auto next = static_cast<int>(schedule.size());
    for (int slot = 0; slot < owned_; ++slot) {
      if (!lists[slot].empty()) schedule.push_back(slot);
      links.insert(links.end(), lists[slot].begin(), lists[slot].end());
      first.push_back(static_cast<int>(links.size()));
    }

    // Rounding grows with the width, and its effect falls as the distance to the power 3/2. Close
    // pairs stay within half a period, as add_close_pair needs, since no leaf is wider than one.
    const double widening = std::cbrt(std::pow(largest_radius(levels[depth]), 2));
    for (const auto end = static_cast<int>(schedule.size()); next < end;) {
      int count = end - next;
      if (!both_ways && device.threads() > 1) {
        int* begin = &schedule[next];
        count = static_cast<int>(take_round(begin, begin + count, &first[first.size() - 1 - owned_],
                                            links, writers, static_cast<int>(launches_.size())) -
                                 begin);
      }
      launches_.push_back({depth, depth == 0 ? 1.0 : widening, next, count});
      next += count;
    }
  }
  first_.assign(first);
  links_.assign(links);
  schedule_.assign(schedule);
}

void NearField::count_pairs(kernels::Span<const int> first_copy, kernels::Span<double> sum) const {
  kernels::count_pairs({first_.span(), links_.span()}, owned_, first_copy, sum);
}

}  // namespace periodize
