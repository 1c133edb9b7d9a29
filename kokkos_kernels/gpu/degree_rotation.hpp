// Rotates one degree of an expansion in one thread's registers. The degree is known at compile
// time, so each product is one instruction, with its factor written into it.
#pragma once

#include "kokkos_kernels/gpu/side_by_side.hpp"

namespace periodize::kernels {

/// The exchange of x and z in degree N: Wigner's matrix for a right angle, in the real basis of
/// recurrence.hpp. The input k gives the result m its cosine if N + k + m is even, or else its
/// sine.
template <int N>
struct SwapMatrix {
  float of[N + 1][N + 1] = {};

  PERIODIZE_INLINE constexpr SwapMatrix() {
    double factorial[2 * N + 1] = {1};
    for (int i = 1; i <= 2 * N; ++i) factorial[i] = i * factorial[i - 1];
    for (int k = 0; k <= N; ++k) {
      for (int m = 0; m <= N; ++m) {
        double sum = 0;
        for (int s = 0; s <= N - k && s <= N - m; ++s) {
          sum += (s % 2 == 0 ? 1 : -1) / (factorial[s] * factorial[N - k - s] *
                                          factorial[N - m - s] * factorial[k + m + s]);
        }
        const double square = factorial[N + m] * factorial[N - m] * factorial[N + k] *
                              factorial[N - k] * (m > 0 ? 2 : 1) * (k > 0 ? 2 : 1);
        of[k][m] = static_cast<float>(sum * root(square) / (1 << N));
      }
    }
  }

  /// Newton's method, as std::sqrt is not constexpr.
  PERIODIZE_INLINE static constexpr double root(double square) {
    double x = 1;
    while (x * x < square) x *= 4;
    for (int round = 0; round < 8; ++round) x = 0.5 * (x + square / x);
    return x;
  }
};

/// The turns that take a link onto z, or with negated sines those that take it back.
struct LinkTurns {
  Harmonic<float> azimuth, polar;
};

template <int N>
class DegreeRotation {
 public:
  /// `terms` points to m = 0. On the way onto z the turn by the azimuth comes first, and on the way
  /// back last. The result is multiplied by `scale`.
  PERIODIZE_INLINE static void rotate(float* terms, const LinkTurns& turns, float scale,
                                      bool back) {
    constexpr SwapMatrix<N> swap;
    Pair turn{scale, 0};
    Pair middle[N + 1] = {};
    PERIODIZE_UNROLL_FIXED
    for (int k = 0; k <= N; ++k) {
      Pair value{terms[k], k > 0 ? terms[-k] : 0};
      if (!back) {
        value = turned<false>(value, turn);
        turn = turned<false>(turn, turns.azimuth);
      }
      PERIODIZE_UNROLL_FIXED
      for (int m = 0; m <= N; ++m) add(middle[m], swap.of[k][m], value, k, m);
    }
    Pair tilt = turns.polar;
    PERIODIZE_UNROLL_FIXED
    for (int m = 1; m <= N; ++m) {
      middle[m] = turned<false>(middle[m], tilt);
      tilt = turned<false>(tilt, turns.polar);
    }
    PERIODIZE_UNROLL_FIXED
    for (int m = 0; m <= N; ++m) {
      Pair value{};
      PERIODIZE_UNROLL_FIXED
      for (int k = 0; k <= N; ++k) add(value, swap.of[k][m], middle[k], k, m);
      if (back) {
        value = turned<false>(value, turn);
        turn = turned<false>(turn, turns.azimuth);
      }
      if (m > 0) terms[-m] = value.sine;
      terms[m] = value.cosine;
    }
  }

 private:
  using Pair = Harmonic<float>;

  PERIODIZE_INLINE static void add(Pair& sum, float factor, const Pair& value, int k, int m) {
    if ((N + k + m) % 2 == 0) {
      sum.cosine += factor * value.cosine;
    } else if (k > 0 && m > 0) {
      sum.sine += factor * value.sine;
    }
  }
};

/// For a degree n from `First` to `Last`.
template <int First, int Last>
PERIODIZE_INLINE void rotate_degree(int n, float* terms, const LinkTurns& turns, float scale,
                                    bool back) {
  constexpr int middle = (First + Last) / 2;
  if constexpr (First == Last) {
    DegreeRotation<First>::rotate(terms, turns, scale, back);
  } else if (n <= middle) {
    rotate_degree<First, middle>(n, terms, turns, scale, back);
  } else {
    rotate_degree<middle + 1, Last>(n, terms, turns, scale, back);
  }
}

}  // namespace periodize::kernels
