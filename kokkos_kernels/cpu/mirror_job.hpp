// M2L on a CPU where the leaves have right angles, as plain data for the vector kernel.
//
// The links of a target come in sets of up to eight mirror images, with the offsets (±x, ±y, ±z).
// A mirror only changes the signs of harmonics, and each harmonic has one of eight parities: even
// or odd in x, y and z. So the matrices of a set differ only in signs, and for all rows of one
// parity the set acts as a single link, whose source is a signed sum of the eight multipoles. One
// dense matrix product then serves eight links, which is several times faster than their rotations.
#pragma once

#include <cstdint>

#include "kokkos_kernels/expansions/jobs.hpp"

namespace periodize::kernels {

inline constexpr int parities = 8;
/// The kernel multiplies this many sets by one matrix at a time.
inline constexpr int sets_in_a_tile = 4;
/// Beyond this, the matrices outgrow the caches.
inline constexpr int highest_mirror_order = 22;

/// A bit for each axis along which the harmonic is odd.
constexpr int parity_of(int n, int m) {
  const int sine = m < 0 ? 1 : 0;
  const int turns = m < 0 ? -m : m;
  return (turns + sine) % 2 + 2 * sine + 4 * ((n + turns) % 2);
}

/// The links of one target that are mirror images of each other.
struct MirrorSet {
  static constexpr int absent = -1;

  int target;
  int sum;  ///< the row of MirrorJob::whole_sums to which it adds
  /// Bit k of the index is set if the offset is negative along the k-th of the matrix's `axes`.
  int sources[parities];
};

/// The rows of a matrix that have one parity, in rising degree. They are stored column by column.
struct MirrorPanel {
  std::int64_t first_entry;
  int first_column, columns;  ///< in MirrorJob::columns
  int rows;                   ///< of the degrees that the link's order includes
  int vectors;                ///< that hold these rows, and those of the next degree
  int signed_sum;             ///< the parity's bits for the matrix's `axes`
};

/// The M2L operator for an offset with no negative entry.
struct MirrorMatrix {
  Triple<float> offset;  ///< in leaves
  int order;
  /// The axes along which the offset is not 0. Along the others, a row meets only columns of its
  /// own parity.
  int axis_count;
  Index axes;
  MirrorPanel panels[parities];
};

/// The sets of one block of targets that share a matrix. Those from `first_crossing` on only serve
/// the virial.
struct MirrorRun {
  int matrix, first, first_crossing, end;
};

/// The virial gets the force that a row of sums exerts on its target, times this arm.
struct MirrorArm {
  int target;
  Triple<float> arm;  ///< in leaves
};

/// A thread takes one block. The next entry ends its ranges.
struct MirrorBlock {
  int first_target, first_run, first_crossing_sum;
};

template <class Real>
struct MirrorJob {
  TranslationJob<Real> m2l;
  Span<const MirrorBlock> blocks;
  Span<const MirrorRun> runs;
  Span<const MirrorSet> sets;
  Span<const MirrorArm> arms;  ///< by row of `whole_sums`
  Span<const MirrorMatrix> matrices;
  Span<const Real> entries;
  /// For each column of a panel, the place of its term in a tile: see place_in_tile.
  Span<const std::uint16_t> columns;
  /// For each axis and term, the sign that a mirror gives it; and then a multipole of zeros.
  Span<const Real> signs;

  /// Sums are sorted by parity, as the rows of the panels are.
  Span<const int> place_of_term;
  int first_of_parity[parities + 1];
  /// The targets' local expansions; and for the virial, sums with one more degree for each link.
  Span<Real> sums, whole_sums;
};

/// A tile holds a vector of terms of each signed sum of each of its sets, and then the next
/// vectors.
constexpr int place_in_tile(int term, int lanes) {
  return term / lanes * lanes * parities * sets_in_a_tile + term % lanes;
}

}  // namespace periodize::kernels
