#include "kspace_periodize.h"

#include <algorithm>
#include <cmath>
#include <exception>
#include <new>

#include "atom.h"
#include "comm.h"
#include "common/hooks.h"
#include "common/text.h"
#include "domain.h"
#include "error.h"
#include "force.h"
#include "neighbor.h"
#include "style/log.h"
#include "style/state.h"
#include "update.h"

namespace LAMMPS_NS {

using namespace Periodize_NS;

namespace {

periodize::Cell cell_of(const Domain& domain) {
  periodize::Cell cell;
  cell.edges[0] = {domain.xprd, 0.0, 0.0};
  cell.edges[1] = {0.0, domain.yprd, 0.0};
  cell.edges[2] = {0.0, 0.0, domain.zprd};
  if (domain.triclinic != 0) {
    cell.edges[1][0] = domain.xy;
    cell.edges[2][0] = domain.xz;
    cell.edges[2][1] = domain.yz;
  }
  for (int axis = 0; axis < 3; ++axis) {
    cell.periodic[axis] = domain.periodicity[axis] != 0;
    // A shrink-wrapped face jumps about, and must not drag the solver's grid along.
    cell.origin[axis] = cell.periodic[axis] ? domain.boxlo[axis] : 0.0;
  }
  return cell;
}

/// Turns the solver's exceptions into LAMMPS errors.
template <class Call>
void guarded(Error* error, Call call) {
  try {
    call();
  } catch (const periodize::Error& fault) {
    error->all(FLERR, text("Kspace style periodize: ", fault.what()));
  } catch (const std::bad_alloc&) {
    error->one(FLERR, text("Kspace style periodize ran out of memory. Use more ranks or a looser ",
                           "accuracy"));
  } catch (const std::exception& fault) {
    error->one(FLERR, text("Kspace style periodize: ", fault.what()));
  }
}

}  // namespace

Periodize::Periodize(LAMMPS* lammps) : KSpace(lammps), state_(std::make_unique<State>(lammps)) {
  // Recent releases accept "kspace_modify slab auto" only from a style with this flag.
  ewaldflag = 1;
  group_group_enable = 1;
  centroidstressflag = CENTROID_SAME;
  // The warning depends on the boundary, so warn_of_net_charge gives it.
  warn_nonneutral = 2;
  scale = 1.0;
  qqrd2e = 0.0;
  g_ewald = 0.0;
  datamask_read = Mask::positions | Mask::forces | Mask::tags | Mask::types | Mask::groups |
                  Mask::charges | Mask::special;
  datamask_modify = Mask::forces;
  cite_method(lmp);
}

Periodize::~Periodize() {
  remove_hooks(lmp);
}

void Periodize::compute(int eflag, int vflag) {
  if (state_->run && !state_->run->respa.sums_now()) return;
  // A sum over pairs has the same centroid stress as plain stress.
  auto virials = static_cast<unsigned>(vflag);
  if ((virials & unsigned{VIRIAL_CENTROID}) != 0) virials |= unsigned{VIRIAL_ATOM};
  ev_init(eflag, static_cast<int>(virials));
  prepare();
  State& state = *state_;

  // A rank that never had atoms has no arrays, but must ask for the same results as the others.
  double unused = 0.0;
  periodize::Request request;
  request.scale = qqrd2e * scale;
  request.virial = vflag_global != 0;
  request.full_precision = state.run->full_precision;
  if (eflag_atom != 0) request.potentials = eatom != nullptr ? eatom : &unused;
  if (vflag_atom != 0) request.atom_virials = vatom != nullptr ? vatom[0] : &unused;

  const std::optional<DeviceArrays> device = needs_host() ? std::nullopt : device_arrays();
  if (!device) sync_to_host(Mask::positions | Mask::charges | Mask::forces | Mask::types);
  periodize::Atoms atoms = host_atoms();
  if (device) {
    atoms.positions = device->positions;
    atoms.charges = device->charges;
    atoms.on_device = true;
    request.forces = device->forces;
  } else {
    request.forces = tip4pflag != 0 ? state.tip4p.clear_forces() : atom->f[0];
  }

  const periodize::Totals totals = evaluate(atoms, request, may_review());

  if (tip4pflag != 0) state.tip4p.add_forces_to_atoms();
  if (eflag_global != 0) energy = totals.energy;
  if (vflag_global != 0) std::copy(totals.virial.begin(), totals.virial.end(), virial);
  finish_atom_values();
  warn_of_net_charge(totals.net_charge);
}

bool Periodize::needs_host() const {
  return tip4pflag != 0 || state_->pair.mode() == PairLink::Mode::both;
}

void Periodize::prepare() {
  State& state = *state_;
  if (!state.run) {
    error->all(FLERR, text("Kspace style periodize has not been initialized. The first run after ",
                           "kspace_style must have pre yes"));
  }
  if (!state.run->begun) begin_run();
  state.pair.check_scale(scale);
  if (!state.solver) start_solver();
  guarded(error, [&] { state.solver->set_cell(cell_of(*domain)); });
  follow_topology();
}

void Periodize::start_solver() {
  periodize::Options options = state_->arguments.options;
#ifndef MPI_STUBS
  options.communicator = MPI_Comm_c2f(world);
#endif
  options.log = [this](periodize::Severity severity, const std::string& message) {
    state_->parameters_unlogged = true;
    if (comm->me != 0) return;
    if (severity == periodize::Severity::warning) {
      error->warning(FLERR, text("Kspace style periodize: ", message));
    } else {
      utils::logmesg(lmp, text("  periodize, step ", update->ntimestep, ": ", message, "\n"));
    }
  };
  guarded(error, [&] { state_->solver.emplace(cell_of(*domain), std::move(options)); });
}

// Whatever reorders atoms or changes bonds must also rebuild the neighbor lists. Their counter
// alone would not do, as each frame of a rerun sets it back to zero.
void Periodize::follow_topology() {
  State& state = *state_;
  State::Run& run = *state.run;
  if (!run.excludes && tip4pflag == 0) return;
  if (neighbor->ago != 0 && run.neighbor_builds == neighbor->ncalls) return;
  run.neighbor_builds = neighbor->ncalls;

  // A far image of a TIP4P oxygen may lie where its hydrogens have no ghosts.
  const bool closest_images = needs_host();
  sync_to_host(Mask::tags | Mask::special | Mask::charges | Mask::types |
               (closest_images ? Mask::positions : 0));
  if (run.excludes) state.special.rebuild(closest_images);
  if (tip4pflag != 0) {
    state.tip4p.rebuild(run.excludes ? state.special.exclusions() : periodize::Exclusions{});
  }
}

periodize::Atoms Periodize::host_atoms() {
  periodize::Atoms atoms;
  atoms.count = atom->nlocal;
  atoms.positions = tip4pflag != 0 ? state_->tip4p.positions() : atom->x[0];
  atoms.charges = atom->q;
  if (state_->run->excludes) {
    atoms.ghosts = atom->nghost;
    atoms.exclusions = state_->special.exclusions();
  }
  return atoms;
}

// New parameters shift the energy a little, so they must not come between two energies that a
// minimizer or a Monte Carlo move compares.
bool Periodize::may_review() {
  State::Run& run = *state_->run;
  const bool first = !run.reviewed_step;
  const bool new_step = update->whichflag == 1 && run.reviewed_step != update->ntimestep;
  run.reviewed_step = update->ntimestep;
  return first || (new_step && !run.compares_across_steps);
}

periodize::Totals Periodize::evaluate(const periodize::Atoms& atoms,
                                      const periodize::Request& request, bool review) {
  State& state = *state_;
  periodize::Totals totals;
  guarded(error, [&] {
    if (review) state.solver->review(atoms);
    totals = state.solver->evaluate(atoms, request);
  });
  if (state.run->excludes && state.pair.mode() == PairLink::Mode::both) {
    state.special.give_back(state.pair.parts(), atoms, request, evflag != 0, totals);
  }
  if (state.parameters_unlogged) {
    state.parameters_unlogged = false;
    log_parameters(lmp, state.solver->report(), std::abs(request.scale), two_charge_force);
  }
  return totals;
}

void Periodize::finish_atom_values() {
  if (atom->nlocal == 0) return;
  if (eflag_atom != 0) {
    sync_to_host(Mask::charges);
    for (int i = 0; i < atom->nlocal; ++i) eatom[i] *= 0.5 * atom->q[i];
    if (tip4pflag != 0) state_->tip4p.spread(eatom, 1);
  }
  if (vflag_atom != 0 && tip4pflag != 0) state_->tip4p.spread(vatom[0], 6);
}

void Periodize::warn_of_net_charge(double charge) {
  constexpr double negligible = 1e-5;
  if (state_->warned_of_net_charge || std::abs(charge) <= negligible * force->qelectron) return;
  const int periodic_axes = domain->xperiodic + domain->yperiodic + domain->zperiodic;
  if (periodic_axes == 0) return;
  state_->warned_of_net_charge = true;
  if (comm->me != 0) return;
  std::string message = text("System is not charge neutral, net charge = ", charge);
  if (periodic_axes < 3) {
    message += text(". The forces are exact, but the energy of a charged ",
                    periodic_axes == 2 ? "slab" : "wire", " omits an infinite constant");
  }
  error->warning(FLERR, message);
}

double Periodize::memory_usage() {
  const double per_atom = sizeof(double) * (maxeatom + 6.0 * maxvatom);
  if (!state_->solver) return per_atom;
  return per_atom + static_cast<double>(state_->solver->report().bytes_in_use);
}

}  // namespace LAMMPS_NS
