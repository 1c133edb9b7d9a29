// The pair energy erf(g r) / r of an Ewald split, in a form that suits P2P.
//
// It equals 1 / sqrt(r^2 + h), where the softening h(r^2) is smooth and falls like a Gaussian. So
// it needs one inverse root, as 1/r does, and nothing cancels when charges overlap. h is t^8 times
// a polynomial in 2t - 1, where t = 1 - r^2 / range^2, and is 0 beyond the range. The force is the
// exact derivative of that fit.
#pragma once

#include "kokkos_kernels/device/target.hpp"

namespace periodize::kernels {

template <class Real>
struct Splitting {
  static constexpr int most_terms = 40;

  int terms = 0;  ///< 0 for plain 1/r
  Real per_squared_range = 0;
  Real coefficients[most_terms] = {};  ///< the highest power first
};

inline namespace PERIODIZE_TARGET {

/// With inverse = 1 / sqrt(square), a pair has the energy q q' inverse, and the force
/// q q' inverse^3 slope r.
template <class Pack>
struct Softened {
  Pack square;  ///< r^2 + h
  Pack slope;   ///< its derivative by r^2
};

/// Takes several squared distances at a time, so that their chains of operations overlap.
template <int Count, class Real, class Pack>
PERIODIZE_INLINE void soften(const Splitting<Real>& splitting, const Pack* r2,
                             Softened<Pack>* softened) {
  const Real scale = splitting.per_squared_range;
  const Pack zero{};
  Pack variable[Count], value[Count], derivative[Count];
  PERIODIZE_UNROLL
  for (int i = 0; i < Count; ++i) {
    const Pack unclamped = Real(1) - 2 * scale * r2[i];
    variable[i] = unclamped > Real(-1) ? unclamped : zero - Real(1);
    derivative[i] = zero + splitting.coefficients[0];
    value[i] = derivative[i] * variable[i] + splitting.coefficients[1];
  }
  for (int k = 2; k < splitting.terms; ++k) {
    const Real coefficient = splitting.coefficients[k];
    PERIODIZE_UNROLL
    for (int i = 0; i < Count; ++i) {
      derivative[i] = derivative[i] * variable[i] + value[i];
      value[i] = value[i] * variable[i] + coefficient;
    }
  }
  PERIODIZE_UNROLL
  for (int i = 0; i < Count; ++i) {
    const Pack t = Real(0.5) * variable[i] + Real(0.5);
    const Pack t2 = t * t;
    const Pack t7 = (t2 * t2) * (t2 * t);
    softened[i] = {r2[i] + t7 * (t * value[i]),
                   Real(1) - t7 * ((2 * scale) * (Real(4) * value[i] + t * derivative[i]))};
  }
}

}  // namespace PERIODIZE_TARGET
}  // namespace periodize::kernels
