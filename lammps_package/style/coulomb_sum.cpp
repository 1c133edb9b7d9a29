#include "style/coulomb_sum.h"

#include <cmath>
#include <string>
#include <utility>

#include "charges/point_charges.h"
#include "comm.h"
#include "common/solver_calls.h"
#include "style/log.h"
#include "update.h"

namespace LAMMPS_NS::Periodize_NS {

void CoulombSum::configure(const periodize::Options& options, double force_unit) {
  if (options.accuracy != options_.accuracy || options.threads != options_.threads ||
      options.splitting != options_.splitting) {
    solver_.reset();
  }
  options_ = options;
#ifndef MPI_STUBS
  options_.communicator = MPI_Comm_c2f(world);
#endif
  force_unit_ = force_unit;
  last_timed_ = solver_ ? solver_->report() : periodize::Report{};
  parameters_unlogged_ = true;
}

void CoulombSum::start_solver() {
  periodize::Options options = options_;
  options.log = [this](periodize::Severity severity, const std::string& message) {
    parameters_unlogged_ = true;
    if (comm->me != 0) return;
    if (severity == periodize::Severity::warning) {
      error->warning(FLERR, text("Kspace style periodize: ", message));
    } else {
      utils::logmesg(lmp, text("  periodize, step ", update->ntimestep, ": ", message, "\n"));
    }
  };
  solver_.emplace(cell_of(*domain), std::move(options));
}

periodize::Totals CoulombSum::evaluate(const periodize::Atoms& atoms,
                                       const periodize::Request& request, bool review,
                                       bool sum_totals) {
  periodize::Totals totals;
  guarded(error, [&] {
    if (!solver_) start_solver();
    solver_->set_cell(cell_of(*domain));
    if (review) solver_->review(atoms);
    totals = solver_->evaluate(atoms, request);
  });
  charges_.correct(atoms, request, options_.splitting == 0.0, sum_totals, totals);
  if (parameters_unlogged_) {
    parameters_unlogged_ = false;
    log_parameters(lmp, solver_->report(), std::abs(request.scale), force_unit_);
  }
  return totals;
}

void CoulombSum::log_timing() {
  if (!solver_) return;
  const periodize::Report report = solver_->report();
  Periodize_NS::log_timing(lmp, last_timed_, report);
  last_timed_ = report;
}

double CoulombSum::bytes_in_use() const {
  return solver_ ? static_cast<double>(solver_->report().bytes_in_use) : 0.0;
}

}  // namespace LAMMPS_NS::Periodize_NS
