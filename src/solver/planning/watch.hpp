// Says when the error has to be measured again, from what each step gives for free.
#pragma once

#include "src/solver/planning/calibration.hpp"

namespace periodize {

class Watch {
 public:
  explicit Watch(double accuracy) : accuracy_(accuracy) {}

  /// Both take the state at a check. `measured` is unset if the accuracy is only estimated.
  void note_plan(const Lattice& lattice, const Placement& placement,
                 const std::optional<Measurement>& measured);
  void note_check(const Lattice& lattice, const Placement& placement,
                  const std::optional<Measurement>& measured);

  /// Whether a check has found so large an error that a new plan is needed, and could do better.
  bool calls_for_new_plan(const Measurement& measured) const;

  /// Takes a sum just after a check, whose sample may be of other atoms than the check's.
  void note_checked(const Sum& sum);

  /// Whether the charges have grown so much that no check could vouch for the plan: the error of a
  /// crystal or of a few atoms may be small by chance, and single precision may overflow.
  bool outgrows_plan(const Placement& placement, const Deformation& since_plan) const;
  /// Before a sum: whether the cell or the charges have changed enough to use up the margin.
  bool is_due(const Plan& plan, const Lattice& lattice, const Placement& placement) const;
  /// After a sum: whether its own sample of the error has risen that much.
  bool is_due(const Sum& sum) const;

 private:
  double accuracy_;
  double planned_exposure_ = 0;
  bool best_possible_ = false;  ///< the plan had no margin even when it was new

  // At the last check.
  Lattice lattice_;
  double error_ = 0;
  double exposure_ = 0;
  double room_ = 0;  ///< the factor by which the error may grow
  /// These two are the highest at any check of this plan.
  Eigen::Array3d off_centre_ = Eigen::Array3d::Zero();
  double mismatch_limit_ = 0;
};

}  // namespace periodize
