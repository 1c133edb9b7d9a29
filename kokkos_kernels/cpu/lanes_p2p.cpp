#include "kokkos_kernels/cpu/lanes_p2p.hpp"

#include "kokkos_kernels/cpu/lane_kernels.hpp"

namespace periodize::kernels {

template <class Real, Variant variant>
void LaneKernels<Real, variant>::p2p(const PairJob<Real>& job, int leaf) {
  [[maybe_unused]] const FlushToZero flush;
  if (job.copies.have_virials()) return LeafPairs<Real, true>(job, leaf).sum();
  LeafPairs<Real, false>(job, leaf).sum();
}

template void LaneKernels<float, Variant::PERIODIZE_VARIANT>::p2p(const PairJob<float>&, int);
template void LaneKernels<double, Variant::PERIODIZE_VARIANT>::p2p(const PairJob<double>&, int);

}  // namespace periodize::kernels
