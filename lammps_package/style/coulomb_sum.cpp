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

void CoulombSum::configure(const periodize::Options& options, double force_unit,
                           RestartState& states) {
  options_ = options;
#ifndef MPI_STUBS
  options_.communicator = MPI_Comm_c2f(world);
#endif
  force_unit_ = force_unit;
  periodize::Options with_log = options_;
  with_log.log = [this](auto severity, const auto& message) { log(severity, message); };
  solver_.configure(std::move(with_log), states);
  last_timed_ = solver_.report();
  parameters_unlogged_ = true;
}

void CoulombSum::log(periodize::Severity severity, const std::string& message) {
  parameters_unlogged_ = true;
  if (comm->me != 0) return;
  if (severity == periodize::Severity::warning) {
    error->warning(FLERR, text("Kspace style periodize: ", message));
  } else {
    utils::logmesg(lmp, text("  periodize, step ", update->ntimestep, ": ", message, "\n"));
  }
}

periodize::Totals CoulombSum::evaluate(const periodize::Atoms& atoms,
                                       const periodize::Request& request, bool review,
                                       bool sum_totals) {
  periodize::Totals totals;
  guarded(error, [&] {
    periodize::Solver& solver = solver_.in(cell_of(*domain));
    if (review) solver.review(atoms);
    totals = solver.evaluate(atoms, request);
  });
  charges_.correct(atoms, request, options_.splitting == 0.0, sum_totals, totals);
  if (parameters_unlogged_) {
    parameters_unlogged_ = false;
    log_parameters(lmp, solver_.report(), std::abs(request.scale), force_unit_);
  }
  return totals;
}

void CoulombSum::log_timing() {
  if (!solver_.has_started()) return;
  const periodize::Report report = solver_.report();
  Periodize_NS::log_timing(lmp, last_timed_, report);
  last_timed_ = report;
}

double CoulombSum::bytes_in_use() const {
  return static_cast<double>(solver_.report().bytes_in_use);
}

}  // namespace LAMMPS_NS::Periodize_NS
