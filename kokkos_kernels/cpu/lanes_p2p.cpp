#include "kokkos_kernels/cpu/lanes_p2p.hpp"

#include "kokkos_kernels/cpu/lane_kernels.hpp"

namespace periodize::kernels {

template <class Real, Variant variant>
void LaneKernels<Real, variant>::p2p(const PairJob<Real>& job, int leaf) {
  [[maybe_unused]] const FlushToZero flush;
  const bool split = job.splitting.terms > 0;
  if (job.copies.have_virials()) {
    return split ? LeafPairs<Real, true, true>(job, leaf).sum()
                 : LeafPairs<Real, false, true>(job, leaf).sum();
  }
  split ? LeafPairs<Real, true, false>(job, leaf).sum()
        : LeafPairs<Real, false, false>(job, leaf).sum();
}

template void LaneKernels<float, Variant::PERIODIZE_VARIANT>::p2p(const PairJob<float>&, int);
template void LaneKernels<double, Variant::PERIODIZE_VARIANT>::p2p(const PairJob<double>&, int);

}  // namespace periodize::kernels
