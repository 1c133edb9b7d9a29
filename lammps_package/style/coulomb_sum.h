#ifndef LMP_PERIODIZE_COULOMB_SUM_H
#define LMP_PERIODIZE_COULOMB_SUM_H

#include "common/restartable_solver.h"
#include "periodize/solver.hpp"
#include "pointers.h"

namespace LAMMPS_NS::Periodize_NS {

class PointCharges;

/// One periodize::Solver inside LAMMPS, with its errors and its log. The solver outlives runs, so
/// that a later one repeats neither the fit nor the check.
class CoulombSum : protected Pointers {
 public:
  /// With a role, the solver's state goes through restart files.
  CoulombSum(LAMMPS* lammps, const PointCharges& charges, std::optional<SolverRole> role)
      : Pointers(lammps), charges_(charges), solver_(role) {}

  /// Before each run. `force_unit` is the force of two unit charges, for the log.
  void configure(const periodize::Options& options, double force_unit, RestartState& states);
  /// As configured, with the communicator. It has no log.
  [[nodiscard]] const periodize::Options& options() const { return options_; }

  /// In the present cell. With `review` the parameters may change first. The totals include the
  /// corrections of special pairs only with `sum_totals`. Collective.
  periodize::Totals evaluate(const periodize::Atoms& atoms, const periodize::Request& request,
                             bool review, bool sum_totals);

  /// What the solver has spent since the last call, or since `configure`. Collective.
  void log_timing();
  [[nodiscard]] double bytes_in_use() const;

 private:
  void log(periodize::Severity severity, const std::string& message);

  const PointCharges& charges_;
  periodize::Options options_;
  double force_unit_ = 0.0;
  RestartableSolver solver_;
  periodize::Report last_timed_;
  bool parameters_unlogged_ = false;
};

}  // namespace LAMMPS_NS::Periodize_NS

#endif
