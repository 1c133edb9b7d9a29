// Makes the accuracy a promise: measures the force error on the actual atoms against a more exact
// evaluation, and tightens the plan until it is met. All calls are collective.
#pragma once

#include "kokkos_kernels/device/buffer.hpp"
#include "src/solver/planning/planner.hpp"
#include "src/solver/step/engine.hpp"

namespace periodize {

struct Measurement {
  double error;     ///< of the forces: the RMS over the charged atoms
  double mismatch;  ///< see Sum
  bool crowded;     ///< the same
};

struct Calibrated {
  std::unique_ptr<Engine> engine;
  std::optional<Measurement> measured;
};

class Calibration {
 public:
  /// The arguments must outlive it.
  Calibration(Context& context, const Options& options, const Lattice& lattice,
              const Census& census, const Input& input);

  Calibrated best_engine();

  /// `lattice` is the one that the engine follows.
  Measurement measure(Engine& engine, const Lattice& lattice);

  /// Whether the atoms have changed so that another plan would be much faster.
  bool is_wasteful(const Plan& plan) const;

 private:
  Plan refined(Plan plan) const;
  Plan cheapest(double demand, bool mixed) const;
  const double* forces(Engine& engine, const Lattice& lattice, kernels::Mirrored<double>& into);
  double first_demand() const;
  double error_of(const Plan& plan);
  /// The error by which a plan is judged, given the one measured where the atoms are now.
  double deciding_error(Plan plan, double error, double target);

  Context& context_;
  const Options& options_;
  const Lattice& lattice_;
  const Census& census_;
  Input input_;
  Planner planner_;
  /// No plan does better than this in double precision.
  double rounding_;
  std::optional<double> reference_demand_;
  kernels::Mirrored<double> exact_, trial_;
  Sum last_sum_;
};

}  // namespace periodize
