// Says when the error has to be measured again, from what each step gives for free.
#pragma once

#include "src/solver/planning/calibration.hpp"

namespace periodize {

class Watch {
 public:
  /// A plan is replaced once its error is over this share of the accuracy, so that it never has
  /// more than the whole between two checks.
  static constexpr double share_to_replace = 0.92;

  explicit Watch(double accuracy) : accuracy_(accuracy) {}

  /// Both take the state at a check. `measured` is unset if the accuracy is only estimated.
  void note_plan(const Lattice& lattice, const Placement& placement,
                 const std::optional<Measurement>& measured);
  void note_check(const Lattice& lattice, const Placement& placement,
                  const std::optional<Measurement>& measured);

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

  // At the last check.
  Lattice lattice_;
  double exposure_ = 0;
  double room_ = 0;  ///< the factor by which the error may grow
  /// These two are the highest at any check of this plan.
  Eigen::Array3d off_centre_ = Eigen::Array3d::Zero();
  double mismatch_limit_ = 0;
};

}  // namespace periodize
