#include "kokkos_kernels/gpu/team_tables.hpp"

#include <algorithm>

#include "kokkos_kernels/expansions/rotation.hpp"

namespace periodize::kernels {
namespace {

Piece piece(int n, int m, std::size_t factors) {
  return {static_cast<std::int16_t>(n), static_cast<std::int16_t>(m), static_cast<int>(factors)};
}

template <class Real>
void append_swap(int n, const std::vector<double>& entries, std::vector<Piece>& pieces,
                 std::vector<Factors<Real>>& factors) {
  const std::size_t first_piece = pieces.size();
  for (int m = 0; m <= n; m += Piece::results) {
    pieces.push_back(piece(n, m, factors.size()));
    factors.resize(factors.size() + n + 1);
  }
  for (int b = 0; b < 4; ++b) {
    const SwapBlock block(n, b);
    int entry = block.first_entry;
    for (int k = block.first_in; k <= n; k += 2) {
      for (int m = block.first_out; m <= n; m += 2) {
        const Piece& owner = pieces[first_piece + m / Piece::results];
        factors[owner.factors + k].of[m - owner.m] = Real(entries[entry++]);
      }
    }
  }
}

/// The table also has room for inputs below m, which are never read, to keep its index simple.
template <class Real>
std::vector<Factors<Real>> axial_factors(int order, const std::vector<Piece>& pieces,
                                         const std::vector<Real>& entries) {
  std::vector<Factors<Real>> factors(pieces.size() * order);
  for (const Piece& piece : pieces) {
    for (int k = piece.m; k < order; ++k) {
      for (int n = piece.n; n < piece.n + Piece::results && n < order; ++n) {
        factors[piece.factors + k].of[n - piece.n] = entries[(piece.m * order + k) * order + n];
      }
    }
  }
  return factors;
}

template <class Real>
std::vector<Factors<Real>> column_factors(int order, const std::vector<Real>& entries) {
  std::vector<Factors<Real>> factors(first_column(column_order, 0));
  const int end = std::min(order, column_order);
  for (int m = 0; m < end; ++m) {
    for (int k = m; k < end; ++k) {
      for (int i = 0; m + i < end; ++i) {
        factors[first_column(m, k) + i / 4].of[i % 4] = entries[(m * order + k) * order + m + i];
      }
    }
  }
  return factors;
}

}  // namespace

template <class Real>
TeamTables<Real>::TeamTables(Device& device, int order, const std::vector<double>& swap,
                             const std::vector<Real>& multipole_to_local,
                             const std::vector<Real>& shift)
    : swap_pieces_(device, "periodize::swap_pieces"),
      axial_pieces_(device, "periodize::axial_pieces"),
      swap_(device, "periodize::swap_factors"),
      multipole_to_local_(device, "periodize::m2l_factors"),
      shift_(device, "periodize::shift_factors"),
      columns_(device, "periodize::m2l_columns") {
  std::vector<Piece> swap_pieces, axial_pieces;
  std::vector<Factors<Real>> swap_factors;
  for (int n = 0; n < order; ++n) {
    append_swap(n, swap, swap_pieces, swap_factors);
    for (int m = n % Piece::results; m <= n; m += Piece::results) {
      axial_pieces.push_back(piece(n, m, axial_pieces.size() * order));
    }
  }
  swap_pieces_.assign(swap_pieces);
  axial_pieces_.assign(axial_pieces);
  swap_.assign(swap_factors);
  multipole_to_local_.assign(axial_factors(order, axial_pieces, multipole_to_local));
  shift_.assign(axial_factors(order, axial_pieces, shift));
  columns_.assign(column_factors(order, multipole_to_local));
}

template class TeamTables<float>;
template class TeamTables<double>;

}  // namespace periodize::kernels
