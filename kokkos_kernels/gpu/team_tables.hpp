// The constants of the translations, cut into the pieces that one thread of a GPU takes.
#pragma once

#include <vector>

#include "kokkos_kernels/device/buffer.hpp"

namespace periodize::kernels {

/// Four results that a thread sums in registers, from the harmonic (n, m) on. A piece of the
/// exchange of x and z has four values of m, and one of a translation along z four of n.
struct alignas(8) Piece {
  static constexpr int results = 4;

  std::int16_t n, m;
  /// The factors for the input k are at this index plus k. In the exchange k is the input's m, and
  /// in a translation its degree.
  int factors;
};

template <class Real>
struct alignas(16) Factors {
  Real of[Piece::results];
};

/// The number of pieces of either kind with n below the order. They come first in their tables.
PERIODIZE_INLINE constexpr int pieces_of(int order) {
  return (order / 4 + 1) * (order / 4 * 2 + order % 4);
}

/// Up to this order, M2L along z is also kept by columns: the factors with which the input (k, m)
/// goes to the degrees from m on follow each other, in four pieces.
inline constexpr int column_order = 4 * Piece::results;

PERIODIZE_INLINE constexpr int first_column(int m, int k) {
  return 4 * (m * column_order + k);
}

template <class Real>
struct PieceTables {
  Span<const Piece> swap_pieces, axial_pieces;
  /// By symmetry the input k gives the result m only its cosine, if n + k + m is even, or else only
  /// its sine. So one factor serves.
  Span<const Factors<Real>> swap;
  Span<const Factors<Real>> multipole_to_local, shift, columns;
};

template <class Real>
class TeamTables {
 public:
  /// Takes the host's tables, laid out as those of TranslationTables with no entry repeated.
  TeamTables(Device& device, int order, const std::vector<double>& swap,
             const std::vector<Real>& multipole_to_local, const std::vector<Real>& shift);

  PieceTables<Real> view() const {
    return {swap_pieces_.span(),        axial_pieces_.span(), swap_.span(),
            multipole_to_local_.span(), shift_.span(),        columns_.span()};
  }

 private:
  Buffer<Piece> swap_pieces_, axial_pieces_;
  Buffer<Factors<Real>> swap_, multipole_to_local_, shift_, columns_;
};

}  // namespace periodize::kernels
