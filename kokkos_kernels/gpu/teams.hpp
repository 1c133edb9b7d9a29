#pragma once

#include <memory>

#include "kokkos_kernels/expansions/jobs.hpp"
#include "kokkos_kernels/gpu/team_tables.hpp"

namespace periodize::kernels {

/// The kernels of jobs.hpp for a GPU, on teams of threads.
template <class Real>
struct TeamKernels {
  static void p2m(const LeafJob<Real>& job, int cells);
  static void l2p(const LeafJob<Real>& job, int cells);
  static void p2p(const PairJob<Real>& job, Span<const int> leaves);
  static std::unique_ptr<Translations<Real>> translations(Device& device,
                                                          const PieceTables<Real>& tables);
};

}  // namespace periodize::kernels
