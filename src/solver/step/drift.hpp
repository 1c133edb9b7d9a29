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
  /// What the drift keeps from call to call. It is the same on all ranks.
  struct Memory {
    /// The number of charges, the drift, and the sum of the charges' coordinates, when the grid
    /// began to follow these charges.
    double charged = 0;
    Eigen::Vector3d start_drift = Eigen::Vector3d::Zero();
    Eigen::Vector3d start_sum = Eigen::Vector3d::Zero();
    /// How much that sum has grown since, had no atom been wrapped; and its last two increments.
    Eigen::Vector3d travel = Eigen::Vector3d::Zero();
    Eigen::Vector3d last_step = Eigen::Vector3d::Zero();
    Eigen::Vector3d step_before = Eigen::Vector3d::Zero();
  };

  explicit Drift(Context& context);

  /// Collective. Returns Lattice::drift for these atoms. The grid stays where it is if the number
  /// of charges has changed, or if a few have moved further than `jump` while the rest lie still.
  /// So a Monte Carlo trial leaves the errors of the other atoms as they were.
  Eigen::Vector3d follow(const Lattice& lattice, const Input& input, double jump);

  const Memory& memory() const { return memory_; }
  /// Continues from a memory. After an empty one, the next call of `follow` returns zero.
  void resume(const Memory& memory);

 private:
  using Sums = std::array<double, kernels::MotionSums::count>;

  Sums sum_motion(const Lattice& lattice, const Input& input, double jump);
  void advance(const Sums& sums, int periods);
  Eigen::Vector3d drift(int periods) const;

  Context& context_;
  kernels::Buffer<kernels::Triple<float>> last_coordinates_;
  kernels::Mirrored<double> sums_;
  Memory memory_;
};

}  // namespace periodize
