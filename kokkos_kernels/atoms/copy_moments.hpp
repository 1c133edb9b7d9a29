// Lets P2M and L2P work on per-atom virials, by giving them copies with other charges and results.
#pragma once

#include "kokkos_kernels/atoms/copies.hpp"
#include "kokkos_kernels/device/buffer.hpp"

namespace periodize::kernels {

template <class Real>
class CopyMoments {
 public:
  explicit CopyMoments(Device& device)
      : charges_(device, "periodize::moment_charges"),
        results_(device, "periodize::moment_results") {}

  /// Returns the copies with results of their own, which start at zero.
  Copies<Real> start(const Copies<Real>& copies);
  /// Adds those forces times the copies' positions to the copies' virials.
  void add_arms_times_forces();

  /// The copies, with their charges multiplied by their positions along an axis.
  Copies<Real> sources(int axis) const;
  /// The copies for an L2P that takes charge times field from a column of the virials.
  Copies<Real> subtracting_fields(int column) const;
  /// The copies for an L2P that takes charge times potential from an entry of the virials.
  Copies<Real> subtracting_potential(int entry) const;

 private:
  Copies<Real> with_charges(int which) const;

  Buffer<Real> charges_;  ///< q x, q y, q z and -q
  Buffer<double> results_;
  Copies<Real> copies_;
};

}  // namespace periodize::kernels
