#pragma once

#include "kokkos_kernels/short_range/pair_math.hpp"

namespace periodize::kernels {
inline namespace PERIODIZE_TARGET {

/// d0 (e^2 - 2 e), with e = exp(alpha (r0 - r)).
struct Morse {
  static constexpr const char* name = "morse";
  static constexpr const char* parameters = "d0 alpha r0";
  static constexpr int coefficients = 3;

  static bool acts(const double* p) { return p[0] != 0; }

  static void prepare(const double* p, double /*cutoff*/, PairUnits units, double* c) {
    c[0] = p[0] / units.energy;
    c[1] = p[1] * units.length;
    c[2] = p[1] * p[2];
  }

  template <class T>
  PERIODIZE_INLINE static PairTerm<T> at(T square, const T* c) {
    const T inverse = inverse_distance_from(square);
    const T e = exponential(c[2] - c[1] * (square * inverse));
    return {c[0] * e * (e - 2), c[0] * e * (e - 1) * (2 * c[1] * inverse)};
  }
};

}  // namespace PERIODIZE_TARGET
}  // namespace periodize::kernels
