#pragma once

#include "kokkos_kernels/short_range/pair_math.hpp"

namespace periodize::kernels {
inline namespace PERIODIZE_TARGET {

/// Ewald's real-space term, k q q' erfc(g r) / r. It serves to check a pair style, so erfc need
/// only be good to 1.5e-7: Abramowitz and Stegun, 7.1.26. The further energy `bound` q q' / r^2 has
/// no force. It sums the sizes of the Coulomb forces, by which the check judges their errors.
struct RealSpace {
  static constexpr const char* name = "real space";
  static constexpr const char* parameters = "k g bound";
  static constexpr int coefficients = 3;
  static constexpr bool charged = true;

  static bool acts(const double* p) { return p[0] != 0 || p[2] != 0; }

  static void prepare(const double* p, double /*cutoff*/, PairUnits units, double* c) {
    c[0] = p[0] / units.energy / units.length;
    c[1] = p[1] * units.length;
    c[2] = p[2] / units.energy / units.length / units.length;
  }

  template <class T>
  PERIODIZE_INLINE static PairTerm<T> at(T square, const T* c) {
    using Real = LaneOf<T>;
    const T inverse = inverse_distance_from(square);
    const T x = c[1] * (square * inverse);
    const T t = 1 / (1 + Real(0.3275911) * x);
    const T high = Real(1.421413741) + t * (Real(-1.453152027) + t * Real(1.061405429));
    const T series = t * (Real(0.254829592) + t * (Real(-0.284496736) + t * high));
    const T gaussian = c[0] * inverse * exponential(-x * x);
    return {gaussian * series + c[2] * inverse * inverse,
            gaussian * (series + Real(1.1283791670955126) * x) * inverse * inverse};
  }
};

}  // namespace PERIODIZE_TARGET
}  // namespace periodize::kernels
