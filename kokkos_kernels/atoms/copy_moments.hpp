// Lets P2M and L2P work on per-atom virials, by giving them copies with other charges and results.
#pragma once

#include "kokkos_kernels/atoms/copies.hpp"
#include "kokkos_kernels/device/buffer.hpp"

namespace periodize::kernels {

/// The moments along y and z give five entries of a virial. The entry xx follows from the trace,
/// which is the energy, as all that the expansions sum falls as 1 / length.
template <class Real>
class CopyMoments {
 public:
  explicit CopyMoments(Device& device)
      : charges_(device, "periodize::moment_charges"),
        results_(device, "periodize::moment_results") {}

  /// Returns the copies with results of their own, which start at zero.
  Copies<Real> start(const Copies<Real>& copies);
  /// Adds those forces times the copies' positions to the copies' virials. From here on, the entry
  /// xx holds the whole trace.
  void add_arms_times_forces();

  /// The copies, with their charges multiplied by their positions along the axis 1 or 2.
  Copies<Real> sources(int axis) const;
  /// The copies for an L2P that takes charge times field from a column of the virials.
  Copies<Real> subtracting_fields(int column) const;
  /// The copies for an L2P that takes charge times potential from an entry of the virials.
  Copies<Real> subtracting_potential(int entry) const;

 private:
  Copies<Real> with_charges(int which) const;

  Buffer<Real> charges_;  ///< -q, q y and q z
  Buffer<double> results_;
  Copies<Real> copies_;
};

}  // namespace periodize::kernels
