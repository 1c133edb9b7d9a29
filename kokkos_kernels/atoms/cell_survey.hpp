// Sums over the cells of the tree from which the solver's watches judge the error and the cost.
#pragma once

#include "kokkos_kernels/atoms/copies.hpp"

namespace periodize::kernels {

/// The multipoles of the cells that this rank owns on one level.
template <class Real>
struct SurveyedLevel {
  Span<const Real> rows;
  int width;       ///< of a row
  int order;       ///< of the multipoles
  int first_cell;  ///< the number of owned cells on all lower levels
  int leaves;      ///< how many of the level's first cells are leaves
  int first_leaf;  ///< the slot of the first of those in Copies::first
  double weight;   ///< multiplies the level's powers
};

/// A cell's power of one degree is the sum of the squares of its multipole's terms of that degree.
/// It is scaled so that for disordered charges it is about the sum of their squares.
struct SurveySums {
  enum {
    /// The weighted sums, over the cells of all levels, of their mean power in the lower and in the
    /// upper half of their degrees.
    low_power,
    high_power,
    /// The cells that hold charges.
    cells,
    /// The copies of charges, and the sum of the square of their number in each leaf.
    copies,
    squared_copies,
    count
  };
};

template <class Real>
struct SurveyJob {
  Span<const SurveyedLevel<Real>> levels;
  int cells;  ///< owned, on all levels
  /// How much the leaves have grown since the plan, whose leaves are the multipoles' unit.
  double stretch;
  Span<const int> first_copy;
  Span<const Real> charges;  ///< of the copies
  bool has_probes;
};

/// Probes add nothing to the sums.
template <class Real>
void survey_cells(const SurveyJob<Real>& job, Span<double> sums);

}  // namespace periodize::kernels
