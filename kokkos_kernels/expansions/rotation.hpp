// Rotations of an expansion in O(p^3).
//
// A turn about z mixes only the terms m and -m. Any rotation is two such turns, each followed by
// the exchange of x and z, whose matrices are constant. So each lane can have its own rotation.
#pragma once

#include <cstdint>
#include <type_traits>
#include <utility>

#include "kokkos_kernels/device/target.hpp"
#include "kokkos_kernels/expansions/pack.hpp"
#include "kokkos_kernels/expansions/recurrence.hpp"

namespace periodize::kernels {

/// Degree n has n^2 + n + 1 entries.
PERIODIZE_INLINE constexpr int first_swap_entry(int n) {
  return n * (n * n + 2) / 3;
}

/// By symmetry, the exchange of x and z mixes the terms of degree n only within four square blocks:
/// cosines or sines, of even or odd m. Terms are sign * m, with m rising in steps of two.
struct SwapBlock {
  int sign, first_out, first_in, size;
  int first_entry;  ///< its columns follow each other

  PERIODIZE_INLINE constexpr SwapBlock(int n, int block)
      : sign(block < 2 ? 1 : -1),
        first_out(block / 2 + block % 2),
        first_in(block / 2 + (n + block / 2 + block % 2) % 2),
        size((n + 2 - first_out) / 2),
        first_entry(first_swap_entry(n) + (block > 0 ? (n / 2 + 1) * (n / 2 + 1) : 0) +
                    (block > 1 ? block - 1 : 0) * ((n + 1) / 2) * ((n + 1) / 2)) {}
};

/// What a pointer, or something that indexes like one, points to.
template <class Pointer>
using Number = std::decay_t<decltype(std::declval<Pointer>()[0])>;

inline namespace PERIODIZE_TARGET {

/// Adds a column at a time, so that the sums do not wait for each other.
template <class Entry, class Pack, class Sums>
PERIODIZE_INLINE void add_column(const SwapBlock& block, const Entry* table, int k, Pack value,
                                 Sums sums) {
  const Entry* entries = table + block.first_entry + (k - block.first_in) / 2 * block.size;
  PERIODIZE_UNROLL
  for (int i = 0; i < block.size; ++i) {
    Pack& sum = sums[block.sign * (block.first_out + 2 * i)];
    sum = k == block.first_in ? entries[i] * value : sum + entries[i] * value;
  }
}

/// `angles` holds the cosine and the sine of m times the angle at 2m and 2m + 1.
template <bool Back, class Pointer, class Pack>
PERIODIZE_INLINE void turn_about_z(int m, Pointer angles, Pack& cosine_term, Pack& sine_term) {
  const Pack c = in_register(angles[2 * m]);
  const Pack s = in_register(angles[2 * m + 1]);
  const Pack a = cosine_term;
  const Pack b = sine_term;
  cosine_term = Back ? a * c + b * s : a * c - b * s;
  sine_term = Back ? b * c - a * s : b * c + a * s;
}

/// Turns the terms of degree n whose m is odd or even, and exchanges x and z.
/// `in`, `out` and `sums` point to the term m = 0. `sums` may be `out`.
template <class Entry, class Pointer, class Sums>
PERIODIZE_INLINE void turn_half(int n, int odd, const Entry* table, Pointer angles, Pointer in,
                                Pointer out, Sums sums) {
  const SwapBlock cosines(n, (n + odd) % 2);
  const SwapBlock sines(n, 2 + (n + odd) % 2);
  PERIODIZE_UNROLL
  for (int k = odd; k <= n; k += 2) {
    Number<Pointer> cosine = in_register(in[k]);
    if (k > 0) {
      Number<Pointer> sine = in_register(in[-k]);
      turn_about_z<false>(k, angles, cosine, sine);
      add_column(sines, table, k, sine, sums);
    }
    add_column(cosines, table, k, cosine, sums);
  }
  PERIODIZE_UNROLL
  for (int m = cosines.first_out; m <= n; m += 2) out[m] = sums[m];
  PERIODIZE_UNROLL
  for (int m = sines.first_out; m <= n; m += 2) out[-m] = sums[-m];
}

/// The reverse of turn_half.
template <class Entry, class Pointer, class Sums>
PERIODIZE_INLINE void turn_half_back(int n, int odd, const Entry* table, Pointer angles, Pointer in,
                                     Pointer out, Sums sums) {
  const SwapBlock cosines(n, odd);
  const SwapBlock sines(n, 3 - odd);
  PERIODIZE_UNROLL
  for (int k = 0; k <= n; ++k) {
    if (k % 2 == cosines.first_in) {
      add_column(cosines, table, k, in_register(in[k]), sums);
    } else if (k > 0) {
      add_column(sines, table, k, in_register(in[-k]), sums);
    }
  }
  PERIODIZE_UNROLL
  for (int m = odd; m <= n; m += 2) {
    if (m > 0) turn_about_z<true>(m, angles, sums[m], sums[-m]);
    out[m] = sums[m];
    out[-m] = sums[-m];
  }
}

template <bool Back, class Entry, class Pointer, class Sums>
PERIODIZE_INLINE void turn_degree(int n, const Entry* table, Pointer angles, Pointer in,
                                  Pointer out, Sums sums) {
  PERIODIZE_UNROLL
  for (int odd = 0; odd < 2; ++odd) {
    if constexpr (Back) turn_half_back(n, odd, table, angles, in, out, sums);
    if constexpr (!Back) turn_half(n, odd, table, angles, in, out, sums);
  }
}

/// On a CPU, the degrees below this are straight code that works in registers.
inline constexpr int unrolled_degrees = 18;

template <bool Back, int N, class Entry, class Pack>
PERIODIZE_INLINE void turn_from(int order, const Entry* table, Pack* angles, Pack* in, Pack* out) {
  if constexpr (N < unrolled_degrees) {
    if (N >= order) return;
    Pack registers[2 * N + 1];
    turn_degree<Back>(N, table, angles, in + term(N, 0), out + term(N, 0), registers + N);
    turn_from<Back, N + 1>(order, table, angles, in, out);
  }
}

template <bool Back, class Entry, class Pack>
PERIODIZE_OUT_OF_LINE void turn_unrolled(int order, const Entry* table, Pack* angles, Pack* in,
                                         Pack* out) {
  turn_from<Back, 1>(order, table, angles, in, out);
}

/// A load waits for an earlier store whose address is the same within a page of this size.
inline constexpr std::uintptr_t page = 4096;

template <class Pack>
PERIODIZE_INLINE Pack* half_a_page_from(const Pack* other, Pack* room) {
  const auto apart =
      reinterpret_cast<std::uintptr_t>(other) - reinterpret_cast<std::uintptr_t>(room);
  const std::size_t packs = (apart + page / 2) % page / sizeof(Pack);
  return room + packs;
}

/// Turns an expansion about z and exchanges x and z, by the `first` angles and then the `second`.
/// `Back` reverses each of the two. `spare` has 2 * order entries.
template <bool Back, class Entry, class Pointer>
PERIODIZE_OUT_OF_LINE void rotate(int order, const Entry* table, Pointer first, Pointer second,
                                  Pointer terms, Pointer spare) {
  int n = 1;
  if constexpr (std::is_pointer_v<Pointer>) {
    Number<Pointer> room[unrolled_degrees * unrolled_degrees + page / sizeof terms[0]];
    const Pointer between = half_a_page_from(terms, &room[0]);
    turn_unrolled<Back>(order, table, first, terms, between);
    turn_unrolled<Back>(order, table, second, between, terms);
    n = unrolled_degrees;
  }
  for (; n < order; ++n) {
    const Pointer own = terms + term(n, 0);
    const Pointer between = spare + n;
    turn_degree<Back>(n, table, first, own, between, between);
    turn_degree<Back>(n, table, second, between, own, own);
  }
}

}  // namespace PERIODIZE_TARGET
}  // namespace periodize::kernels
