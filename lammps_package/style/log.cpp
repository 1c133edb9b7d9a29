#include "style/log.h"

#include <algorithm>
#include <iomanip>
#include <string>

#include "comm.h"
#include "common/text.h"
#include "lammps.h"
#include "seam/citation.h"
#include "utils.h"

namespace LAMMPS_NS::Periodize_NS {
namespace {

void log_spread(LAMMPS* lmp, const char* kind, std::string name, double value) {
  double least = 0.0;
  double sum = 0.0;
  double most = 0.0;
  MPI_Allreduce(&value, &least, 1, MPI_DOUBLE, MPI_MIN, lmp->world);
  MPI_Allreduce(&value, &sum, 1, MPI_DOUBLE, MPI_SUM, lmp->world);
  MPI_Allreduce(&value, &most, 1, MPI_DOUBLE, MPI_MAX, lmp->world);
  if (lmp->comm->me != 0) return;
  std::replace(name.begin(), name.end(), ' ', '_');
  utils::logmesg(lmp, text("Periodize timing: ", kind, " ", name, " ", least, " ",
                           sum / lmp->comm->nprocs, " ", most, "\n"));
}

void log_count(LAMMPS* lmp, const char* name, std::int64_t value) {
  log_spread(lmp, "count", name, static_cast<double>(value));
}

double seconds_in(const periodize::Report& report, const std::string& phase) {
  for (const auto& [name, seconds] : report.seconds) {
    if (name == phase) return seconds;
  }
  return 0.0;
}

}  // namespace

void cite_method(LAMMPS* lmp) {
  cite(lmp,
       "kspace_style periodize: Gumerov and Duraiswami, J. Comput. Phys. 272, 307 (2014)\n\n"
       "@Article{Gumerov2014,\n"
       " author = {N. A. Gumerov and R. Duraiswami},\n"
       " title = {A Method to Compute Periodic Sums},\n"
       " journal = {J.~Comput.\\ Phys.},\n"
       " year = 2014,\n"
       " volume = 272,\n"
       " pages = {307--326}\n"
       "}\n\n");
}

void log_split(LAMMPS* lmp, double g_ewald, std::optional<double> relative_error) {
  if (lmp->comm->me != 0) return;
  utils::logmesg(lmp, text("  G vector (1/distance) = ", std::setprecision(8), g_ewald, "\n"));
  if (!relative_error) return;
  utils::logmesg(lmp, text("  estimated relative force error of the pair style = ",
                           std::setprecision(2), *relative_error, "\n"));
}

void log_parameters(LAMMPS* lmp, const periodize::Report& report, double force_unit,
                    double two_charge_force) {
  if (lmp->comm->me != 0 || report.order == 0) return;
  std::string lines = text("  order = ", report.order,
                           ", precision = ", report.mixed_precision ? "mixed" : "double",
                           ", smoothing width = ", report.smooth, "\n");
  if (report.measured_error) {
    const double error = *report.measured_error * force_unit;
    lines += text("  measured absolute RMS force error = ", error, "\n",
                  "  measured relative force error = ", error / two_charge_force, "\n");
  }
  utils::logmesg(lmp, lines);
}

void log_timing(LAMMPS* lmp, const periodize::Report& before, const periodize::Report& after) {
  for (const auto& [phase, seconds] : after.seconds) {
    log_spread(lmp, "seconds", phase, seconds - seconds_in(before, phase));
  }
  log_count(lmp, "evaluations", after.evaluations - before.evaluations);
  log_count(lmp, "checks", after.checks - before.checks);
  log_count(lmp, "fits", after.fits - before.fits);
  log_count(lmp, "bytes_in_use", after.bytes_in_use);
  log_count(lmp, "peak_bytes", after.peak_bytes);
  log_count(lmp, "messages_sent", after.messages_sent);
  log_count(lmp, "bytes_sent", after.bytes_sent);
}

void log_timing(LAMMPS* lmp, const FastWay::Report& report) {
  log_spread(lmp, "seconds", "short range", report.seconds);
  log_count(lmp, "short_range_searches", report.searches);
  log_count(lmp, "short_range_sums_in_double", report.sums_in_double);
  log_count(lmp, "short_range_bytes", report.bytes_in_use);
  log_count(lmp, "pair_style_calls", report.pair_style_calls);
}

}  // namespace LAMMPS_NS::Periodize_NS
