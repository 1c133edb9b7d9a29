#ifndef LMP_PERIODIZE_LOG_H
#define LMP_PERIODIZE_LOG_H

#include <optional>

#include "fast/fast_way.h"
#include "periodize/solver.hpp"

namespace LAMMPS_NS {
class LAMMPS;
}

namespace LAMMPS_NS::Periodize_NS {

void cite_method(LAMMPS* lmp);

/// Ewald's g and, if that sets the forces, the estimated relative error of the pair style's part.
void log_split(LAMMPS* lmp, double g_ewald, std::optional<double> relative_error);

/// `force_unit` turns the solver's error into a force; `two_charge_force` is LAMMPS's yardstick.
void log_parameters(LAMMPS* lmp, const periodize::Report& report, double force_unit,
                    double two_charge_force);

/// What the solver spent between two reports, as minimum, mean and maximum over ranks. Collective.
void log_timing(LAMMPS* lmp, const periodize::Report& before, const periodize::Report& after);

/// The same for the short-range kernel, whose report counts from the start of the run.
void log_timing(LAMMPS* lmp, const FastWay::Report& report);

}  // namespace LAMMPS_NS::Periodize_NS

#endif
