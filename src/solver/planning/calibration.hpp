// Makes the accuracy a promise: measures the force error on the actual atoms against a more exact
// evaluation, and tightens the plan until it is met. All calls are collective.
#pragma once

#include "kokkos_kernels/device/buffer.hpp"
#include "src/solver/planning/planner.hpp"
#include "src/solver/step/engine.hpp"

namespace periodize {

/// The result of a check.
struct Measurement {
  double error;   ///< the RMS force error of the charged atoms
  Survey survey;  ///< of the sum that was measured
};

struct Calibrated {
  std::unique_ptr<Engine> engine;
  /// What the error model expects of the plan, for a liquid of these charges.
  double estimated_error;
  std::optional<Measurement> measured;  ///< unset if the options ask for no checks
};

class Calibration {
 public:
  /// The arguments must outlive the calibration.
  Calibration(Context& context, const Options& options, const Lattice& lattice,
              const Census& census, const Input& input);

  /// Chooses a plan and tightens it until it passes its check. With a `caution` over 1, it aims at
  /// an error that is smaller by this factor.
  Calibrated best_engine(double caution);

  /// The RMS force error of the engine's last sum, which must have been of these atoms.
  double error_of_last_sum(Engine& engine);

  /// How many times longer a step takes with the plan than with a new one, by the cost model.
  /// `estimated_error` is that of the plan when it was made.
  double slowdown(const Plan& plan, double estimated_error) const;

 private:
  Plan refined(Plan plan) const;
  Plan cheapest(double demand, bool mixed) const;
  Sum sum(Engine& engine);
  const double* forces(Engine& engine, kernels::Mirrored<double>& into) const;
  double allowance(const Plan& plan) const;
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
  /// The error that rounding leaves in double precision. No plan does better.
  double rounding_;
  std::optional<double> reference_demand_;
  kernels::Mirrored<double> exact_, trial_;
};

}  // namespace periodize
