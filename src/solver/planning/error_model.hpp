// Estimates of a plan's force error; docs/accuracy.md has the formula. `scripts/refit` fits the
// scale and the growth at low orders, and the decay in kernels::Separation, to water.
#pragma once

#include "src/solver/common/levels.hpp"
#include "src/solver/planning/census.hpp"

namespace periodize {

/// The RMS force error of a grid at any order.
class ErrorModel {
 public:
  /// The error is this, times the force between two charges a leaf apart, the root of the number of
  /// charges in a leaf, and the worst link's ratio and relative error.
  static constexpr double scale = 0.36;
  /// Below this order the error is larger than Separation says. The logarithm of that factor
  /// grows by `low_order_growth` with each order less.
  static constexpr double low_order = 9;
  static constexpr double low_order_growth = 0.21;

  ErrorModel(const Census& census, const Plan& plan, const Stencil& stencil);
  double error(double order) const;

 private:
  double of_charges_;
  kernels::Separation worst_;
};

/// What an Ewald split with the parameter `g` adds to the RMS force error.
class SplitModel {
 public:
  SplitModel(const Census& census, double g) : census_(census), g_(g) {}

  /// The error if pairs further apart than this along an axis interact by 1/r.
  double error(double range) const;
  /// The inverse of `error`.
  double range_for(double error) const;
  /// The terms of the polynomial for erf at which it errs by this much.
  int terms_for(double error) const;

 private:
  double density_within(double range) const;

  const Census& census_;
  double g_;
};

/// Whether the sites fill most of the space in which a leaf has its links.
bool fills_space(const Census& census, const Plan& plan);

/// Rounding in mixed precision causes an RMS force error of this share of the force between
/// neighbours. `scripts/refit` measures it in water.
inline constexpr double mixed_rounding = 3e-6;
/// That error for these atoms, or what two large charges could cause if they met.
double mixed_noise(const Census& census);

/// The sizes of the charges, with the RMS charge of a plan as their unit.
struct ChargeSizes {
  double count;
  double mean_square;
  double peak_square;  ///< see Placement
};

/// A charge's error is many times larger in the corner of a leaf than on average. Among equal
/// charges that evens out, but a few large ones can make most of the error within one step. Returns
/// the square of the error that they could add, over the square of the plan's estimated error.
double worst_place_allowance(const ChargeSizes& charges, const Plan& plan);

}  // namespace periodize
