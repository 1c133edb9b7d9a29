// Solid harmonics at points. `Pack` is a scalar, or a vector with one point in each lane.
#pragma once

#include "kokkos_kernels/device/target.hpp"
#include "kokkos_kernels/expansions/recurrence.hpp"

namespace periodize::kernels {
inline namespace PERIODIZE_TARGET {

/// Adds weight * Y / norm to each of the order^2 sums.
template <class Real, class Pack, class Sums>
PERIODIZE_INLINE void add_monic_harmonics(const Recurrence<Real>* table, int order, Pack x, Pack y,
                                          Pack z, Pack weight, Sums sums) {
  const Pack r2 = x * x + y * y + z * z;
  Pack cosine = weight;
  Pack sine{};
  for (int m = 0; m < order; ++m) {
    Pack q = Pack{} + Real(1);
    Pack previous{};
    for (int n = m, centre = term(m, 0); n < order; ++n, centre += 2 * n) {
      sums[centre + m] += q * cosine;
      if (m > 0) sums[centre - m] += q * sine;
      const Pack next = z * q - table[centre + m].step * r2 * previous;
      previous = q;
      q = next;
    }
    const Pack turned = cosine * x - sine * y;
    sine = cosine * y + sine * x;
    cosine = turned;
  }
}

template <class Pack>
struct ValueAndGradient {
  Pack value, dx, dy, dz;
};

/// The sum of coefficients times harmonics, and its gradient.
template <class Real, class Pack>
PERIODIZE_INLINE ValueAndGradient<Pack> evaluate_expansion(const Recurrence<Real>* table, int order,
                                                           const Real* coefficients, Pack x, Pack y,
                                                           Pack z) {
  const Pack r2 = x * x + y * y + z * z;
  ValueAndGradient<Pack> sum{};
  Pack radial{};
  Pack cosine = Pack{} + Real(1);  // (x + iy)^m, and below (x + iy)^(m - 1)
  Pack sine{};
  Pack lower_cosine{};
  Pack lower_sine{};
  for (int m = 0; m < order; ++m) {
    Pack value_c{}, value_s{}, axial_c{}, axial_s{}, radial_c{}, radial_s{};
    Pack q = Pack{} + Real(1);
    Pack previous{};
    for (int n = m, centre = term(m, 0);; ++n) {
      const Recurrence<Real>& entry = table[centre + m];
      const Pack normed = entry.norm * q;
      value_c += coefficients[centre + m] * normed;
      value_s += coefficients[centre - m] * normed;
      if (n + 1 == order) break;
      centre += 2 * n + 2;
      const Pack along = entry.axial * q;
      axial_c += coefficients[centre + m] * along;
      axial_s += coefficients[centre - m] * along;
      const Pack across = entry.radial * q;
      radial_c += coefficients[centre + m - 1] * across;
      radial_s += coefficients[centre - m + 1] * across;
      const Pack next = z * q - entry.step * r2 * previous;
      previous = q;
      q = next;
    }
    // Sine sums that have no term of their own (m = 0) meet a zero sine.
    sum.value += value_c * cosine + value_s * sine;
    sum.dz += axial_c * cosine + axial_s * sine;
    radial += radial_c * lower_cosine + radial_s * lower_sine;
    sum.dx += Real(m) * (value_c * lower_cosine + value_s * lower_sine);
    sum.dy += Real(m) * (value_s * lower_cosine - value_c * lower_sine);
    lower_cosine = cosine;
    lower_sine = sine;
    cosine = lower_cosine * x - lower_sine * y;
    sine = lower_cosine * y + lower_sine * x;
  }
  sum.dx += radial * x;
  sum.dy += radial * y;
  return sum;
}

}  // namespace PERIODIZE_TARGET
}  // namespace periodize::kernels
