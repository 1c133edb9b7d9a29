#include "electrode/electrodes.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "atom.h"
#include "comm.h"
#include "common/solver_calls.h"
#include "common/text.h"
#include "electrode/potential_matrix.h"
#include "error.h"
#include "fix.h"
#include "force.h"
#include "kspace.h"
#include "modify.h"
#include "pair.h"
#include "seam/pair_parts.h"
#include "update.h"

namespace LAMMPS_NS::Periodize_NS {

void Electrodes::log(const std::string& message) const {
  if (comm->me != 0) return;
  utils::logmesg(lmp, text("  periodize, step ", update->ntimestep, ": ", message, "\n"));
  utils::flush_buffers(lmp);
}

void Electrodes::configure(periodize::Options options, RestartState& states) {
  split_ = options.splitting != 0.0;
  options.log = [this](periodize::Severity severity, const std::string& message) {
    if (severity == periodize::Severity::note) {
      log("for the electrodes, " + message);
    } else if (comm->me == 0) {
      error->warning(FLERR, text("Kspace style periodize, for the electrodes: ", message));
    }
  };
  of_electrolyte_.configure(options, states);
  of_electrodes_.configure(options, states);
}

bool Electrodes::are_defined() const {
  return !modify->get_fix_by_style("^electrode/").empty();
}

void Electrodes::after_pair_init() const {
  Pair* const coulomb = force->pair == nullptr ? nullptr : force->pair_match("coul", 0, 1);
  if (!are_defined() || coulomb == nullptr) return;
  const Fix& fix = *modify->get_fix_by_style("^electrode/").front();
  int members = static_cast<int>(std::count_if(
      atom->mask, atom->mask + atom->nlocal, [&](int mask) { return (mask & fix.groupbit) != 0; }));
  MPI_Allreduce(MPI_IN_PLACE, &members, 1, MPI_INT, MPI_MAX, world);
  if (update->whichflag != 0 && members == 0) {
    error->all(FLERR, text("Kspace style periodize finds no atoms in the groups of fix ", fix.id,
                           ". Define the electrodes before the fix"));
  }
  // The fix takes the cutoffs of its potentials from the first sub-style with "coul" in its name.
  // LAMMPS leaves those unset for the types that the sub-style does not serve.
  for (const PairPart& part : pair_parts(lmp)) {
    for (int i = 1; part.pair == coulomb && i <= atom->ntypes; ++i) {
      for (int j = 1; j <= atom->ntypes; ++j) {
        if (!part.covers(i, j)) coulomb->cutsq[i][j] = force->pair->cutsq[i][j];
      }
    }
  }
}

void Electrodes::add_potentials(const GroupPotential::Task& task, double* potentials) {
  if (split_ && force->kspace->tip4pflag != 0) {
    error->all(FLERR, text("Kspace style periodize cannot use fix electrode with TIP4P under an ",
                           "Ewald split, as the fix puts its share of the charge on the oxygen. ",
                           "Use split no"));
  }
  (task.complement ? of_electrolyte_ : of_electrodes_).add(task, potentials);

  // The solver leaves out an atom's potential at its own place, and the fix subtracts it.
  constexpr double root_of_pi = 1.77245385090551602729;
  const double own = 2.0 * force->kspace->g_ewald / root_of_pi;
  for (int i = 0; i < atom->nlocal; ++i) {
    const bool source = ((atom->mask[i] & task.sources) != 0) != task.complement;
    if (source && (atom->mask[i] & task.sensors) != 0) potentials[i] += own * atom->q[i];
  }
}

std::vector<periodize::Vector> Electrodes::gather_positions(const bigint* rows) const {
  int count = static_cast<int>(
      std::count_if(rows, rows + atom->nlocal, [](bigint row) { return row >= 0; }));
  MPI_Allreduce(MPI_IN_PLACE, &count, 1, MPI_INT, MPI_SUM, world);
  std::vector<periodize::Vector> positions(count);
  for (int i = 0; i < atom->nlocal; ++i) {
    if (rows[i] >= 0) std::copy_n(atom->x[i], 3, positions[rows[i]].begin());
  }
  void* coordinates = positions.data();
  MPI_Allreduce(MPI_IN_PLACE, coordinates, 3 * count, MPI_DOUBLE, MPI_SUM, world);
  return positions;
}

void Electrodes::add_matrix(const bigint* rows, double** matrix) {
  constexpr int rows_at_once = 16;
  constexpr double seconds_between_reports = 5.0;
  const double start = platform::walltime();
  std::vector<periodize::Vector> positions = gather_positions(rows);
  const int count = static_cast<int>(positions.size());
  log(text("computing the matrix of ", count, " electrode atoms"));

  const PotentialMatrix potentials(cell_of(*domain), force->kspace->g_ewald, std::move(positions));
  double reported = start;
  for (int first = comm->me * rows_at_once; first < count; first += comm->nprocs * rows_at_once) {
    if (platform::walltime() - reported > seconds_between_reports) {
      reported = platform::walltime();
      log(text(std::lround(100.0 * first * first / count / count), "% of the matrix is done"));
    }
    potentials.add_rows(first, std::min(count, first + rows_at_once), matrix);
  }
  log(text("the matrix took ", std::round(100.0 * (platform::walltime() - start)) / 100.0,
           " s; with algo mat_inv, fix electrode now inverts it"));
}

}  // namespace LAMMPS_NS::Periodize_NS
