#pragma once

#include "kokkos_kernels/expansions/jobs.hpp"

namespace periodize::kernels {

/// The kernels of jobs.hpp, with a team of threads for each cell.
template <class Real>
struct TeamKernels {
  static void p2m(const LeafJob<Real>& job, int cells);
  static void l2p(const LeafJob<Real>& job, int cells);
  static void translate(const TranslationJob<Real>& job, int cells);
  static void p2p(const PairJob<Real>& job, Span<const int> leaves);
};

}  // namespace periodize::kernels
