// The constants of the expansions' operators, on the device.
#pragma once

#include "kokkos_kernels/device/buffer.hpp"
#include "kokkos_kernels/expansions/jobs.hpp"

namespace periodize {

template <class Real>
class OperatorTables {
 public:
  /// For expansions up to this order, and the further degree that the virial needs.
  OperatorTables(kernels::Device& device, int order);

  kernels::Span<const kernels::Recurrence<Real>> recurrence() const { return recurrence_.span(); }
  kernels::TranslationTables<Real> translation() const {
    return {order_, swap_.span(), multipole_to_local_.span(), shift_.span(), gradient_.span()};
  }

 private:
  int order_;
  kernels::Buffer<kernels::Recurrence<Real>> recurrence_;
  kernels::Buffer<Real> swap_, multipole_to_local_, shift_;
  kernels::Buffer<kernels::GradientFactors<Real>> gradient_;
};

}  // namespace periodize
