#include "src/solver/planning/error_model.hpp"

#include <algorithm>

#include "src/solver/common/splitting_fit.hpp"

namespace periodize {

ErrorModel::ErrorModel(const Census& census, const Plan& plan, const Stencil& stencil)
    : worst_(stencil.worst) {
  // A random sum over the charges that a leaf has links with, as if they filled space. A droplet or
  // a layer has fewer, but its error varies severalfold with its place in the grid.
  const double side = plan.leaf_side();
  const double charges = census.mean_count_within(side) * census.charged / census.sites;
  of_charges_ = scale * worst_.ratio * std::pow(census.rms_charge / side, 2) * std::sqrt(charges);
  // The slope of the weights makes most of the error. Very narrow bands are left to the check.
  if (plan.smooth > 0) of_charges_ *= std::clamp(1 / std::sqrt(plan.relative_band()), 1.0, 2.0);
}

double ErrorModel::error(double order) const {
  return of_charges_ *
         std::exp(worst_.log_error(order) + low_order_growth * std::max(0.0, low_order - order));
}

double SplitModel::density_within(double range) const {
  return census_.mean_count_within(2 * range) * census_.charged / census_.sites /
         std::pow(2 * range, 3);
}

// The square of the missing force falls off over `depth`, so only the pairs that lie that close to
// two opposite faces of a leaf count, and the smoothing weights are small there. Their number is
// fitted to water. However rare they are, one may be there, which matters among few charges.
double SplitModel::error(double range) const {
  if (g_ == 0) return 0.0;
  constexpr double pairs_in_a_cubed_depth = 10;
  const double fewest_pairs = std::clamp(50 / census_.charged, 0.01, 0.05);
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
  const double side = plan.leaf_side();
  return census.mean_count_within(5 * side) > 0.5 * 125 * census.mean_count_within(side);
}

// Two charges just too far apart for double precision err by up to six times the usual rounding,
// times their product. Plans keep the noise under half their error, so three is enough here.
double mixed_noise(const Census& census) {
  const double of_a_pair = 3 * census.largest_product / std::sqrt(census.charged);
  return mixed_rounding * std::pow(census.rms_charge / census.spacing, 2) *
         std::max(1.0, of_a_pair);
}

// The factors are about twice the most that the seeded stories of tests/solver/moving_ions.hpp have
// needed. With smooth cells the mismatch shows a charge that is near a corner, so less is left to
// allow for, and nothing for charges of ordinary sizes.
double worst_place_allowance(const ChargeSizes& charges, const Plan& plan) {
  // In water the peak is 1.7 times that of equal charges.
  constexpr double ordinary_peak = 2.5;
  const double ordinary = ordinary_peak * std::pow(charges.count, 1.0 / 8) * charges.mean_square;
  const double excess = std::max(0.0, charges.peak_square - ordinary);
  const double with_the_rest = excess * charges.mean_square / charges.count;
  const double with_each_other = excess * excess / charges.count;
  const bool hard_cells = plan.relative_band() < 0.25;  // the narrowest automatic band has 0.5
  if (!hard_cells) return 300 * with_the_rest + 30 * with_each_other;

  // At high orders the estimate counts on corners being rarely filled: see Separation::log_error.
  const double in_corners =
      std::max(1.0, std::pow(plan.order / 8, 2 * kernels::Separation::corner_power));
  const double of_ordinary = (charges.peak_square - excess) * charges.mean_square / charges.count;
  return 1500 * of_ordinary + in_corners * (1500 * with_the_rest + 30 * with_each_other);
}

}  // namespace periodize
