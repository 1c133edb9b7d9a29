// P2P over the owned leaves.
#pragma once

#include "kokkos_kernels/cell_kernels.hpp"
#include "kokkos_kernels/tree/lists.hpp"
#include "src/solver/ranks/directory.hpp"

namespace periodize {

class NearField {
 public:
  /// `keys` and `table` are those of `leaves`, on the device.
  NearField(kernels::Device& device, const kernels::Level& level, const LevelCells& leaves,
            kernels::Span<const kernels::Key> keys, const kernels::CellTable& table);

  /// Fills in the job's links.
  template <class Real>
  void sum(const kernels::CellKernels<Real>& cell_kernels, kernels::PairJob<Real> job) const {
    job.near = links_.view();
    for (std::size_t k = 0; k + 1 < first_of_colour_.size(); ++k) {
      const int first = first_of_colour_[k];
      cell_kernels.p2p(job, schedule_.span().part(first, first_of_colour_[k + 1] - first));
    }
  }

 private:
  kernels::LinkList links_;
  /// The leaves by colour. Those of one colour write to no leaf in common.
  kernels::Buffer<int> schedule_;
  std::vector<int> first_of_colour_{0};
};

}  // namespace periodize
