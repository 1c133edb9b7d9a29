#ifndef LMP_PERIODIZE_RESTARTABLE_SOLVER_H
#define LMP_PERIODIZE_RESTARTABLE_SOLVER_H

#include <memory>
#include <optional>
#include <utility>

#include "common/restart_state.h"
#include "periodize/solver.hpp"

namespace LAMMPS_NS::Periodize_NS {

/// A solver that starts when it is first used, and outlives runs unless a script changes its
/// options.
class RestartableSolver {
 public:
  /// With a role, the solver continues from a restart file, and its state goes into new ones.
  explicit RestartableSolver(std::optional<SolverRole> role) : role_(role) {}

  /// Before each run. A solver with other options goes only when the new ones are used, because
  /// write_restart initializes the styles too, and must still find its state.
  void configure(periodize::Options options, RestartState& states) {
    options_ = std::move(options);
    states_ = states.shared_from_this();
  }

  /// Returns the solver, with its cell set. Collective, and may throw as the solver does.
  periodize::Solver& in(const periodize::Cell& cell) {
    if (!has_started()) {
      solver_.reset();
      solver_ = std::make_shared<periodize::Solver>(cell, options_);
      started_with_ = options_;
      if (role_) states_->adopt(*role_, solver_, options_.splitting);
    }
    solver_->set_cell(cell);
    return *solver_;
  }

  /// Whether a solver with the present options has been used.
  [[nodiscard]] bool has_started() const {
    return solver_ && options_.accuracy == started_with_.accuracy &&
           options_.threads == started_with_.threads &&
           options_.gpu_aware_mpi == started_with_.gpu_aware_mpi &&
           options_.splitting == started_with_.splitting;
  }

  [[nodiscard]] periodize::Report report() const {
    return has_started() ? solver_->report() : periodize::Report{};
  }

 private:
  std::optional<SolverRole> role_;
  std::shared_ptr<RestartState> states_;  ///< shared, as a script may delete the internal fix
  periodize::Options options_, started_with_;
  std::shared_ptr<periodize::Solver> solver_;
};

}  // namespace LAMMPS_NS::Periodize_NS

#endif
