#include "src/solver/ranks/decomposition.hpp"

#include <algorithm>
#include <limits>

namespace periodize {
namespace {

using kernels::Point;

constexpr double two_pi = 6.283185307179586;
constexpr double infinity = std::numeric_limits<double>::infinity();

}  // namespace

// A region is the box with the atoms' mean and variance. Unlike their bounds, it ignores strays.
Decomposition::Region Decomposition::region_of(const std::vector<Point>& places,
                                               const kernels::Frame& frame) {
  Region region{};
  const auto count = static_cast<double>(places.size());
  for (int a = 0; a < 3; ++a) {
    const double period = frame.leaves[a];
    Point centre{};
    if (period > 0) {
      double cosine = 0.0;
      double sine = 0.0;
      for (const Point& place : places) {
        cosine += std::cos(two_pi * place[a] / period);
        sine += std::sin(two_pi * place[a] / period);
      }
      centre[a] = period * std::atan2(sine, cosine) / two_pi;
    }
    double mean = 0.0;
    double square = 0.0;
    for (const Point& place : places) {
      const double offset =
          frame.shortened({place[0] - centre[0], place[1] - centre[1], place[2] - centre[2]})[a];
      mean += offset / count;
      square += offset * offset / count;
    }
    double half = std::sqrt(3 * std::max(0.0, square - mean * mean));
    mean += centre[a];
    if (period > 0) {
      // The grid's shift is taken off, so that regions of equal size get equally many leaves.
      mean -= frame.shift[a] + period * std::floor((mean - frame.shift[a]) / period);
      if (half > 0.45 * period) mean = half = period / 2;
    }
    region.low[a] = mean - half;
    region.high[a] = mean + half;
  }
  return region;
}

void Decomposition::follow(std::vector<Point> places, const kernels::Frame& frame,
                           const Point& drift, Communicator& ranks) {
  leaves_ = frame.leaves;
  if (ranks.size() == 1) return;
  drift_ = drift;
  for (Point& place : places) {
    for (int a = 0; a < 3; ++a) place[a] += drift[a];
  }
  std::optional<Region> own;
  if (!places.empty()) own = region_of(places, frame);
  double moved = own.has_value() == own_.has_value() ? 0.0 : 1.0;
  for (int a = 0; own && own_ && a < 3; ++a) {
    moved = std::max(
        {moved, std::abs(own->low[a] - own_->low[a]), std::abs(own->high[a] - own_->high[a])});
  }
  ranks.maximum(&moved, 1);
  if (moved < 0.25) return;  // a quarter of a leaf would move few cells to another rank

  own_ = own;
  std::vector<double> numbers;
  if (own) {
    numbers = {own->low[0],
               own->low[1],
               own->low[2],
               own->high[0],
               own->high[1],
               own->high[2],
               static_cast<double>(ranks.rank())};
  }
  numbers = ranks.gather(numbers);
  std::vector<Region> regions;
  for (const double* n = numbers.data(); n < numbers.data() + numbers.size(); n += 7) {
    regions.push_back({{n[0], n[1], n[2]}, {n[3], n[4], n[5]}, static_cast<int>(n[6])});
  }
  nodes_.assign(1, Node{});
  if (regions.empty()) return;
  split(0, regions.begin(), regions.end(),
        {{-infinity, -infinity, -infinity}, {infinity, infinity, infinity}, 0});
}

void Decomposition::split(int node, Regions first, Regions last, const Region& bounds) {
  const auto count = last - first;
  nodes_[node].rank = first->rank;
  if (count == 1) return;
  Region all{bounds.high, bounds.low, 0};
  for (auto region = first; region != last; ++region) {
    for (int a = 0; a < 3; ++a) {
      region->low[a] = std::clamp(region->low[a], bounds.low[a], bounds.high[a]);
      region->high[a] = std::clamp(region->high[a], bounds.low[a], bounds.high[a]);
      all.low[a] = std::min(all.low[a], region->low[a]);
      all.high[a] = std::max(all.high[a], region->high[a]);
    }
  }
  const auto sort_along = [&](int a) {
    std::sort(first, last, [a](const Region& p, const Region& q) {
      return std::pair(p.low[a] + p.high[a], p.rank) < std::pair(q.low[a] + q.high[a], q.rank);
    });
  };

  // The best cut has the least overlap, and then the most even sides and the longest axis.
  Node best;
  std::ptrdiff_t best_count = 0;
  double least = infinity;
  std::vector<double> lowest_from(count + 1, infinity);
  for (int a = 0; a < 3; ++a) {
    sort_along(a);
    for (auto k = count - 1; k >= 0; --k)
      lowest_from[k] = std::min(lowest_from[k + 1], first[k].low[a]);
    double highest = -infinity;
    for (std::ptrdiff_t k = 1; k < count; ++k) {
      highest = std::max(highest, first[k - 1].high[a]);
      const double share = static_cast<double>(k) / static_cast<double>(count);
      const double overlap = highest - lowest_from[k];
      const double width = all.high[a] - all.low[a] + 1e-3;
      const double badness = (std::max(overlap, 0.0) + 0.01) / width + 0.1 * std::abs(share - 0.5);
      if (badness >= least) continue;
      least = badness;
      best_count = k;
      best.axis = a;
      best.cut = lowest_from[k] + (overlap > 0 ? share : 0.5) * overlap;
    }
  }
  sort_along(best.axis);
  const int next = (best.axis + 1) % 3;
  best.start = all.low[next];
  best.width = all.high[next] - all.low[next] + 1e-3;
  best.below = static_cast<int>(nodes_.size());
  nodes_[node] = best;
  nodes_.resize(nodes_.size() + 2);
  Region lower = bounds;
  Region upper = bounds;
  lower.high[best.axis] = upper.low[best.axis] = best.cut;
  split(best.below, first, first + best_count, lower);
  split(best.below + 1, first + best_count, last, upper);
}

int Decomposition::owner(const kernels::Level& level, const kernels::Index& cell) const {
  if (nodes_.size() == 1) return nodes_[0].rank;
  Point point = level.box(level.wrap(cell)).centre();
  for (int a = 0; a < 3; ++a) {
    if (level.axes[a].count == 0) point[a] -= kernels::middle_leaf;
    if (level.axes[a].count > 1) {
      point[a] += drift_[a];
      point[a] -= leaves_[a] * std::floor(point[a] / leaves_[a]);
    }
    if (level.axes[a].count == 1) point[a] = 0.5 * leaves_[a];
  }
  const Node* node = nodes_.data();
  while (node->below != 0) {
    const double along =
        std::clamp((point[(node->axis + 1) % 3] - node->start) / node->width, 0.0, 1.0);
    node = &nodes_[node->below + (point[node->axis] + along - 0.5 < node->cut ? 0 : 1)];
  }
  return node->rank;
}

}  // namespace periodize
