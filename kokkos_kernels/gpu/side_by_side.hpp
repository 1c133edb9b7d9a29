// Several expansions side by side in scratch memory, one in each lane.
//
// The terms m and -m of a degree lie together as a harmonic. A row holds one harmonic of all lanes,
// and a gap, so that threads can read along rows or across them with no bank conflict.
#pragma once

#include <cmath>

#include "kokkos_kernels/expansions/recurrence.hpp"
#include "kokkos_kernels/gpu/team.hpp"

namespace periodize::kernels {

template <class Real>
struct alignas(2 * sizeof(Real)) Harmonic {
  Real cosine, sine;
};

template <class Real>
PERIODIZE_INLINE void add(Harmonic<Real>& sum, Real factor, const Harmonic<Real>& value) {
  sum.cosine += factor * value.cosine;
  sum.sine += factor * value.sine;
}

template <bool Back, class Real>
PERIODIZE_INLINE Harmonic<Real> turned(const Harmonic<Real>& value, const Harmonic<Real> angle) {
  const Real sine = Back ? -angle.sine : angle.sine;
  return {value.cosine * angle.cosine - value.sine * sine,
          value.sine * angle.cosine + value.cosine * sine};
}

/// Here and in `add_harmonic`, `terms` is an expansion in the order of recurrence.hpp.
template <class Real>
PERIODIZE_INLINE Harmonic<Real> harmonic_in(const Real* terms, int n, int m) {
  return {terms[term(n, m)], m > 0 ? terms[term(n, -m)] : Real(0)};
}

template <class Real>
PERIODIZE_INLINE void add_harmonic(Real* terms, int n, int m, const Harmonic<Real>& value) {
  terms[term(n, m)] += value.cosine;
  if (m > 0) terms[term(n, -m)] += value.sine;
}

/// The row of (n, m), for m from 0 to n. An expansion of order p has harmonic(p, 0) rows.
PERIODIZE_INLINE constexpr int harmonic(int n, int m) {
  return (n * (n + 1) >> 1) + m;
}

PERIODIZE_INLINE int degree_of_harmonic(int row) {
  return static_cast<int>(0.5F * sqrtf(8.0F * static_cast<float>(row) + 2) - 0.5F);
}

/// The number of lanes, which is a power of two. Items of work go by lane first.
struct LaneCount {
  int bits;

  PERIODIZE_INLINE constexpr int count() const { return 1 << bits; }
  PERIODIZE_INLINE constexpr int stride() const { return bits == 0 ? 1 : count() + 1; }
  PERIODIZE_INLINE int lane(int item) const { return item & (count() - 1); }
  PERIODIZE_INLINE int task(int item) const { return item >> bits; }

  /// The fewest lanes that hold the items, up to those of a warp.
  PERIODIZE_INLINE static LaneCount for_items(int items) {
    LaneCount lanes{warp_bits};
    while (lanes.bits > 0 && lanes.count() >= 2 * items) --lanes.bits;
    return lanes;
  }
};

}  // namespace periodize::kernels
