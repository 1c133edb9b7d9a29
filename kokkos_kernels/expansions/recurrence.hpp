// Conventions for all expansions.
//
// Y(n, m) is the real regular solid harmonic of degree n in Schmidt's normalisation, without the
// Condon-Shortley phase: r^n sqrt((2 - [m = 0]) (n - |m|)! / (n + |m|)!) P(n, |m|; cos theta) times
// cos(m phi) for m >= 0 or sin(|m| phi) for m < 0. It is stored at n^2 + n + m. Order p means the
// degrees 0 to p - 1. In this basis rotations are orthogonal matrices, and
//   multipole  M = sum of q Y(x / h)     for charges at x from the cell's centre,
//   local      phi(x) = L . Y(x / h),
//   energy     M . L,
// where h is a length of the cell's level that keeps high degrees within the range of a float.
#pragma once

#include <cmath>
#include <vector>

#include "kokkos_kernels/device/target.hpp"

namespace periodize::kernels {

PERIODIZE_INLINE constexpr int term(int n, int m) {
  return n * n + n + m;
}

/// Y(n, m) = norm * q(n, |m|) * Re or Im (x + iy)^|m|, where the polynomial q is monic in z:
/// q(m, m) = 1 and q(n + 1, m) = z q(n, m) - step * r^2 q(n - 1, m).
template <class Real>
struct Recurrence {
  Real norm;
  Real step;
  Real axial;   ///< norm(n + 1, m) dq(n + 1, m)/dz = axial * q(n, m)
  Real radial;  ///< norm(n + 1, m - 1) dq(n + 1, m - 1)/dx = radial * x * q(n, m)
};

/// One entry for each term; those of m and -m are the same.
template <class Real>
std::vector<Recurrence<Real>> recurrence_table(int order) {
  std::vector<long double> norms(term(order + 1, -order - 1));
  long double diagonal = 2;
  for (int m = 0; m < order; ++m) {
    if (m > 0) diagonal *= (2 * m - 1) / (2.0L * m);
    long double square = m > 0 ? diagonal : 1;
    for (int n = m; n <= order; ++n) {
      if (n > m) square *= (2.0L * n - 1) * (2 * n - 1) / ((n - m) * (n + m));
      norms[term(n, m)] = std::sqrt(square);
    }
  }
  const auto norm = [&](int n, int m) { return norms[term(n, m)]; };
  std::vector<Recurrence<Real>> table(term(order, -order));
  for (int n = 0; n < order; ++n) {
    for (int m = 0; m <= n; ++m) {
      const long double step = (n + m) * (n - m) / (4.0L * n * n - 1);
      const long double axial = norm(n + 1, m) * (n + 1 + m) * (n + 1 - m) / (2 * n + 1);
      const long double radial =
          m > 0 ? -norm(n + 1, m - 1) * (n + 2 - m) * (n + 1 - m) / (2 * n + 1) : 0;
      table[term(n, m)] =
          table[term(n, -m)] = {Real(norm(n, m)), Real(step), Real(axial), Real(radial)};
    }
  }
  return table;
}

}  // namespace periodize::kernels
