// The mean displacement of the charges, which the grid follows.
//
// The energy then does not change when all charges move together, and its exact gradient is the
// force in a fixed grid less the mean of that force. So momentum is conserved as well as energy.
#pragma once

#include "kokkos_kernels/atoms/motion.hpp"
#include "kokkos_kernels/device/buffer.hpp"
#include "src/solver/step/engine.hpp"

namespace periodize {

class Drift {
 public:
  explicit Drift(Context& context);

  /// Collective. Returns Lattice::drift for these atoms. If the number of charges has changed, the
  /// grid stays where it is, and follows the new ones from here on.
  Eigen::Vector3d follow(const Lattice& lattice, const Input& input);

  /// The next call of `follow` returns zero.
  void restart();

 private:
  Context& context_;
  kernels::Buffer<kernels::Triple<float>> last_coordinates_;
  kernels::Mirrored<double> sums_;

  double charged_ = 0;
  /// The drift, and the sum of the charges' coordinates, when their number last changed.
  Eigen::Vector3d start_drift_, start_sum_;
  /// How much that sum has grown since, had no atom been wrapped; and its last two increments.
  Eigen::Vector3d travel_, last_step_, step_before_;
};

}  // namespace periodize
