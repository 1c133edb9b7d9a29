// Fits the polynomial by which P2P evaluates erf(g r) / r: see kernels::Splitting.
#pragma once

#include "kokkos_kernels/expansions/splitting.hpp"

namespace periodize {

/// The fewest terms, or else the most, at which the fit errs by no more than this. The error is the
/// RMS force error among unit charges of unit density, for g = 1.
int splitting_terms(double error);

/// Returns the fit with this many terms. With none, P2P sums plain 1/r.
template <class Real>
kernels::Splitting<Real> fitted_splitting(int terms, double g);

}  // namespace periodize
