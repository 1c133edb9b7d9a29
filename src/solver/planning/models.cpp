#include "src/solver/planning/models.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <numeric>

#include "kokkos_kernels/device/device.hpp"
#include "src/solver/common/splitting_fit.hpp"

namespace periodize {
namespace {

double mean(const std::vector<double>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

/// Of a cube of the same volume.
double leaf_side(const Plan& plan) {
  return std::cbrt(plan.leaf(plan.lattice).determinant());
}

/// One link at its full order.
double link_cost(double order) {
  return 10 + order * order * (0.9 + 0.08 * order);
}

/// The nanoseconds of an A100, fitted to the roofline model of scripts/gpu-model.
struct GpuCosts {
  bool mixed;

  /// For each site and each site near it. A leaf has one team, so few leaves leave it partly idle.
  double pair(double leaves) const {
    constexpr double leaves_to_fill_it = 216;
    return (mixed ? 0.0036 : 0.016) * std::max(1.0, leaves_to_fill_it / leaves);
  }
  double leaf_expansions(double order) const { return (mixed ? 0.0085 : 0.017) * order * order; }
  /// Only single precision at low orders is summed in registers.
  double link(double order) const {
    const double pieces = mixed ? (order > 16 ? 2.3 : 1) : 4.6;
    return pieces * (0.085 + order * order * (0.0077 + 0.0007 * order));
  }
  /// M2M and L2L of one level, however few cells it has.
  static constexpr double level = 65e3;
};

/// How the sites fill the cells of one level.
struct Filling {
  double cells = 0;       ///< for each site
  double neighbours = 0;  ///< the same, times the share of the cells around them that have sites

  Filling(const Census& census, double side) {
    const std::vector<double> inside = census.counts_within(side);
    const std::vector<double> around = census.counts_within(6 * side);
    for (std::size_t i = 0; i < inside.size(); ++i) {
      // A cluster that is small beside a cell still straddles its faces.
      const double width = std::cbrt(around[i] / inside[i]);
      const double share = std::min(1.0, std::pow((width + 1) / 6, 3));
      cells += 1 / inside[i] / static_cast<double>(inside.size());
      neighbours += share / inside[i] / static_cast<double>(inside.size());
    }
  }
};

double cells_in_leaves(const kernels::Triple<kernels::Axis>& axes) {
  return mean_width(axes[0]) * mean_width(axes[1]) * mean_width(axes[2]);
}

}  // namespace

ErrorModel::ErrorModel(const Census& census, const Plan& plan, const Stencil& stencil)
    : worst_(stencil.worst) {
  // A random sum over the charges that a leaf has links with, as if they filled space. A droplet or
  // a layer has fewer, but its error varies severalfold with its place in the grid.
  const double side = leaf_side(plan);
  const double charges = mean(census.counts_within(side)) * census.charged / census.sites;
  scale_ = 0.36 * worst_.ratio * std::pow(census.rms_charge / side, 2) * std::sqrt(charges);
}

double ErrorModel::error(double order) const {
  return scale_ * std::exp(worst_.log_error(order));
}

double SplitModel::density_within(double range) const {
  return mean(census_.counts_within(2 * range)) * census_.charged / census_.sites /
         std::pow(2 * range, 3);
}

// The square of the missing force falls off over `depth`, so only the pairs that lie that close to
// two opposite faces of a leaf count. However rare they are, one may be there.
double SplitModel::error(double range) const {
  if (g_ == 0) return 0.0;
  constexpr double pairs_in_a_cubed_depth = 100;
  constexpr double fewest_pairs = 0.05;
  const double x = g_ * range;
  const double force = (std::erfc(x) + M_2_SQRTPI * x * std::exp(-x * x)) / (range * range);
  const double depth = range / (4 * x * x + 1);
  const double pairs = pairs_in_a_cubed_depth * density_within(range) * std::pow(depth, 3);
  return std::pow(census_.rms_charge, 2) * force * std::sqrt(std::max(pairs, fewest_pairs));
}

// However loose the accuracy, the range keeps erf within 5% of 1.
double SplitModel::range_for(double error) const {
  double range = 1.4 / g_;
  while (this->error(range) > error && g_ * range < 6.5) range *= 1.005;
  return range;
}

int SplitModel::terms_for(double error) const {
  const double unit = std::pow(census_.rms_charge, 2) * std::sqrt(g_ * density_within(2 / g_));
  return splitting_terms(error / unit);
}

bool fills_space(const Census& census, const Plan& plan) {
  const double side = leaf_side(plan);
  return mean(census.counts_within(5 * side)) > 0.5 * 125 * mean(census.counts_within(side));
}

double mixed_noise(const Census& census) {
  return 3e-6 * std::pow(census.rms_charge / census.spacing, 2);
}

Cost::Cost(const Census& census, const Plan& plan, const Stencil& stencil) {
  const double side = leaf_side(plan);
  const double near = stencil.near_leaves;
  const bool on_gpu = kernels::Device::is_gpu();
  const GpuCosts gpu{plan.mixed};
  pairs = mean(census.counts_within(side * std::cbrt(near)));
  pairs *= on_gpu ? gpu.pair(census.sites * Filling(census, side).cells) : (plan.mixed ? 0.35 : 1);
  if (plan.split.terms > 0) pairs *= 1.5 + 0.1 * plan.split.terms;

  expansions = on_gpu ? gpu.leaf_expansions(plan.order) : 0.5 * plan.order * plan.order;
  const double extent = (census.high - census.low).maxCoeff();
  for (kernels::Level level = stencil.level;;) {
    const auto above = coarser_axes(level);
    const double volume = cells_in_leaves(level.axes);
    const double order = plan.order + extra_orders(std::log2(volume) / 3);
    double links = near * (cells_in_leaves(above) / volume - 1);
    bool root = side * std::cbrt(volume) > extent;
    for (int a = 0; a < 3; ++a) {
      const kernels::Axis& axis = level.axes[a];
      if (axis.count == 1) links *= mean_width(above[a]) / mean_width(axis);
      if (axis.ticks != axis.cells || above[a].ticks != above[a].cells) links *= 1.04;
      root = root && axis.count <= 1;
    }
    // Links beyond the first few are longer, and so of lower order.
    const double full_links = 2.0 * std::pow(root ? 7 * near : links, 0.75);
    const Filling filling(census, side * std::cbrt(volume));
    const double gathering = volume == 1 ? 40 * near : 0;
    const double translations = full_links * filling.neighbours + 5 * filling.cells;
    expansions += on_gpu ? gpu.link(order) * translations + GpuCosts::level / census.sites
                         : link_cost(order) * translations + gathering * filling.neighbours;
    if (root) {
      // The fit and its derivatives, spread over a thousand steps.
      const int far = far_order(stencil.worst.log_error(order));
      if (plan.lattice.periods > 1) expansions += 3e-3 * std::pow(far, 6) / census.sites;
      break;
    }
    level.axes = above;
  }
  if (!plan.mixed && !on_gpu) expansions *= 2;
}

}  // namespace periodize
