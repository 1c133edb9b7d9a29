#include "kokkos_kernels/cpu/mirror_sets.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <tuple>
#include <unordered_map>

namespace periodize::kernels {
namespace {

/// Centres are measured from planes this many cells apart, so that the virial loses few digits to
/// long arms. Links across those planes get a shift too.
constexpr int cells_between_planes = 32;

Point centre_from_planes(const Level& level, Key key) {
  const Index cell = cell_of(key);
  Point centre = level.box(cell).centre();
  for (int a = 0; a < 3; ++a) {
    centre[a] -= level.axes[a].lower(cell[a] - cell[a] % cells_between_planes);
  }
  return centre;
}

Triple<float> times(double factor, const Point& point) {
  return {float(factor * point[0]), float(factor * point[1]), float(factor * point[2])};
}

/// Finds the matrix of a link, and adds it if it is new.
class MatrixIndex {
 public:
  explicit MatrixIndex(std::vector<MirrorMatrix>& matrices) : matrices_(matrices) {}

  int find(const Link& link) {
    const Name name{std::fabs(link.offset[0]), std::fabs(link.offset[1]), std::fabs(link.offset[2]),
                    float(link.order)};
    const auto [entry, added] = known_.try_emplace(name, static_cast<int>(matrices_.size()));
    if (added) {
      MirrorMatrix matrix{{name[0], name[1], name[2]}, static_cast<int>(link.order), 0, {}, {}};
      for (int a = 0; a < 3; ++a) {
        if (name[a] != 0) matrix.axes[matrix.axis_count++] = a;
      }
      matrices_.push_back(matrix);
    }
    return entry->second;
  }

 private:
  using Name = std::array<float, 4>;
  struct Hash {
    std::size_t operator()(const Name& name) const {
      return static_cast<std::size_t>(2 * name[0] + 38.0 * name[1] + 722.0 * name[2]);
    }
  };

  std::vector<MirrorMatrix>& matrices_;
  std::unordered_map<Name, int, Hash> known_;
};

/// The sets of one block that share a matrix, and are all crossing or all not.
class SetList {
 public:
  /// The links of a target must come together.
  void add(int target, int sum, const Link& link, const MirrorMatrix& matrix) {
    int image = 0;
    for (int k = 0; k < matrix.axis_count; ++k) image |= (link.offset[matrix.axes[k]] < 0) << k;
    for (auto set = sets_.rbegin(); set != sets_.rend() && set->target == target; ++set) {
      if (set->sum != sum || set->sources[image] != MirrorSet::absent) continue;
      set->sources[image] = link.source;
      return;
    }
    MirrorSet& set = sets_.emplace_back(MirrorSet{target, sum, {}});
    std::fill_n(set.sources, parities, MirrorSet::absent);
    set.sources[image] = link.source;
  }

  /// Returns the new size of `all`.
  int move_to(std::vector<MirrorSet>& all) {
    all.insert(all.end(), sets_.begin(), sets_.end());
    sets_.clear();
    return static_cast<int>(all.size());
  }

 private:
  std::vector<MirrorSet> sets_;
};

/// The row for a target's crossing links with this arm. The rows from `first` on are that target's.
int crossing_sum(std::vector<MirrorArm>& arms, std::size_t first, const MirrorArm& wanted) {
  for (std::size_t row = first; row < arms.size(); ++row) {
    const float* arm = arms[row].arm.values;
    if (std::equal(arm, arm + 3, wanted.arm.values)) return static_cast<int>(row);
  }
  arms.push_back(wanted);
  return static_cast<int>(arms.size()) - 1;
}

/// An order of summation that loses few digits, and is the same on any number of ranks.
std::vector<int> far_to_near(const std::vector<MirrorMatrix>& matrices) {
  const auto rank = [&](int matrix) {
    const auto& [x, y, z] = matrices[matrix].offset.values;
    return std::tuple(x * x + y * y + z * z, x, y, matrices[matrix].order);
  };
  std::vector<int> order(matrices.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&](int a, int b) { return rank(a) > rank(b); });
  return order;
}

}  // namespace

MirrorSets::MirrorSets(const Links& links, const Level& level, Span<const Key> keys,
                       int block_size) {
  const int targets = static_cast<int>(links.first.size) - 1;
  std::vector<Point> centres(keys.size);
  for (int slot = 0; slot < keys.size; ++slot)
    centres[slot] = centre_from_planes(level, keys[slot]);
  for (int target = 0; target < targets; ++target) {
    arms.push_back({target, times(-2, centres[target])});
  }

  MatrixIndex index(matrices);
  std::vector<std::array<SetList, 2>> lists;
  const auto add_links_of = [&](int target) {
    const std::size_t first_crossing = arms.size();
    for (int k = links.first[target]; k < links.first[target + 1]; ++k) {
      const Link& link = links.links[k];
      const int matrix = index.find(link);
      lists.resize(matrices.size());
      lists[matrix][0].add(target, target, link, matrices[matrix]);
      Point shift;
      for (int a = 0; a < 3; ++a) {
        shift[a] = link.offset[a] - centres[link.source][a] + centres[target][a];
      }
      if (dot(shift, shift) == 0 || !in_upper_half(shift)) continue;
      const int sum = crossing_sum(arms, first_crossing, {target, times(2, shift)});
      lists[matrix][1].add(target, sum, link, matrices[matrix]);
    }
  };

  for (int first = 0;; first = std::min(first + block_size, targets)) {
    blocks.push_back({first, static_cast<int>(runs.size()), static_cast<int>(arms.size())});
    if (first == targets) break;
    for (int target = first; target < std::min(first + block_size, targets); ++target) {
      add_links_of(target);
    }
    for (const int matrix : far_to_near(matrices)) {
      const MirrorRun run{matrix, static_cast<int>(sets.size()), lists[matrix][0].move_to(sets),
                          lists[matrix][1].move_to(sets)};
      if (run.end > run.first) runs.push_back(run);
    }
  }
}

}  // namespace periodize::kernels
