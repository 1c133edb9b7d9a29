// Launches the kernels of jobs.hpp on the first `cells` cells, in the device's variant.
#pragma once

#include <memory>

#include "kokkos_kernels/expansions/jobs.hpp"
#include "kokkos_kernels/gpu/team_tables.hpp"

namespace periodize::kernels {

template <class Real>
struct CellKernels {
  Variant variant;

  void p2m(const LeafJob<Real>& job, int cells) const;
  void l2p(const LeafJob<Real>& job, int cells) const;
  /// Only teams use the pieces.
  std::unique_ptr<Translations<Real>> translations(Device& device,
                                                   const PieceTables<Real>& pieces) const;
  /// Lanes write to near leaves too, so with threads no two of `leaves` may have one in common.
  /// Teams write only to their own leaf, and need links to all near leaves.
  void p2p(const PairJob<Real>& job, Span<const int> leaves) const;
};

/// Adds up the rows into six sums.
void sum_virials(const Virials& virials, Span<double> sums);

}  // namespace periodize::kernels
